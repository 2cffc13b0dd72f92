from itertools import combinations

import numpy as np
import pytest

import paretolib as pl
from companion.scores import best_points

FRONT = [[0, 50], [1.9, 49], [2, 0]]


@pytest.mark.parametrize("count", [1, 2, 4])
@pytest.mark.parametrize("seed", range(6))
def test_no_other_choice_of_as_many_points_has_a_larger_share(seed, count):
    x, y = np.sort(np.random.default_rng(seed).uniform(-0.2, 0.7, (2, 9)))
    points = np.column_stack([2 * x, 50 * y[::-1]])
    chosen = best_points(points, FRONT, count)
    best = max(pl.hypervolume_share(some, FRONT) for some in combinations(points, count))
    assert len(chosen) <= count
    assert pl.hypervolume_share(chosen, FRONT) == pytest.approx(best)


def test_points_on_a_line_are_thinned_to_even_steps():
    x = np.linspace(0, 1, 1201)
    chosen = best_points(np.column_stack([x, 1 - x]), [[0, 1], [1, 0]], 5)
    np.testing.assert_allclose(chosen[:, 0], [0.1, 0.3, 0.5, 0.7, 0.9])


def test_a_small_front_keeps_its_points_and_loses_repeats_and_dominated_ones():
    assert best_points([[1, 20], [1, 20], [0.5, 10], [0, 50]], FRONT).tolist() == [[0, 50], [1, 20]]
    assert best_points([], FRONT).shape == (0, 2)
