import time

from tqdm import tqdm

from tools import progress


def test_a_log_hears_how_far_a_slow_notebook_is(monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_S", 0.01)
    log = ""
    with progress.progress("slow") as options, tqdm(total=9, **options) as bar:
        bar.update(4)
        for _ in range(3000):
            if "4 of 9" in (log := log + capsys.readouterr().out):
                break
            time.sleep(0.01)
    assert log.startswith("slow ...\n")
    assert "slow: 4 of 9 cells done after" in log
