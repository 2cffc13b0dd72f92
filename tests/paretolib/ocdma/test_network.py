import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import paretolib as pl
from paretolib.ocdma import Network, UnservableError, crowded_network, paper_network, reference_front
from paretolib.ocdma.reference import Search, proved_concave, se_hessian
from paretolib.ocdma.star import OVERRIDES


def both(network, p):
    return np.array([network.spectral_efficiency(p), network.energy_efficiency(p)]).T


def test_model_matches_a_separate_implementation(known):
    network, values = known
    ramp = network.p_max_w * np.arange(1, len(network) + 1) / len(network)
    assert network.noise_w == pytest.approx(values["noise_w"], rel=1e-9, abs=0)
    assert both(network, network.p_max_w) == pytest.approx(values["at_p_max"], rel=1e-9)
    assert network.sinr(ramp)[[0, -1]] == pytest.approx(values["sinr_first_and_last_at_ramp"], rel=1e-9)
    expected = [values["at_p_max"], values["at_ramp"]]
    np.testing.assert_allclose(both(network, [network.p_max_w, ramp]), expected, rtol=1e-9)
    np.testing.assert_allclose(network.problem().evaluate([network.p_max_w, ramp])[0], expected, rtol=1e-9)


def test_reference_front_matches_a_separate_implementation(known):
    network, values = known
    front = reference_front(network, points=100, starts=1)
    np.testing.assert_allclose(front.objectives[[0, -1]], [values["best_ee_end"], values["best_se_end"]], rtol=1e-5)
    area = pl.hypervolume(front.objectives, front.objectives.min(axis=0))
    assert area == pytest.approx(values["hypervolume"], rel=1e-2)
    assert len(front.x) == 100
    assert network.problem().evaluate(front.x)[1].max() <= 0
    assert front.method == {"paper": "true front (proved)", "crowded": "best front found"}[values["kind"]]


def test_twelve_constraints_bind_at_each_end_of_the_crowded_front():
    network = crowded_network(48)
    for p in reference_front(network, points=2, starts=0).x:
        assert (network.user_table(p).margin_db < 1e-4).sum() == 12


def test_a_network_with_no_trade_off_has_a_front_of_one_point():
    front = reference_front(paper_network(4, circuit_power_w=1000))
    np.testing.assert_allclose(front.x, [[0.0375] * 4])


def test_gradient_and_hessian_match_finite_differences():
    network = crowded_network(5, bandwidth_hz=[1e10, 2e10, 1e10, 3e10, 2e10])
    p, steps, search = np.linspace(0.01, 0.03, 5), 1e-7 * np.eye(5), Search(network)
    to_se = network.spectral_efficiency(p) / search.nats(p)[0]
    slope = (network.spectral_efficiency(p + steps) - network.spectral_efficiency(p - steps)) / 2e-7
    np.testing.assert_allclose(search.nats(p)[1] * to_se, slope, rtol=1e-5)
    bend = [(search.nats(p + step)[1] - search.nats(p - step)[1]) * to_se / 2e-7 for step in steps]
    np.testing.assert_allclose(se_hessian(network, p), bend, rtol=1e-4)


def test_concavity_is_proved_only_where_it_holds():
    assert proved_concave(paper_network(480))
    crowded = crowded_network(32)
    assert np.linalg.eigvalsh(se_hessian(crowded, crowded.p_max_w)).max() > 0
    assert not proved_concave(crowded)


@pytest.mark.parametrize("p_min_w", [0.0, 1e-3])
def test_least_powers_solve_the_linear_programme(p_min_w):
    network = crowded_network(48, p_min_w=p_min_w)
    coupling, floor = network._linear_qos()
    best = linprog(np.ones(48), coupling - np.eye(48), -floor * 1e3, bounds=(p_min_w * 1e3, None)).x / 1e3
    np.testing.assert_allclose(network.least_powers(), best, rtol=1e-6)
    assert network.user_table(best).margin_db.min() == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(
    ("users", "reason"), [(96, r"user \d+ needs .* mW, more than p_max"), (200, "interference is too strong")]
)
def test_an_unservable_network_says_why(users, reason):
    with pytest.raises(UnservableError, match=reason):
        crowded_network(users).problem()


