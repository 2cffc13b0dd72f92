"""The notebooks' parameter `network`: a stand-in's name, a table of users, or a model in a Python file."""

import pickle
import sys

import cloudpickle
import pytest

from companion import networks
from companion.user_files import PROJECT

MODEL = """\
from dataclasses import asdict
import paretolib as pl

class Own(pl.ocdma.Network):
    def consumed_w(self, p):
        return {formula}

def network(users):
    return Own(**asdict(pl.ocdma.paper_network(users)))
"""


@pytest.mark.parametrize(("name", "title"), [("Crowded", "crowded"), ("UNEVEN", "uneven"), ("Paper", "fitted")])
def test_a_name_is_matched_in_any_case(name, title):
    assert networks.describe(name) == f"{title} network"
    assert (networks.load(name, 4, None, {}).gain == networks.STAND_INS[title](4).gain).all()


def test_overrides_win_over_the_uneven_networks_own_values():
    network = networks.load("uneven", 4, None, {"p_max_w": 0.1})
    assert (network.p_max_w[0], network.bandwidth_hz[-1] / network.bandwidth_hz[0]) == pytest.approx((0.1, 16))


def test_a_path_from_the_projects_folder_works_in_the_notebooks_folder(monkeypatch):
    monkeypatch.chdir(PROJECT / "notebooks")
    assert list(networks.load_each("examples/users.csv", [4, 8], None, {})) == [12]
    assert list(networks.load_each("examples/model.py", [8, 4], None, {})) == [4, 8]


def test_a_missing_file_says_where_it_was_looked_for(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(FileNotFoundError, match="fitted, crowded and uneven") as error:
        networks.load("crowdd", 4, None, {})
    assert f"{tmp_path / 'crowdd'} or {PROJECT / 'crowdd'}" in str(error.value)


def test_the_example_takes_overrides_and_can_be_sent_to_a_worker():
    network = pickle.loads(cloudpickle.dumps(networks.load("examples/model.py", 4, None, {"p_max_w": 0.05})))
    assert network.consumed_w(network.p_max_w) == pytest.approx(4 * (2.7 * 0.05 + 0.32 + 200 * 0.05**2))


def test_a_model_may_import_a_file_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", sys.path.copy())
    (tmp_path / "amplifier_data.py").write_text("EXTRA_W = 0.5")
    (tmp_path / "own.py").write_text(
        "from amplifier_data import EXTRA_W\n" + MODEL.format(formula="super().consumed_w(p) + EXTRA_W")
    )
    network = networks.load(tmp_path / "own.py", 4, None, {})
    assert network.consumed_w(0 * network.p_max_w) == pytest.approx(4 * 0.32 + 0.5)


def test_a_model_of_another_size_is_refused_for_table_one_and_drawn_with_a_warning_elsewhere(tmp_path):
    (model := tmp_path / "own.py").write_text(
        "import paretolib as pl\nnetwork = lambda users: pl.ocdma.paper_network(4)"
    )
    with pytest.raises(ValueError, match=r"own.py: network\(8\) returned a network of 4 users.*users=\[4]"):
        networks.load_each(model, [4, 8], None, {})
    assert list(networks.load_each(model, [4], None, {})) == [4]
    with pytest.warns(UserWarning, match="4 users, and not of 8"):
        assert len(networks.load(model, 8, None, {})) == 4


@pytest.mark.parametrize(
    ("source", "overrides", "message"),
    [
        ("", {}, r"own.py must have a function `def network\(users\)`"),
        ("def network(users)", {}, r"own.py: SyntaxError: .*line 1"),
        ("import not_installed", {}, "own.py, line 1: ModuleNotFoundError"),
        ("def network(): pass", {}, r"must define network\(users\)"),
        ("def network(users): pass", {}, "with 4 users: TypeError: .* must return a pl.ocdma.Network, not None"),
        ("def network(users): pass", {"p_max_w": 0.02}, r"must define network\(users, \*\*overrides\)"),
        (MODEL.format(formula="self.watts"), {}, "own.py, line 6, with 4 users: AttributeError"),
        (MODEL.format(formula="1 + p.sum()"), {}, r"with 4 users: .*consumed_w\(p\) must .* axis=-1"),
        (MODEL.format(formula="float('nan') * p.sum(axis=-1)"), {}, r"with 4 users: .*consumed_w\(p\) must .*finite"),
        (MODEL.format(formula="1000 + p.sum(axis=-1)"), {}, "no front to draw"),
    ],
)
def test_a_faulty_model_is_refused_with_its_cause(tmp_path, source, overrides, message):
    (tmp_path / "own.py").write_text(source)
    with pytest.raises(ValueError, match=message):
        networks.load(tmp_path / "own.py", 4, None, overrides)
