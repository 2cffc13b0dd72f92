import re
import shlex
import subprocess
from dataclasses import asdict, replace
from itertools import product

import nbformat
import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from companion import measures, readings
from companion.readings import BASE, FEASIBLE_DRAWS, FITTED, LETTER
from companion.replication import __main__ as command
from companion.replication import cases, methods, protocol, report, rivals, runs, scores, theory, verdicts
from companion.replication.protocol import COST, DISTANCE, SHARE, Claim
from tools import FIGURES, NOTEBOOKS, ROOT
from tools.arguments import defaults

A_BEATS_B = Claim("A beats B", "", SHARE, ("A",), ("B",))
SMALL = runs.Plan(users=(4,), seeds=2, side_seeds=2)


def effect(claim, noise=1e-4, **values):
    """Eight seeds in which each method has its value, and the first some noise as well."""
    jitter = {next(iter(values)): np.linspace(-noise, noise, 8)}
    parts = [
        pd.DataFrame({"method": method, "seed": range(8), claim.measure.column: value + jitter.get(method, 0)})
        for method, value in values.items()
    ]
    return verdicts.effect(claim, pd.concat(parts, ignore_index=True))


@pytest.mark.parametrize(
    ("a", "noise", "outcome"),
    [(0.92, 1e-4, "yes"), (0.88, 1e-4, "no"), (0.902, 1e-9, "tie"), (0.898, 1e-9, "tie"), (0.92, 0.1, "unclear")],
)
def test_a_lead_counts_only_if_it_is_large_and_clear(a, noise, outcome):
    assert effect(A_BEATS_B, noise, A=a, B=0.9).outcome == outcome


@pytest.mark.parametrize(
    ("interval", "outcome"),
    [
        ((-0.091, -0.188, 0.006), "unclear"),
        ((0.008, 0.004, 0.013), "unclear"),
        ((0.002, -0.009, 0.009), "tie"),
        ((0.012, 0.001, 0.023), "yes"),
    ],
)
def test_an_outcome_treats_both_sides_alike(interval, outcome):
    lead, low, high = interval
    assert protocol.lead_outcome(lead, low, high, 0.01) == outcome
    assert protocol.lead_outcome(-lead, -high, -low, 0.01) == outcome.replace("yes", "no")


def test_the_interval_is_students():
    found = effect(A_BEATS_B, 0.035, A=0.95, B=0.9)  # steps of 0.01: a deviation of 0.01 sqrt(6), and t = 2.3646
    assert found[1:4] == pytest.approx([0.05, 0.05 - 0.020478, 0.05 + 0.020478], abs=1e-6)


def test_the_strongest_rival_and_the_weaker_method_decide():
    both = Claim("", "", SHARE, ("A", "B"), ("C", "D"))
    values = {"A": 0.95, "B": 0.8, "C": 0.7, "D": 0.9}
    found, either = effect(both, **values), effect(replace(both, either=True), **values)
    assert (found.outcome, found.method, found.rival) == ("no", "B", "D")
    assert (either.outcome, either.method, either.rival) == ("yes", "A", "D")


def test_costs_compare_as_factors_and_bounds_keep_their_direction():
    cheaper, near = replace(A_BEATS_B, measure=COST), Claim("", "", DISTANCE, ("A",), bound=0.005)
    assert effect(cheaper, A=500, B=1000)[:2] == ("yes", pytest.approx(2))
    assert effect(cheaper, A=950_000, B=1_000_000).outcome == "tie"
    assert effect(near, A=0.001)[:2] == ("yes", pytest.approx(0.001))
    assert [effect(near, A=a).outcome for a in (0.005, 0.01)] == ["unclear", "no"]
    assert [effect(replace(A_BEATS_B, bound=-0.01), A=a, B=0.9).outcome for a in (0.895, 0.8)] == ["yes", "no"]


@pytest.mark.parametrize(
    ("yeses", "verdict"),
    [
        (30, "always"),
        (27, "nearly always"),
        (24, "usually"),
        (18, "about half the time"),
        (12, "about half the time"),
        (6, "seldom"),
        (2, "almost never"),
        (0, "never"),
    ],
)
def test_a_verdict_is_graded_by_its_yeses(yeses, verdict):
    assert protocol.verdict(["yes"] * yeses + ["no"] * (30 - yeses)) == verdict


