import sys

from tools import progress


def test_a_log_hears_now_and_then_how_far_the_notebooks_are(monkeypatch, capsys):
    shown = progress.Progress(total=2)
    shown.started("slow")
    shown.status("slow, 1 of 9 cells")
    monkeypatch.setattr(progress, "QUIET_S", 0)
    shown.status("slow, 4 of 9 cells")
    shown.finished("slow", 61.2)
    first, second, third = capsys.readouterr().out.splitlines()
    assert (first, second.partition(": ")[2], third) == ("slow ...", "slow, 4 of 9 cells", "[1/2] slow: 61 s")


def test_each_notebooks_words_stand_under_its_name(capsys):
    shown = progress.Progress(total=2)
    for speaker, text in [("a", "one\n"), ("a", "half a"), ("b", "two\n")]:
        shown.write(text, speaker)
    assert capsys.readouterr().out == "From a:\none\nhalf a\nFrom b:\ntwo\n"


def test_a_terminal_keeps_no_trace_of_the_live_line(monkeypatch, capsys):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    shown = progress.Progress(total=2)
    shown.status("a long name, 1 of 9 cells")
    shown.finished("b", 1)
    shown.status("a long name, 2 of 9 cells")
    shown.close()
    printed, screen = capsys.readouterr().out, []
    for line in printed.split("\n"):
        screen.append("")
        for part in line.split("\r"):
            screen[-1] = part + screen[-1][len(part) :]
    assert "2 of 9 cells" in printed
    assert [line.rstrip() for line in screen] == ["[1/2] b: 1 s", ""]
