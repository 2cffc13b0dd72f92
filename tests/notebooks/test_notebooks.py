"""What nbval cannot see in the committed notebooks."""

import re

import nbformat
import pytest
from PIL import Image

from tools import FIGURES, ROOT
from tools.arguments import all_notebooks, defaults

NOTEBOOKS = {path.name: nbformat.read(path, as_version=4) for path in all_notebooks()}


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_committed_executed_and_clean(name):
    code = [cell for cell in NOTEBOOKS[name].cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert {key for cell in code for key in cell.metadata} <= {"tags"}
    assert not [
        out for cell in code for out in cell.outputs if out.output_type == "error" or out.get("name") == "stderr"
    ]
    assert NOTEBOOKS[name].metadata.kernelspec.name == "python3"
    assert not re.search(r"[\s\"'(]/(home|root|tmp|Users|work)/", nbformat.writes(NOTEBOOKS[name]))
    unchecked = [cell for cell in code if {"nbval-ignore-output", "nbval-skip"} & set(cell.metadata.get("tags", []))]
    assert len(unchecked) <= len(code) // 4


@pytest.mark.parametrize("name", list(NOTEBOOKS)[1:7])
def test_a_lesson_has_its_aims_exercises_limits_and_next_step(name):
    text = "\n".join(cell.source for cell in NOTEBOOKS[name].cells)
    following = list(NOTEBOOKS)[list(NOTEBOOKS).index(name) + 1]
    assert re.search(rf"will be able to.*## Exercises.*\*\*1\..*\*\*2\..*## Limits.*\({following}\)$", text, re.DOTALL)
    assert f"## {name[:2]} " in "\n".join(cell.source for cell in NOTEBOOKS["11_solutions.ipynb"].cells)


def test_a_parameter_has_one_type_everywhere_and_no_notebook_saves_by_default():
    kinds = {(name, type(value)) for path in all_notebooks() for name, value in defaults(path).items()}
    assert len(kinds) == len(dict(kinds))
    assert ("out", type(None)) in kinds


def test_each_panel_has_a_still_picture():
    outputs = [out for cell in NOTEBOOKS["10_playground.ipynb"].cells for out in cell.get("outputs", [])]
    assert [set(out.data) for out in outputs] == [{"image/png", "text/plain"}] * 4


def test_the_animation_moves_and_is_small():
    with Image.open(FIGURES / "evolution.gif") as gif:
        assert gif.n_frames > 20
    assert (FIGURES / "evolution.gif").stat().st_size < 1e6


def test_a_checkout_is_light():
    folders = ("benchmarks", "tools", "docs", "examples", "figures", "notebooks", "paretolib", "tests")
    files = [path for name in folders for path in (ROOT / name).rglob("*.*") if path.suffix != ".pyc"]
    assert sum(path.stat().st_size for path in files if not {".ipynb_checkpoints", "my-work"} & set(path.parts)) < 15e6