def test_runs_that_cannot_tell_do_not_refute_a_claim():
    assert protocol.verdict(["unclear", "unclear", "no"]) == "unclear"


def claim_called(title):
    (claim,) = [claim for claim in protocol.CLAIMS if claim.title == title]
    return claim


def test_only_the_readings_that_can_touch_a_claim_are_its_cases():
    sums, distant = map(claim_called, ["WS-HC has more hypervolume than WS-PSO", "A distant start does EORP no harm"])
    assert list(SMALL.cases(sums)) == [(name, 4, FITTED) for name in protocol.NETWORKS]
    assert {reading for _, _, reading in SMALL.cases(distant)} == set(SMALL.readings) - {FEASIBLE_DRAWS}


def test_what_the_table_rules_out_or_the_fit_builds_in_has_no_vote(stored):
    ledger = report.Ledger(stored, replace(SMALL, users=(4, 8), size=4))
    voting = ledger.outcomes[ledger.outcomes.votes]
    assert LETTER in set(ledger.outcomes.reading) - set(voting.reading)
    assert set(voting[voting.claim == protocol.CLAIMS[0].title].users) == {4}
    entries = ledger.entries.set_index("claim")
    assert entries.loc["EMRP finds the most points", ["verdict", "cases"]].tolist() == ["no evidence", 0]
    assert entries.cases.sum() == len(voting)


def test_each_reading_changes_one_choice_and_some_method():
    base = asdict(BASE)
    for reading in list(SMALL.readings.values())[1:]:
        changed = [key for key, value in asdict(reading).items() if value != base[key]]
        assert len(changed) == 1 or changed == ["emrp_k_max", "eorp_k_max"]
        assert all(any(key in choices for _, choices in methods.METHODS.values()) for key in changed)


@pytest.mark.parametrize("choice", asdict(BASE))
@pytest.mark.parametrize("method", methods.METHODS)
def test_readings_share_a_methods_runs_only_if_they_give_it_the_same_options(method, choice):
    case, value = cases.case("fitted", 4, "table"), getattr(BASE, choice)
    other = replace(BASE, **{choice: not value if isinstance(value, bool) else 2 * value})
    options = [str(methods.solver(method, reading, case).keywords) for reading in (BASE, other)]
    assert (options[0] == options[1]) == (methods.setting(method, BASE) == methods.setting(method, other))


def test_a_reading_reaches_the_solver():
    case = cases.case("fitted", 4)
    options = methods.solver("EORP", readings.NAMED["a first k of K − 1"], case).keywords
    assert options == {"first_k": 3, "k_max": 17, "radius": 0.032, "neighbours": 40}
    ours = methods.solver("EMRP", readings.NAMED["100 K draws"], case)(case.problem, seed=1)
    assert np.array_equal(ours.x, pl.emrp(case.problem, seed=1).x)


def test_the_released_readings_keep_their_meaning():
    source = subprocess.check_output(["git", "show", "c741e47:notebooks/companion/readings.py"], cwd=ROOT)
    exec(source, released := {"__name__": __name__})
    for name, users in product(released["NAMED"], (1, 4, 48)):
        now = readings.options(name, users)
        assert (now["EMRP"].pop("redraw"), now["EMRP"].pop("one_pass")) == (True, False)  # the library's defaults
        assert now == released["options"](name, users)


@pytest.mark.parametrize("method", measures.METHODS)
def test_the_reading_called_defaults_is_the_librarys(method):
    problem, solve = pl.ocdma.paper_network(3).problem(), measures.METHODS[method]
    named, plain = solve(problem, seed=1, **readings.options("defaults", 3)[method]), solve(problem, seed=1)
    assert np.array_equal(named.x, plain.x)
    assert named.evaluations == plain.evaluations


def test_an_unknown_reading_is_refused_with_the_known_ones():
    with pytest.raises(ValueError, match=r"'closest to the print'.*'defaults'; got 'print'"):
        readings.options("print", 4)


@pytest.mark.parametrize("name", ["fitted", "crowded"])
def test_the_search_for_a_distance_agrees_with_the_true_front(name):
    case = cases.case(name, 4)
    result, low, span = pl.eorp(case.problem, seed=1, radius=0.1), case.front.min(axis=0), np.ptp(case.front, axis=0)
    known = scores.distances((result.objectives - low) / span, (case.front - low) / span)
    assert known.max() > 0.002
    assert [scores.distance_by_search(case.problem, x, span) for x in result.x] == pytest.approx(known, abs=2e-4)


