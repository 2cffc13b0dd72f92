import numpy as np
import pytest

from companion import measures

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