CHANGES = {
    **{"leak_db": -30, "coders_db": 20, "amplifier_db": 18, "fibre_db_per_km": 0.3, "star_excess_db": 0.5},
    **{"spontaneous_emission": 3, "frequency_hz": 2e14, "optical_bandwidth_hz": 2e10, "gain": np.eye(4) / 50},
    **{"code_length": 127, "ber": 1e-3, "sinr_target_db": 10, "min_rate_bps": 1e9, "bandwidth_hz": 2e10},
    **{"p_min_w": 1e-3, "p_max_w": 0.1, "noise_w": 1e-6, "chip_rate_hz": 2e10, "inefficiency": 2},
    **{"circuit_power_w": 5, "user_names": list("abcd"), "tx_km": 1, "rx_km": [1, 2, 3, 4], "classes": [3, 3, 1, 1]},
}


@pytest.mark.parametrize("name", [*OVERRIDES, "tx_km", "rx_km", "classes"])
def test_every_value_can_be_overridden_and_matters(name):
    def behaviour(network):
        problem = network.problem()
        values = np.hstack(problem.evaluate([[0.02] * 4]))
        return values.tolist(), problem.lower.tolist(), problem.upper.tolist(), problem.variable_names

    assert behaviour(paper_network(4, **{name: CHANGES[name]})) != behaviour(paper_network(4))


def test_a_misspelt_override_is_refused_with_a_suggestion():
    with pytest.raises(ValueError, match="did you mean p_max_w"):
        paper_network(4, p_max=0.1)


@pytest.mark.parametrize("name", ["tx_km", "classes", "ber"])
def test_a_value_is_one_number_or_one_for_each_user(name):
    with pytest.raises(ValueError, match=f"{name} must be one number or 4, one for each user"):
        paper_network(4, **{name: [1, 1, 1]})


def test_a_seed_draws_a_repeatable_layout():
    first, again, other = (paper_network(8, seed=seed).gain for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def jammed_network(users, seed, sinr_target_db=-200):
    """Every user disturbs the others as strongly as it is heard itself. Theta is 1, and p_min is 0."""
    gain = np.random.default_rng(seed).exponential(size=(users, users))
    ones = dict.fromkeys(
        ["code_length", "bandwidth_hz", "p_max_w", "chip_rate_hz", "inefficiency", "circuit_power_w"], 1
    )
    demands = {"ber": np.exp(-1.5) / 5, "sinr_target_db": sinr_target_db, "min_rate_bps": 0}
    return Network(gain=gain, noise_w=0.01, p_min_w=0, **ones, **demands)


@pytest.mark.parametrize("users", [4, 8, 16])
@pytest.mark.parametrize("seed", range(4))
def test_under_strong_interference_no_choice_of_users_beats_the_best_se(users, seed):
    network = jammed_network(users, seed)
    on_or_off = np.array(list(itertools.product([0.0, 1.0], repeat=users)))
    best_se = reference_front(network, points=2).objectives[-1, 0]
    assert best_se >= network.spectral_efficiency(on_or_off).max() * (1 - 1e-6)


@pytest.mark.parametrize("sinr_target_db", [-200, -20])
@pytest.mark.parametrize("seed", range(3))
def test_under_strong_interference_no_point_of_a_grid_beats_the_front(seed, sinr_target_db):
    network = jammed_network(3, seed, sinr_target_db)
    front, problem = reference_front(network, points=30), network.problem()
    assert problem.evaluate(front.x)[1].max() <= 0
    f, c = problem.evaluate(np.array(list(itertools.product(np.linspace(1e-7, 1, 40) ** 2, repeat=3))))
    f = f[(c <= 0).all(axis=1)]
    ratios = (front.objectives / f[:, None]).min(axis=2)
    assert (f[:, None] / front.objectives).min(axis=2).max() < 1 + 1e-6
    assert ratios.max(axis=1).min() > 0.99  # and the front has no hole
