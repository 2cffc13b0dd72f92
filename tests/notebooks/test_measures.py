from dataclasses import replace

import numpy as np
import pytest

import paretolib as pl
from companion import measures, networks

ANSWERS = np.array([(0, 100), (50, 80), (99, 30), (99.5, 18), (100, 0)])  # SE has levelled off, and EE still falls


def test_a_plateau_needs_both_objectives_to_stay():
    assert measures.plateau(ANSWERS) == 4
    assert measures.plateau(ANSWERS[:, ::-1] * [1e9, 1]) == 4
    assert measures.plateau([*ANSWERS, (99, 1), (100, 0)]) == 4


def test_a_plateau_of_one_objective_is_found_as_released_notebooks_expect():
    assert measures.plateau(ANSWERS[:, 0]) == 2


@pytest.mark.parametrize(("missing", "first"), [([0], 2), ([3], 4), ([4], 5), (range(5), 5)])
def test_a_weight_without_an_answer_belongs_to_no_plateau(missing, first):
    answers = np.array([(0.0, 9), (1, 5), (2, 1), (2, 1), (2, 1)])
    answers[missing] = np.nan
    assert measures.plateau(answers) == first


def test_a_hole_counts_both_objectives_and_the_fronts_ends():
    front = np.array([(0, 1e9), (9, 8e8), (10, 0)])
    edges, widths = measures.holes(np.array([(9, 8e8), (-5, 1e9), (5, 9e8)]), front)
    assert edges[0].tolist() == [[9, 8e8], [10, 0]]  # it is narrow in the first objective
    assert widths == pytest.approx(np.hypot([0.1, 0.5, 0.4, 0], [0.8, 0.1, 0.1, 0]) / np.sqrt(2))


WEIGHTS = np.linspace(0, 1, 7)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "proved"), [("fitted", True), ("uneven", True), ("crowded", False)])
def test_each_weights_answer_is_what_a_long_swarm_finds_even_from_a_coarse_front(name, proved):
    network = networks.STAND_INS[name](4)
    problem = network.problem()
    answers, exact = measures.best_answers(problem, pl.ocdma.reference_front(network, points=10), WEIGHTS)
    swarm = pl.ws_pso(problem, seed=1, weights=len(WEIGHTS), max_iterations=400, stop_early=False).sweep.objectives
    worth = np.column_stack([WEIGHTS, 1 - WEIGHTS]) / problem.scales
    assert (answers * worth).sum(axis=1) == pytest.approx((swarm * worth).sum(axis=1), rel=1e-8)
    assert exact is proved


def test_no_answer_is_called_exact_if_a_score_has_two_peaks_along_the_front():
    network = pl.ocdma.paper_network(4)
    front = pl.ocdma.reference_front(network, points=10)
    dented = front.objectives.copy()
    dented[4, 1] = dented[5, 1]
    assert measures.best_answers(network.problem(), front, WEIGHTS)[1]
    assert not measures.best_answers(network.problem(), replace(front, objectives=dented), np.linspace(0, 1, 20))[1]
