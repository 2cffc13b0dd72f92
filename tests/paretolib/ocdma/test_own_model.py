"""A subclass that changes a formula gets right numbers from everything that is built on it."""

import itertools
from dataclasses import asdict

import numpy as np
import pytest

import paretolib as pl
from paretolib.ocdma import Network, UnservableError, crowded_network, paper_network, reference_front
from paretolib.ocdma.reference import proved_concave

FORMULAS = ("sinr", "rates", "consumed_w", "spectral_efficiency", "energy_efficiency")


def scaled(network, name, factor):
    def formula(self, p):
        return factor * getattr(Network, name)(self, p)

    return type("Scaled", (Network,), {name: formula})(**asdict(network))


class Hungry(Network):
    def consumed_w(self, p):
        return super().consumed_w(p) + 200 * (p**2).sum(axis=-1)


class HungryAsReleased(Network):
    def _consumed_w(self, p):
        return super()._consumed_w(p) + 200 * (np.asarray(p) ** 2).sum(axis=-1)


class Distorted(Network):
    """A user's SINR peaks at some power, and falls beyond it."""

    def sinr(self, p):
        return 1 / (1 / super().sinr(p) + 20 * p**2)


class Stepped(Network):
    def rates(self, p):
        return super().rates(p) // 7e9 * 7e9


@pytest.mark.parametrize(
    ("name", "se", "ee"),
    [("rates", 2, 2), ("consumed_w", 1, 0.5), ("spectral_efficiency", 2, 1), ("energy_efficiency", 1, 2)],
)
def test_the_problem_has_the_objectives_of_the_override(name, se, ee):
    plain = paper_network(4)
    changed, p = scaled(plain, name, 2), np.random.default_rng(0).uniform(0, 0.03, (5, 4))
    assert changed.changed_formulas == (name,)
    np.testing.assert_allclose(changed.problem().evaluate(p)[0], plain.problem().evaluate(p)[0] * [se, ee])
    np.testing.assert_allclose(changed.problem().scales, plain.problem().scales * [se / ee, 1])


def test_twice_the_sinr_is_the_same_as_twice_the_code_length():
    plain = crowded_network(6)
    changed, same = scaled(plain, "sinr", 2), crowded_network(6, code_length=2 * plain.code_length)
    p = np.random.default_rng(0).uniform(0, 0.03, (5, 6))
    np.testing.assert_allclose(np.hstack(changed.problem().evaluate(p)), np.hstack(same.problem().evaluate(p)))
    np.testing.assert_allclose(changed.least_powers(), same.least_powers(), rtol=1e-6)
    np.testing.assert_allclose(changed.user_table(p[0]).iloc[:, 1:], same.user_table(p[0]).iloc[:, 1:])


def test_half_the_rates_is_the_same_as_half_the_bandwidth():
    changed, same = scaled(paper_network(4), "rates", 0.5), paper_network(4, bandwidth_hz=5e9)
    p = np.array([0.03, 0.02, 1e-5, 1e-4])
    np.testing.assert_allclose(np.hstack(changed.problem().evaluate([p])), np.hstack(same.problem().evaluate([p])))
    np.testing.assert_allclose(changed.least_powers(), same.least_powers(), rtol=1e-6)
    np.testing.assert_allclose(changed.user_table(p).iloc[:, 1:], same.user_table(p).iloc[:, 1:], atol=1e-6)
    assert changed.user_table(p).margin_db.min() < 0


def test_a_rate_that_is_out_of_reach_needs_an_infinite_sinr():
    assert scaled(paper_network(4), "rates", 0.01).user_table([0.03] * 4).margin_db.tolist() == [-np.inf] * 4


def test_only_a_changed_formula_counts_as_a_change(monkeypatch):
    assert type("Named", (Network,), {"town": "Quay"})(**asdict(paper_network(2))).changed_formulas == ()
    monkeypatch.setattr(Network, "consumed_w", lambda self, p: 1 + 0 * p.sum(axis=-1))
    network = paper_network(2)
    assert network.problem().objectives(network.p_max_w)[1] == pytest.approx(network.rates(network.p_max_w).sum())