def test_the_search_for_a_distance_finds_the_sphere():
    problem, x = cases.case("DTLZ2", 12).problem, np.array([0.4, 0.5, 0.8, *[0.5] * 9])
    gain = scores.distance_by_search(problem, x, np.ones(3))
    assert np.linalg.norm(problem.objectives(x[None]) + gain) == pytest.approx(1, abs=1e-4)


def test_distances_go_up_the_diagonal():
    front, points = np.array([[0.0, 1.0], [1.0, 0.0]]), np.array([[0.4, 0.4], [0.3, 0.7], [-0.5, 0.9]])
    assert scores.distances(points, front) == pytest.approx([0.1, 0, 0.1])


@pytest.mark.parametrize("name", cases.STAND_INS)
def test_tightening_makes_feasible_points_as_rare_as_asked(name):
    problem = cases.tightened(cases.STAND_INS[name](8), 100).problem()
    x, _, drawn = rivals.feasible_draws(problem, np.random.default_rng(1), 300)
    assert problem.evaluate(x)[1].max() <= 0
    assert drawn / 300 == pytest.approx(100, rel=0.3)


@pytest.mark.parametrize(
    ("method", "reading", "trial"),
    [("EMRP", FITTED, "one in 100"), ("EMRP", FEASIBLE_DRAWS, "one in 100"), ("Chebyshev", FITTED, "table")],
)
def test_every_draw_and_step_is_counted(method, reading, trial):
    case, calls = cases.case("fitted", 8, "one in 100"), []
    listening = replace(case.problem, objectives=lambda x: calls.append(len(x)) or case.problem.objectives(x))
    solver = methods.solver(method, readings.NAMED[reading], case, trial)
    counted = solver(listening, seed=1, max_evaluations=50_000).evaluations
    assert 0 <= sum(calls) - counted < 4096  # the rest of the last batch of draws is not used


def test_draws_stop_at_their_number_or_at_the_first_feasible_one():
    problem = cases.case("fitted", 8, "one in 100").problem
    x, _, drawn = rivals.feasible_draws(problem, np.random.default_rng(1), 1, at_least=5000)
    assert (drawn, len(x)) == (5000, pytest.approx(50, rel=0.5))
    x, _, drawn = rivals.feasible_draws(problem, np.random.default_rng(1), 1, at_least=2)
    assert (drawn > 2, len(x)) == (True, 1)


@pytest.mark.parametrize("users", [4, 16])
@pytest.mark.parametrize("name", cases.STAND_INS)
def test_a_distant_start_is_distant_on_every_network_and_low_powers_only_on_the_fitted_one(name, users):
    case = cases.case(name, users)

    def distance(x):
        return np.median(methods.distances_to(case.front, case.problem.evaluate(np.atleast_2d(x))[0]))

    usual = distance(rivals.feasible_draws(case.problem, np.random.default_rng(0), 200)[0])
    assert distance(methods.distant_start(case.problem, case.front, seed=1)) > 1.2 * usual > 0.2
    assert (distance(methods.low_powers(case, BASE.distant_start)) > 1.2 * usual) == (name == "fitted")


def test_in_every_stored_run_a_rival_spends_no_more_than_eorp(stored):
    (claim,) = [claim for claim in protocol.CLAIMS if claim.trial == protocol.SAME_COST]
    for case, grid in runs.Plan().cases(claim).items():
        spent = runs.select(stored, grid).pivot(index="seed", columns="method", values="evaluations")
        assert spent.max(axis=1).equals(spent["EORP"]), case


def test_the_rivals_climb_as_ws_hc_does():
    case, options = cases.case("fitted", 8), {"seed": 1, "radius": 0.045, "neighbours": 80}
    unscaled = replace(case.problem, scales=None)  # so that WS-HC, too, finds the two ends first
    ours = rivals.scalarise(lambda t, f: f @ [t, 1 - t], unscaled, max_evaluations=10**6, **options)
    theirs = pl.ws_hc(unscaled, **options)
    shares = [pl.hypervolume_share(result.objectives, case.front) for result in (ours, theirs)]
    assert shares[0] == pytest.approx(shares[1], abs=0.005)
    assert ours.evaluations == pytest.approx(theirs.evaluations, rel=0.3)


