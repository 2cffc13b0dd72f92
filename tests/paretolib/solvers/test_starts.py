"""Which of its random draws EMRP starts from."""

import re
from functools import partial

import numpy as np
import pytest

import paretolib as pl
from companion import readings


def starts(result):
    """The walkers of the first snapshot, which come after the two seekers."""
    return result.history[0].x[2:]


def dominated(x, others):
    f, rivals = np.array([x @ x, (x - 1) @ (x - 1)]), np.array([[y @ y, (y - 1) @ (y - 1)] for y in others])
    return len(others) > 0 and (rivals <= f).all(axis=1).any()


@pytest.mark.parametrize("redraw", [True, False])
def test_one_pass_keeps_each_draw_that_no_earlier_one_dominates(bowls, redraw):
    result = pl.emrp(bowls.problem(), seed=1, draws=60, redraw=redraw, one_pass=True, history=True)
    drawn = np.array(bowls.calls[:60])
    np.testing.assert_array_equal(starts(result), [x for i, x in enumerate(drawn) if not dominated(x, drawn[:i])])
    assert len(starts(result)) > len(starts(pl.emrp(bowls.problem(), seed=1, draws=60, history=True)))


def test_without_redraw_an_infeasible_draw_counts(bowls):
    problem = bowls.problem(constraints=lambda x: 1 - x[0])  # a quarter of the box is feasible
    assert pl.emrp(problem, seed=1, draws=40, redraw=False, history=True).history[0].evaluations == 40
    assert pl.emrp(problem, seed=1, draws=40, history=True).history[0].evaluations > 100


def test_without_redraw_drawing_goes_on_until_one_draw_is_feasible(bowls):
    problem = bowls.problem(constraints=lambda x: 1.99 - x[0])
    result = pl.emrp(problem, seed=1, draws=3, redraw=False, history=True)
    assert result.history[0].evaluations > 3
    assert len(starts(result)) == 1
    assert starts(result)[0, 0] >= 1.99


def test_the_budget_holds_among_the_draws(bowls):
    result = pl.emrp(bowls.problem(), seed=1, draws=500, redraw=False, one_pass=True, max_evaluations=30)
    assert result.evaluations == len(bowls.calls) == 30
    assert len(result.x)


def test_one_pass_filters_a_start_of_ones_own_too(bowls):
    start = [[2, 2, 2], [1, 1, 1], [1.5, 1.5, 1.5]]  # the second dominates the others
    for one_pass, kept in ((True, start[:2]), (False, start[1:2])):
        result = pl.emrp(bowls.problem(), start=start, one_pass=one_pass, max_evaluations=3, history=True)
        assert starts(result).tolist() == kept


def births(result):
    """The iterations at whose end walkers were born."""
    return (1 + np.flatnonzero(np.diff([len(step.x) for step in result.history]))).tolist()


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp])
def test_births_follow_the_printed_timetable_unless_a_wait_is_given(solver, bowls):
    options = {"seed": 1, "start": [2, 2, 2], "k_max": 8, "history": True}
    assert births(solver(bowls.problem(), **options)) == [1, 4, 9, 16]
    assert births(solver(bowls.problem(), birth_every=None, **options)) == [1, 4, 9, 16]
    assert births(solver(bowls.problem(), birth_every=5, **options)) == [5, 10, 15, 20]


@pytest.mark.parametrize("solver", [pl.eorp, pl.emrp])
@pytest.mark.parametrize("wait", [0, -1, 2.5, "5"])
def test_a_wait_that_is_no_positive_whole_number_is_refused(solver, bowls, wait):
    with pytest.raises((TypeError, ValueError), match="birth_every"):
        solver(bowls.problem(), birth_every=wait)


def test_the_call_that_help_gives_for_table_one_is_table_ones():
    (call,) = re.findall(r"`(emrp\(problem, .*)`", pl.emrp.__doc__)
    problem = pl.ocdma.paper_network(4).problem()
    helped = eval(call, {"emrp": partial(pl.emrp, seed=1), "problem": problem, "K": 4})
    tabled = pl.emrp(problem, seed=1, **readings.options(readings.REGULAR_BIRTHS, 4)["EMRP"])
    np.testing.assert_allclose(helped.x, tabled.x)