def test_an_override_is_given_an_array_in_the_users_order():
    network = Hungry(**asdict(paper_network(2, user_names=["a", "b"])))
    assert network.energy_efficiency({"b": 0.02, "a": 0.01}) == network.energy_efficiency([0.01, 0.02])


@pytest.mark.parametrize(
    "mistake", [lambda p: (p**2).sum(), lambda p: (p**2).sum(axis=0), lambda p: p.sum(axis=-1, keepdims=True)]
)
def test_a_formula_that_mixes_up_a_batch_is_refused(mistake):
    model = type("Mixed", (Network,), {"consumed_w": lambda self, p: Network.consumed_w(self, p) + mistake(p)})
    for users in (3, 4):
        with pytest.raises(ValueError, match=r"consumed_w\(p\) must .* axis=-1"):
            model(**asdict(paper_network(users))).problem()


def test_a_network_that_only_the_changed_model_can_serve_is_served():
    plain = crowded_network(96)
    with pytest.raises(UnservableError):
        plain.least_powers()
    changed = scaled(plain, "sinr", 2)
    assert changed.problem().evaluate([changed.least_powers()])[1].max() <= 0


@pytest.mark.parametrize("model", [Distorted, Stepped])
def test_the_least_powers_serve_everyone_and_no_user_can_do_with_less(model):
    network = model(**asdict(crowded_network(32, p_min_w=0)))
    problem, least = network.problem(), network.least_powers()
    assert problem.evaluate([network.p_max_w])[1].max() > 0 >= problem.evaluate([least])[1].max()
    assert (problem.evaluate(least * (1 - 1e-5 * np.eye(32)))[1].max(axis=1) > 0).all()


def test_a_search_that_serves_nobody_does_not_claim_a_proof():
    network = scaled(paper_network(4), "sinr", 1e-6)
    with pytest.raises(UnservableError, match="a search found no powers"):
        network.least_powers()
    assert network.problem().evaluate([network.p_max_w])[1].max() > 0


@pytest.mark.parametrize("name", FORMULAS)
def test_no_front_of_a_changed_model_is_called_proved(name):
    network = scaled(paper_network(3), name, 1.5)
    assert not proved_concave(network)
    assert reference_front(network, points=3, starts=0).method == "best known front"


@pytest.mark.parametrize("build", [paper_network, crowded_network])
def test_the_search_finds_the_front_that_the_papers_formulas_give(build):
    exact, found = reference_front(build(8), points=60), reference_front(scaled(build(8), "sinr", 1), points=30)
    np.testing.assert_allclose(found.objectives[[0, -1]], exact.objectives[[0, -1]], rtol=1e-4)
    np.testing.assert_allclose(found.objectives[:-1, 1], np.interp(found.objectives[:-1, 0], *exact.objectives.T), 1e-3)


@pytest.mark.parametrize("model", [Hungry, HungryAsReleased, Distorted])
def test_neither_a_grid_nor_emrp_beats_the_best_known_front(model):
    network = model(**asdict(paper_network(3)))
    front, problem = reference_front(network, points=20), network.problem()
    assert problem.evaluate(front.x)[1].max() <= 0
    f, c = problem.evaluate(np.array(list(itertools.product(np.geomspace(1e-4, 0.0375, 25), repeat=3))))
    f = np.vstack([f[(c <= 0).all(axis=1)], pl.emrp(problem, seed=1).objectives])
    assert (f[:, None] / front.objectives).min(axis=2).max() < 1 + 1e-5
    assert (f.max(axis=0) < front.objectives.max(axis=0) * (1 + 1e-5)).all()


def test_the_private_name_of_released_subclasses_means_the_same():
    old, new = (model(**asdict(paper_network(4))) for model in (HungryAsReleased, Hungry))
    assert old.changed_formulas == ("consumed_w",)
    assert old.consumed_w(old.p_max_w) == pytest.approx(2.7 * 0.15 + 4 * 0.32 + 800 * 0.0375**2)
    np.testing.assert_allclose(reference_front(old, points=5).objectives, reference_front(new, points=5).objectives)