@pytest.mark.parametrize(("method", "enters"), [("WS-HC", False), ("ε-constraint", True), ("Chebyshev", True)])
def test_only_the_weighted_sum_skips_the_dent(method, enters):
    case = cases.case("dent", 2)
    f = methods.solver(method + protocol.LONG_STEPS, BASE, case, "EORP's cost")(case.problem, seed=1).objectives
    assert ((f[:, 0] > 0.3) & (f[:, 0] < 0.5)).any() == enters


def test_the_three_objective_problems():
    assert np.linalg.norm(cases.case("DTLZ2", 12).front, axis=1) == pytest.approx(1)
    network = cases.uneven_network(2)
    slow, fast = network.rates(network.p_max_w)
    assert cases.se_ee_fairness(network, network.p_max_w)[2] == pytest.approx(
        (slow + fast) ** 2 / (2 * (slow**2 + fast**2))
    )


def from_the_notebook(name):
    """A function that notebook 07 defines on the page."""
    cells = nbformat.read(NOTEBOOKS / "07_replication.ipynb", as_version=4).cells
    (source,) = [cell.source for cell in cells if f"def {name}(" in cell.source]
    exec(source, names := {"np": np})
    return names[name]


def equal_power_shares(name, users):
    case, rule = cases.case(name, users), from_the_notebook("equal_powers")
    return [pl.hypervolume_share(rule(case.problem, count), case.front) for count in (20, 100)]


@pytest.mark.parametrize("users", [8, 32])
@pytest.mark.parametrize("name", cases.STAND_INS)
def test_the_model_page_says_how_easy_each_network_is(name, users):
    page = (ROOT / "docs/model.md").read_text(encoding="utf-8")
    (row,) = re.findall(rf"^\| {name} \| {users} \|(.*)\|$", page, flags=re.MULTILINE)
    *shares, ratio = map(float, row.split("|"))
    powers = pl.ocdma.reference_front(cases.STAND_INS[name](users), points=50).x
    assert shares == pytest.approx(equal_power_shares(name, users), abs=0.006)
    assert ratio == pytest.approx(np.median(powers.max(axis=1) / powers.min(axis=1)), rel=0.02)


def test_the_counterexample_to_concavity_is_feasible_and_real():
    crowded = pl.ocdma.crowded_network(32)
    ends, depth = theory.sag(crowded)
    assert crowded.problem().evaluate(ends)[1].max() <= 0
    assert crowded.spectral_efficiency(ends.mean(axis=0)) < crowded.spectral_efficiency(ends).mean() - depth / 2 > 0
    assert depth > 1e-6
    assert theory.sag(pl.ocdma.paper_network(32))[1] < 0


@pytest.fixture(scope="module")
def stored():
    return runs.read(FIGURES / "data" / "replication_runs.csv")


def test_the_page_follows_from_the_stored_runs(stored):
    values, ledger = defaults(NOTEBOOKS / "07_replication.ipynb"), report.Ledger(stored, runs.Plan())
    given = {"first_seed": values["seed"], "seeds": values["seeds"], "side_seeds": values["side_seeds"]}
    assert runs.Plan(tuple(values["users"]), **given) == ledger.plan
    assert len(runs.select(stored, ledger.plan.grid())) == len(ledger.plan.grid())
    assert (FIGURES / "ledger.md").read_text(encoding="utf-8") == ledger.page()


def test_each_claim_is_explained_with_the_threshold_that_judges_it():
    explanations = report.explanations()
    assert list(explanations) == [claim.title for claim in protocol.CLAIMS]
    for claim in [claim for claim in protocol.CLAIMS if not claim.by_construction]:
        rule = f"matters from {claim.measure.smallest:g}" if claim.bound is None else f"the bound is {claim.bound:g}"
        assert f"{rule}.".replace("-", "−") in " ".join(explanations[claim.title].split()), claim.title


@pytest.mark.slow
def test_a_ledger_with_other_values_does_not_repeat_our_findings(stored):
    assert report.words("findings") not in report.Ledger(stored, SMALL).page()


def test_the_sample_repeats_each_setting_more_than_once():
    plan = runs.Plan()
    table, sample = (pd.DataFrame(list(grid)) for grid in (plan.grid(), plan.sample(plan.grid())))
    counts = sample.value_counts(["method", "setting"])
    assert set(table.query("trial == 'table'").value_counts(["method", "setting"]).index) <= set(counts.index)
    assert set(sample.method) == set(methods.METHODS)
    assert counts.min() >= 2  # one run that differs is forgiven


