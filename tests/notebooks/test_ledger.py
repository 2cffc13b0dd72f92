import re
import shlex
from dataclasses import asdict, replace
from functools import partial

import nbformat
import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from companion import measures
from companion.replication import __main__ as command
from companion.replication import cases, methods, protocol, report, rivals, runs, scores, theory, verdicts
from companion.replication.protocol import CLOSEST, COST, DISTANCE, SHARE, Claim, Reading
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


def judged(rule):
    rows = [
        (network, reading, rule(network, reading), 0.02, 0.01, 0.03, "A", 0.92, "B", 0.9)
        for network in protocol.NETWORKS
        for reading in SMALL.readings
    ]
    return verdicts.judge(A_BEATS_B, pd.DataFrame(rows, columns=["network", "reading", *verdicts.Effect._fields]))


@pytest.mark.parametrize(
    ("rule", "verdict", "why"),
    [
        (lambda n, r: "yes", "holds", "at worst"),
        (lambda n, r: "tie" if n == "fitted" else "no", "fails", "at best"),
        (lambda n, r: "unclear" if r == CLOSEST else "no", "cannot be tested", "too few"),
        (lambda n, r: "yes" if r == "100 K draws" else "tie", "depends on the draws", "only with 100 K draws"),
        (
            lambda n, r: "no" if r == "twice the radius" else "yes",
            "depends on the radius",
            "except with twice the radius",
        ),
        (lambda n, r: "no" if n == "crowded" else "yes", "depends on the network", "not on the crowded network"),
        (lambda n, r: "unclear" if n == "uneven" else "yes", "depends on the network", "no reading shows the opposite"),
    ],
)
def test_a_verdict_names_the_choice_and_which_way(rule, verdict, why):
    assert judged(rule).verdict == verdict
    assert why in judged(rule).why


def test_each_reading_changes_one_choice_and_some_method():
    base = asdict(Reading())
    for name, reading in list(SMALL.readings.items())[1:]:
        changed = [key for key, value in asdict(reading).items() if value != base[key]]
        assert len(changed) == 1
        assert any(changed[0] in choices for _, choices in methods.METHODS.values())
        assert name in protocol.CHOICES


def test_a_reading_reaches_the_solver():
    case = cases.case("fitted", 4)
    options = methods.solver("EORP", SMALL.readings["a first k of K − 1"], case).keywords
    assert options == {"first_k": 3, "k_max": 17, "radius": 0.032, "neighbours": 40}
    ours = methods.solver("EMRP", SMALL.readings["100 K draws"], case)(case.problem, seed=1)
    assert np.array_equal(ours.x, pl.emrp(case.problem, seed=1).x)


def test_distances_go_up_the_diagonal():
    front, points = np.array([[0.0, 1.0], [1.0, 0.0]]), np.array([[0.4, 0.4], [0.3, 0.7], [-0.5, 0.9]])
    assert scores.distances(points, front) == pytest.approx([0.1, 0, 0.1])


@pytest.mark.parametrize("name", cases.STAND_INS)
def test_tightening_makes_feasible_points_as_rare_as_asked(name):
    problem = cases.tightened(cases.STAND_INS[name](8), 100).problem()
    x, _, drawn = rivals.feasible_draws(problem, np.random.default_rng(1), 300)
    assert problem.evaluate(x)[1].max() <= 0
    assert drawn / 300 == pytest.approx(100, rel=0.3)


def test_every_draw_and_step_is_counted():
    case, calls = cases.case("fitted", 8, "one in 100"), []
    listening = replace(case.problem, objectives=lambda x: calls.append(len(x)) or case.problem.objectives(x))
    counted = methods.solver("EMRP", Reading(), case, "one in 100")(listening, seed=1).evaluations
    assert 0 <= sum(calls) - counted < 4096  # the rest of the last batch of draws is not used
    calls.clear()
    assert methods.solver("Chebyshev", Reading(), case, "budget")(listening, seed=1).evaluations > sum(calls) - 4096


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
    f = methods.solver(method, SMALL.readings["a cheap climber"], case, "budget")(case.problem, seed=1).objectives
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


