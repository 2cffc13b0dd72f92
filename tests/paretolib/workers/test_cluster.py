"""Dask clusters that are large, growing or still in a queue. Their workers are threads of this process."""

import os
import threading
import time
from contextlib import closing

import joblib
import numpy as np
import pytest

import paretolib as pl
from paretolib.solvers.door import new_run

pytestmark = [pytest.mark.slow, pytest.mark.system]

ON_THIS_MACHINE = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://", "processes": False}
LINE = pl.Problem(lambda x: (x[0], -x[0]), [0], [1], maximize=False)


@pytest.fixture
def client():
    from distributed import Client

    with Client(n_workers=0, threads_per_worker=1, **ON_THIS_MACHINE) as client, joblib.parallel_config(backend="dask"):
        yield client


def grow(client, count):
    client.cluster.scale(count)
    client.wait_for_workers(count, timeout=60)


def test_no_number_of_workers_means_the_clusters_threads(client):
    grow(client, 7)
    assert new_run("any", LINE, {"workers": None}).workers == 7


@pytest.mark.parametrize("workers", [3, None])
def test_a_run_spreads_over_a_cluster_that_grows(client, tmp_path, workers):
    def meet(x):
        (tmp_path / str(threading.get_ident())).touch()
        deadline = time.monotonic() + 60
        while len(os.listdir(tmp_path)) < 3 and time.monotonic() < deadline:
            time.sleep(0.02)
        return x[0], len(os.listdir(tmp_path))

    grow(client, 1)
    threading.Timer(0.3, client.cluster.scale, [3]).start()
    problem = pl.Problem(meet, [0], [1], maximize=False)
    assert pl.emrp(problem, seed=1, max_evaluations=6, workers=workers).objectives[:, 1].tolist() == [3]


@pytest.mark.parametrize("workers", [4, None])
def test_a_cluster_in_a_queue_is_waited_for_with_a_warning(client, monkeypatch, workers):
    monkeypatch.setattr("paretolib.extras.workers.cluster.QUIET_SECONDS", 0)
    threading.Timer(2.5, client.cluster.scale, [1]).start()
    with (
        joblib.parallel_config(backend="dask", wait_for_workers_timeout=0.1),  # joblib itself would give up by then
        pytest.warns(RuntimeWarning, match="no workers; waiting") as caught,
    ):
        result = pl.emrp(LINE, seed=1, max_evaluations=8, workers=workers)
    assert np.array_equal(result.x, pl.emrp(LINE, seed=1, max_evaluations=8).x)
    assert sum("no workers" in str(warning.message) for warning in caught) == 1
    assert not client.list_datasets()


def test_a_cluster_is_reached_by_its_address_alone():
    from distributed import LocalCluster

    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **ON_THIS_MACHINE) as cluster,
        joblib.parallel_config(backend="dask", scheduler_host=cluster.scheduler_address) as config,
        closing(config["backend"].client),
    ):
        assert pl.emrp(LINE, seed=1, max_evaluations=8, workers=2).evaluations == 8


def test_a_timeout_is_refused(client):
    with pytest.raises(ValueError, match="timeout cannot work on Dask"):
        pl.emrp(LINE, workers=2, timeout=1)
