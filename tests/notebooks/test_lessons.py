"""What the lessons promise beyond running as they are committed."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shell

import paretolib as pl
from companion import measures, networks, plain
from companion.drawing import comparison

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
NOT_NEEDED = {"00": ["pandas", "scipy"], "01": ["scipy"], "06": []}  # any other does without pandas


def code(number):
    (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
    return shell.code(path)


def functions(source):
    return {node.name: node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)}


def test_the_plain_eorp_that_later_lessons_import_is_the_one_on_the_page():
    def unannotated(function):
        return [argument.arg for argument in function.args.args], list(
            map(ast.dump, function.args.defaults + function.body)
        )

    page, module = functions("\n".join(code("01"))), functions(Path(plain.__file__).read_text(encoding="utf-8"))
    assert {name: unannotated(page[name]) for name in module} == {n: unannotated(f) for n, f in module.items()}


def run(number, change=("", "")):
    """Run a lesson with its exercises solved, on another seed and size, without the packages it should not need."""
    solved = functions("\n".join(code("11")))
    parameters, *cells = code(number)
    lines = [
        f"import itertools, sys; sys.modules.update(dict.fromkeys({NOT_NEEDED.get(number, ['pandas'])}))",
        "import companion.output",
        "companion.output.display = lambda *_, **__: print('figure after', [m for m in HEAVY if sys.modules.get(m)])",
        "HEAVY = 'pandas', 'scipy'",  # a browser downloads each when it is first imported
        parameters,
        "seed, size, users = 2, 5, [4, 5]",
    ]
    for cell in cells:
        if "# your code here" in cell:
            (name,) = functions(cell)
            cell = ast.unparse(solved[name]) + cell.partition("# your code here")[2]
        lines.append(cell.replace(*change))
    return shell.run(lines, NOTEBOOKS, draw=False)


@pytest.mark.system
@pytest.mark.parametrize("number", ["00", "01", "02", "03", "04", "05", "06"])
def test_a_lesson_runs_with_its_exercises_solved_and_loads_only_what_it_needs(number):
    done = run(number)
    assert done.returncode == 0, done.stderr
    assert re.search("figure after (.*)", done.stdout)[1] == "[]"
    assert done.stdout.count("Correct.") == "".join(code(number)).count("# your code here")


@pytest.mark.system
@pytest.mark.parametrize(
    ("number", "right", "wrong"),
    [
        ("01", "clock == len(walkers)", "clock > len(walkers)"),
        ("02", "p @ net.gain.T", "p @ net.gain"),
        ("03", "prepend=reference[0]", "prepend=f[0]"),
        ("04", "limit=10_000", "limit=3"),
        ("04", "INERTIA * velocity", "velocity"),
        ("05", "values.argmax(axis=0)", "values.argmin(axis=0)"),
        ("05", "dominates(values, values[i])", "dominates(values[:i], values[i])"),
        ("05", "clock == wait", "clock > wait"),
    ],
)
def test_the_comparison_with_the_library_notices_a_slip(number, right, wrong):
    assert right in "".join(code(number))
    assert "STOPPED BY AssertionError" in run(number, (right, wrong)).stderr


@pytest.mark.slow
def test_the_companion_imports_neither_pandas_nor_scipy():
    modules = (
        "exercises, measures, networks, output, plain, toys, drawing.comparison, drawing.evolution, drawing.network"
    )
    script = f"import sys, companion.{modules.replace(', ', ', companion.')}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=NOTEBOOKS, capture_output=True, text=True, check=True)
    assert not {"pandas", "scipy"} & set(loaded.stdout.split())


@pytest.mark.slow
@pytest.mark.parametrize("build", networks.STAND_INS.values())
def test_the_stand_ins_that_load_takes_on_trust_have_a_trade_off(build):
    for size in range(1, networks.LARGEST_KNOWN + 1):
        assert len(pl.ocdma.reference_front(build(size), points=2, starts=0).x) == 2, size


def test_a_changed_stand_in_with_no_trade_off_is_refused():
    with pytest.raises(ValueError, match="no front to draw"):
        networks.load("paper", 4, None, {"circuit_power_w": 1000})


@pytest.fixture(scope="module")
def table():
    nets = {size: pl.ocdma.paper_network(size) for size in (4, 5)}
    solvers = measures.METHODS.values()
    runs = {k: [solve(net.problem(), seed=1, max_evaluations=3000) for solve in solvers] for k, net in nets.items()}
    return measures.table_one(runs, {k: pl.ocdma.reference_front(net, points=20) for k, net in nets.items()})


def test_table_one_shows_each_published_column_beside_ours(table):
    shown = measures.beside_published(table)
    assert shown.loc[4, "EORP"].xs("published", level=1).tolist() == ["1.43", "17", "49,161", "67", "1.276e+11"]
    assert shown["iterations", "ours"].tolist() == list(map(str, table.iterations))
    assert set(shown.loc[5, "EORP"].xs("published", level=1)) == {""}


def test_the_bars_of_fig_5_start_from_zero_on_a_linear_axis(table):
    ours, published, *_ = comparison.hypervolumes(table, "").axes
    assert [(ax.get_yscale(), ax.get_ylim()[0]) for ax in (ours, published)] == [("linear", 0)] * 2
    np.testing.assert_allclose(sorted(bar.get_height() for bar in ours.patches), sorted(table.hypervolume))
