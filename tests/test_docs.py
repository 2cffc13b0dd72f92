"""The docs' examples run, and the reference page names all that is public."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import paretolib as pl
from paretolib.ocdma.star import OVERRIDES

ROOT = Path(__file__).resolve().parent.parent
PAGES = ("reference", "journal", "results", "tables", "workers", "networks")
PAGE = "\n".join((ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in PAGES)
PROSE = re.sub(r"```.*?```", "", PAGE, flags=re.DOTALL)
NAMED = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", PROSE))))
PUBLIC = {name: getattr(module, name) for module in (pl, pl.ocdma) for name in module.__all__}


def test_the_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    examples = doctest.DocTestParser().get_doctest(PAGE, {}, "reference.md", None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, attempted) == (0, PAGE.count(">>> "))


@pytest.mark.parametrize(("page", "points"), [("README.md", 10), ("docs/adaptive.md", 50)])
def test_the_opening_example_finds_a_front(page, points):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), flags=re.DOTALL)
    exec(code, names := {})
    assert len(names["result"].objectives) > points


def test_the_example_table_is_read(tmp_path):
    (table,) = re.findall(r"```csv\n(.*?)```", PAGE, flags=re.DOTALL)
    (tmp_path / "users.csv").write_text(table)
    assert pl.ocdma.read_network(tmp_path / "users.csv").p_max_w.tolist() == [0.02, 0.05]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_listed_and_each_of_its_members_is_described(name):
    """Its arguments are its docstring's to explain, and test_docstrings.py holds it to that."""
    thing = PUBLIC[name]
    assert name in NAMED
    members = {key: it for key, it in vars(thing).items() if not key.startswith("_")} if inspect.isclass(thing) else {}
    methods = {key for key, it in members.items() if hasattr(it, "__get__") and it.__doc__}
    assert set(members) - methods - NAMED - set(re.findall(r"\w+", thing.__doc__)) == set()


def test_every_override_is_listed():
    assert set(OVERRIDES) - NAMED - set(re.findall(r"\w+", pl.ocdma.paper_network.__doc__)) == set()
