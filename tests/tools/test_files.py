"""A folder of figures is renewed whole or not at all."""

import tempfile
from pathlib import Path

import pytest

from tools import arguments, runner
from tools.files import require_writable, write_all


@pytest.fixture
def folder(tmp_path):
    write_all({tmp_path / "fig.png": b"old", tmp_path / "table1.csv": b"old"})
    return tmp_path


def lock_the_table(monkeypatch, error):
    """Windows lets nobody replace a file that Excel has open."""
    replace = Path.replace

    def refuse(draft, target):
        if target.name == "table1.csv":
            raise error
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refuse)


@pytest.mark.parametrize(
    ("error", "raised", "message"),
    [
        (PermissionError(13, "Access is denied"), OSError, r"table1\.csv .*no file was changed.*Excel"),
        (OSError(28, "No space left"), OSError, r"\(No space left\), so no file was changed\.$"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_one_file_that_fails_leaves_all_as_they_were(folder, monkeypatch, error, raised, message):
    lock_the_table(monkeypatch, error)
    with pytest.raises(raised, match=message):
        write_all({folder / name: b"new" for name in ("fig.png", "added.png", "table1.csv", "last.png")})
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {"fig.png": b"old", "table1.csv": b"old"}


def test_an_open_file_that_would_not_change_is_no_obstacle(folder, monkeypatch):
    lock_the_table(monkeypatch, PermissionError())
    write_all({folder / "table1.csv": b"old", folder / "fig.png": b"new"})
    assert (folder / "fig.png").read_bytes() == b"new"


def test_a_probe_leaves_nothing(tmp_path):
    require_writable(tmp_path / "new" / "folder")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
@pytest.mark.parametrize("words", ["--only 11 --out new/figures", "site --out .", "serve --out new", "mark ."])
def test_a_folder_that_cannot_be_written_is_refused_without_tempfile(tmp_path, monkeypatch, words):
    """On Windows, that of Python 3.11 and 3.12 takes "Access is denied" for a name in use, and tries another."""
    plain_open = Path.open

    def refuse(path, mode="r", *more, **options):
        if "r" not in mode and path.is_relative_to(tmp_path):
            raise PermissionError(13, "Access is denied")
        return plain_open(path, mode, *more, **options)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "open", refuse)
    monkeypatch.setattr(tempfile, "_get_candidate_names", lambda: pytest.fail("tempfile came first"))
    with pytest.raises(OSError, match=r"cannot write in .* \(Access is denied\)"):
        runner.run(arguments.parse(words.split()))