@pytest.mark.parametrize("name", ["epsilon_constraint", "chebyshev"])
def test_the_notebook_shows_the_scalarisations_that_were_run(name):
    f = np.random.default_rng(1).uniform(-0.2, 1.2, (50, 2))
    assert np.array_equal(from_the_notebook(name)(0.3, f), getattr(rivals, name)(0.3, f))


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


def test_the_page_and_the_readme_follow_from_the_stored_runs(stored):
    values, ledger = defaults(NOTEBOOKS / "07_replication.ipynb"), report.Ledger(stored, runs.Plan())
    given = {"first_seed": values["seed"], "seeds": values["seeds"], "side_seeds": values["side_seeds"]}
    assert runs.Plan(tuple(values["users"]), **given) == ledger.plan
    assert len(runs.select(stored, ledger.plan.grid())) == len(ledger.plan.grid())
    assert (FIGURES / "ledger.md").read_text(encoding="utf-8") == ledger.page()
    assert f"\n\n{ledger.summary()}\n\n" in (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_readmes_sentences_follow_from_the_stored_runs(stored):
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    sized = verdicts.by_size(stored, runs.Plan())
    leads = sized[sized.claim.str.startswith("EMRP")].groupby("users").outcome.agg(lambda it: (it == "yes").sum())
    assert "with 32 and 48 users, all four claims about EMRP come out yes; with 4 and 8, none does" in readme
    assert leads[[4, 8, 32, 48]].tolist() == [0, 0, 4, 4]
    assert "The lead in cost goes the other way, and is lost at 48" in readme
    cheapest = sized[sized.claim.str.contains("cheapest")]
    assert cheapest.effect.is_monotonic_decreasing
    assert cheapest.outcome.iloc[[0, -1]].tolist() == ["yes", "no"]
    emrp = report.Ledger(stored, runs.Plan()).table_one().set_index(["users", "method"]).loc[32, "EMRP"]
    easy = f"{equal_power_shares('fitted', 32)[1]:.2f} in 100 evaluations"
    assert f"{easy}, where EMRP gets {emrp.share:.2f} in {round(emrp.evaluations, -4):,.0f}" in readme


def test_each_caveat_belongs_to_one_claim():
    assert all(sum(words in claim.title for claim in protocol.CLAIMS) == 1 for words in report.CAVEATS)


def test_the_sample_repeats_each_setting_on_several_networks():
    plan = runs.Plan()
    table, sample = (pd.DataFrame(list(grid)) for grid in (plan.grid(), plan.sample(plan.grid())))
    counts = sample.value_counts(["method", "setting"])
    assert counts[table.query("trial == 'table'").value_counts(["method", "setting"]).index].min() >= 3
    assert set(sample.method) == set(methods.METHODS)
    assert counts.min() >= 2  # one run that differs is forgiven


def test_the_closest_reading_costs_about_what_table_one_prints(stored):
    table = report.Ledger(stored, runs.Plan()).table_one().set_index(["users", "method"])
    ratios = (table.evaluations / table.published_evaluations).drop((4, "WS-HC"))  # 328,980: more than at K = 16
    assert len(ratios) == 19
    assert ratios.between(0.5, 2).all()


def test_a_changed_solver_is_noticed_but_one_tipped_run_is_not(stored, monkeypatch):
    grid = {run: reading for run, reading in SMALL.grid().items() if run[::3] == ("table", "EMRP") and run.seed == 1}
    fresh = runs.compute(SMALL, grid, workers=1)
    runs.verify(fresh.assign(share=fresh.share + 0.1 * (fresh.index == 0)), stored)
    monkeypatch.setitem(methods.METHODS, "EMRP", (partial(pl.emrp, draws=50), ("emrp_k_max", "radius")))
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
    (line,) = [line for line in report.FOR_THE_AUTHORS.splitlines() if line.startswith("./run_all.sh ledger")]
    plan = command.plan_for(command.parser().parse_args(shlex.split(line)[2:]))
    assert (plan.users, plan.main, plan.base) == ((12,), "supplied", Reading(radius=0.02, eorp_k_max=21))
    assert all(f"`--{name.replace('_', '-')}`" in report.FOR_THE_AUTHORS for name in command.VALUES)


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