@pytest.mark.slow
def test_a_changed_solver_is_noticed_but_one_tipped_run_is_not(stored, monkeypatch):
    grid = {run: reading for run, reading in SMALL.grid().items() if run[::3] == ("table", "EMRP") and run.seed == 1}
    fresh = runs.compute(SMALL, grid, workers=1)
    runs.verify(fresh.assign(share=fresh.share + 0.1 * (fresh.index == 0)), stored)

    def emrp(problem, **options):
        return pl.emrp(problem, **options | {"draws": 50})

    monkeypatch.setitem(methods.METHODS, "EMRP", (emrp, methods.METHODS["EMRP"][1]))
    changed = runs.compute(SMALL, grid, workers=1)
    with pytest.raises(runs.StaleRunsError, match="out of date"):
        runs.verify(changed, stored)


@pytest.mark.parametrize(("first_seed", "recompute", "made"), [(1, False, set()), (8, False, {9}), (1, True, {1, 2})])
def test_only_the_runs_that_match_are_reused(stored, monkeypatch, first_seed, recompute, made):
    def compute(plan, grid, log=False, **_):
        if log:
            return pd.DataFrame(list(grid), columns=runs.KEY).assign(share=-1.0)
        checked.extend(grid)
        return runs.select(stored, grid)

    plan, checked = replace(SMALL, first_seed=first_seed), []
    monkeypatch.setattr(runs, "compute", compute)
    used = runs.select(runs.gather(plan, stored, recompute=recompute), plan.grid())
    assert len(used) == len(plan.grid())
    assert set(used.seed[used.share < 0]) == made
    assert {run.method for run in checked} == (set() if recompute else set(methods.METHODS))


def test_the_command_on_the_page_takes_every_value(monkeypatch):
    monkeypatch.chdir(ROOT)
    (line,) = [line for line in report.words("page").splitlines() if line.startswith("./run_all.sh ledger")]
    plan = command.plan_for(command.parser().parse_args(shlex.split(line)[2:]))
    assert (plan.users, plan.main, plan.base) == (
        (12,),
        "supplied",
        replace(BASE, radius=0.02, growth=0.5, eorp_k_max=21),
    )
    assert all(f"`--{name.replace('_', '-')}`" in report.words("page") for name in command.VALUES)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--radius 0.02", "--out"),
        ("--radius nan --out x", "--radius must be"),
        ("--side-seeds 1 --out x", "at least 2"),
        ("--users 4 4 --out x", "different numbers"),
        ("--users 96 --out x", "crowded network of 96 users: "),
        ("--network nowhere.csv --out x", "nowhere.csv"),
        ("--gain gain.csv --out x", "one matrix for each"),
    ],
)
def test_the_command_refuses_before_it_runs(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert command.main(words.split()) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.system
def test_the_command_judges_a_supplied_network(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    (tmp_path / "users.csv").write_text("tx_km,rx_km,class\n3,4,1\n15,12,1\n9,11,2\n6,8,3\n")
    words = ["--network", tmp_path / "users.csv", "--out", tmp_path, "--cache", tmp_path / "cache", "--reuse"]
    assert (
        command.main([*map(str, words), *shlex.split("--climber-radius 0.016 --seeds 2 --side-seeds 2 --workers 1")])
        == 0
    )
    assert "runs after" in capsys.readouterr().err
    assert "climber_radius = 0.016" in (tmp_path / "ledger.md").read_text(encoding="utf-8")
    own = pd.read_csv(tmp_path / "data/replication_runs.csv").query("network == 'supplied' and method == 'WS-HC'")
    assert own.evaluations.between(1000, 15_000).all()  # a tenth of that step costs about 30,000
    assert len(own) == 2


def test_table_one_takes_one_reference_point_for_all_methods():
    network = pl.ocdma.paper_network(5)
    results = [solver(network.problem(), seed=1, max_evaluations=3000) for solver in measures.METHODS.values()]
    table = measures.table_one({5: results}, {5: pl.ocdma.reference_front(network)})
    corner = [min(result.objectives[:, i].min() for result in results) for i in (0, 1)]
    areas = np.array([pl.hypervolume(result.objectives, corner) for result in results])
    assert table.hypervolume_vs_emrp.to_numpy() == pytest.approx(areas / areas[0])
    assert table.published_hypervolume.isna().all()
