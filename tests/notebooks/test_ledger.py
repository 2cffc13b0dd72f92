import re
import shlex
from dataclasses import asdict, replace
from itertools import product

import history
import nbformat
import numpy as np
import pandas as pd
import pytest

import paretolib as pl
from companion import measures, readings, scores
from companion.experiment.runs import on_a_budget
from companion.methods import load_methods
from companion.readings import BASE, MAIN, MANY_STARTS, REGULAR_BIRTHS
from companion.replication import __main__ as command
from companion.replication import cases, protocol, report, rivals, solvers, stored, theory, verdicts
from companion.replication.ledger import Ledger
from companion.replication.plan import KEY, Plan, select
from companion.replication.protocol import CLAIMS, COST, DISTANCE, HYPERVOLUME, RARE, Claim, Measure
from tools import FIGURES, NOTEBOOKS, ROOT
from tools.arguments import defaults

SHARE = Measure("share", smallest=0.01)
A_BEATS_B = Claim("A beats B", "", SHARE, ("A",), ("B",))
SMALL = Plan(users=(4,), seeds=2, side_seeds=2)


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


def test_a_lead_in_hypervolume_is_in_per_cent_of_emrps():
    found = effect(replace(A_BEATS_B, measure=HYPERVOLUME), A=90.0, B=80.0, EMRP=200.0)
    assert found[:2] == ("yes", pytest.approx(5))


@pytest.mark.parametrize(
    ("outcomes", "verdict"),
    [
        ("yes yes unclear", "holds"),
        ("yes unclear", "unclear"),
        ("yes yes yes no", "mixed"),
        ("yes no no no", "mixed"),
        ("yes yes tie", "mixed"),
        ("unclear unclear no", "mixed"),
        ("no tie unclear", "fails"),
    ],
)
def test_a_verdict_hides_no_failure_and_rests_on_most_of_its_cases(outcomes, verdict):
    assert protocol.verdict(outcomes.split()) == verdict


def test_a_verdict_says_where_its_claim_fails_under_each_reading():
    failing = {(REGULAR_BIRTHS, "crowded", 8), (REGULAR_BIRTHS, "uneven", 4), (REGULAR_BIRTHS, "uneven", 8)}
    outcomes = pd.DataFrame(
        [(*case, "no" if case in failing else "yes") for case in product(MAIN, protocol.NETWORKS, (4, 8))],
        columns=["reading", "network", "users", "outcome"],
    ).assign(claim=CLAIMS["reach"].title)
    entries = verdicts.judge(outcomes, SMALL).set_index(["claim", "reading"])[["verdict", "fails_on"]]
    assert entries.loc[CLAIMS["reach"].title].to_numpy().tolist() == [["mixed", "crowded 8; uneven"], ["holds", ""]]
    assert set(entries.loc[CLAIMS["most points"].title].verdict) == {"no evidence"}


def test_the_two_readings_differ_in_three_of_emrps_options():
    regular, many = (readings.options(name, 16) for name in (REGULAR_BIRTHS, MANY_STARTS))
    assert regular == many | {"EMRP": many["EMRP"] | {"one_pass": False, "birth_every": 5, "k_max": 20}}
    assert many == readings.options("fitted to Table I", 16)


@pytest.mark.parametrize("choice", sorted(set(asdict(BASE)) - {"distant_start"}))  # the ledger has one such start
@pytest.mark.parametrize("method", solvers.SOLVERS)
def test_readings_share_a_methods_runs_only_if_they_give_it_the_same_options(method, choice):
    case, ours = cases.case("fitted", 4), MAIN[REGULAR_BIRTHS]
    value = getattr(ours, choice)
    other = replace(ours, **{choice: not value if isinstance(value, bool) else 2 * value})
    options = [str(solvers.solver(method, reading, case).keywords) for reading in (ours, other)]
    assert (options[0] == options[1]) == (solvers.setting(method, ours, 4) == solvers.setting(method, other, 4))


def test_a_rival_at_eorps_cost_is_run_again_when_eorp_changes():
    settings = {solvers.setting("WS-HC", replace(BASE, eorp_k_max=k), 4, protocol.SAME_COST) for k in (15, 20)}
    assert len(settings) == 2


def test_a_reading_reaches_the_solver():
    case = cases.case("fitted", 4)
    options = solvers.solver("EORP", readings.NAMED["a first k of K − 1"], case).keywords
    assert options == {"first_k": 3, "k_max": 17, "radius": 0.032, "neighbours": 40}
    ours = solvers.solver("EMRP", readings.NAMED["100 K draws"], case)(case.problem, seed=1)
    assert np.array_equal(ours.x, pl.emrp(case.problem, seed=1).x)


@pytest.mark.parametrize("commit", ["c741e47", "0676a57"])
def test_the_released_readings_keep_their_meaning(commit, tmp_path):
    file = "notebooks/companion/readings.py"
    exec((history.unpack(commit, file, tmp_path / commit) / file).read_bytes(), released := {"__name__": __name__})
    added = {"redraw": True, "one_pass": False, "birth_every": None}  # at the library's defaults
    for name, users in product(released["NAMED"], (1, 4, 48)):
        then = released["options"](name, users)
        assert readings.options(name, users) == then | {"EMRP": added | then["EMRP"]}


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
    result, span = pl.eorp(case.problem, seed=1, radius=0.1), np.ptp(case.front, axis=0)
    known = scores.distances(result.objectives, case.front)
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


@pytest.fixture(scope="module")
def one_in_100():
    return replace(cases.case("fitted", 8), problem=cases.tightened(pl.ocdma.paper_network(8), 100).problem())


@pytest.mark.parametrize(("method", "trial"), [("EMRP", RARE), (protocol.REDRAWING, RARE), ("Chebyshev", "table")])
def test_every_draw_and_step_is_counted(method, trial, one_in_100):
    case, calls = one_in_100, []
    listening = replace(case.problem, objectives=lambda x: calls.append(len(x)) or case.problem.objectives(x))
    solver = solvers.solver(method, BASE, case, trial)
    counted = solver(listening, seed=1, max_evaluations=50_000).evaluations
    assert 0 <= sum(calls) - counted < 4096  # the rest of the last batch of draws is not used


def test_draws_stop_at_their_number_or_at_the_first_feasible_one(one_in_100):
    problem = one_in_100.problem
    x, _, drawn = rivals.feasible_draws(problem, np.random.default_rng(1), 1, at_least=5000)
    assert (drawn, len(x)) == (5000, pytest.approx(50, rel=0.5))
    x, _, drawn = rivals.feasible_draws(problem, np.random.default_rng(1), 1, at_least=2)
    assert (drawn > 2, len(x)) == (True, 1)


@pytest.mark.parametrize("users", [4, 16])
@pytest.mark.parametrize("name", cases.STAND_INS)
def test_a_distant_start_is_distant_on_every_network_and_low_powers_only_on_the_fitted_one(name, users):
    case = cases.case(name, users)

    def distance(x):
        return np.median(solvers.distances_to(case.front, case.problem.evaluate(np.atleast_2d(x))[0]))

    usual = distance(rivals.feasible_draws(case.problem, np.random.default_rng(0), 200)[0])
    assert distance(solvers.distant_start(case.problem, case.front, seed=1)) > 1.2 * usual > 0.2
    assert (distance(solvers.low_powers(case, BASE.distant_start)) > 1.2 * usual) == (name == "fitted")


def test_in_every_stored_run_a_rival_spends_no_more_than_eorp(runs):
    for case, grid in Plan().cases(CLAIMS["classics"], BASE).items():
        spent = select(runs, grid).pivot(index="seed", columns="method", values="evaluations")
        assert spent.drop(columns="EMRP").max(axis=1).equals(spent["EORP"]), case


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
    f = solvers.solver(method + protocol.LONG_STEPS, BASE, case, "EORP's cost")(case.problem, seed=1).objectives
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
def runs():
    return stored.read()


@pytest.mark.slow
def test_the_page_follows_from_the_stored_runs(runs):
    values, ledger = defaults(NOTEBOOKS / "07_replication.ipynb"), Ledger(runs, Plan())
    given = {"first_seed": values["seed"], "seeds": values["seeds"], "side_seeds": values["side_seeds"]}
    assert Plan(tuple(values["users"]), **given) == ledger.plan
    assert len(select(runs, ledger.plan.grid())) == len(ledger.plan.grid()) == len(runs)
    assert (FIGURES / "ledger.md").read_text(encoding="utf-8") == report.page(ledger)


@pytest.mark.slow
def test_a_ledger_with_other_values_has_its_tables_but_none_of_our_findings_or_remarks(runs):
    page = report.page(Ledger(runs, SMALL))
    assert "| EMRP on the budget |" in page
    for remark in report.words("findings"), *report.OUR_REMARKS.findall(report.words("page")):
        assert remark[:20] not in page


def test_the_sample_repeats_each_setting_more_than_once():
    plan = Plan()
    sample = pd.DataFrame(list(plan.sample(plan.grid())))
    assert set(solvers.SOLVERS) - set(sample.method) == {"NSGA-II"}
    assert sample.value_counts("method").min() >= 2  # one run that differs is forgiven
    waits = sample.query("method == 'EMRP'").setting.str.extract(r"birth_every=(\w+)")[0].value_counts()
    assert len(waits) == len(protocol.WAITS) + 1
    assert waits.min() >= 2


@pytest.mark.slow
def test_the_stored_runs_of_nsga2_are_repeatable_and_scored_as_in_notebook_06(runs):
    grid = {run: reading for run, reading in SMALL.on_the_budget().items() if run.method == "NSGA-II"}
    fresh = stored.compute(SMALL, grid, workers=1)
    assert fresh.hypervolume_of_ten.to_numpy() == pytest.approx(select(runs, grid).hypervolume_of_ten, rel=0.005)
    problem, nsga2 = cases.case("fitted", 4).problem, load_methods(ROOT / "examples/methods.py")["NSGA-II"]
    ours = solvers.SOLVERS["NSGA-II"](problem, seed=1, max_evaluations=550)
    assert ours.objectives == pytest.approx(on_a_budget("NSGA-II", nsga2, problem, 1, 550).objectives)


@pytest.mark.slow
def test_a_changed_solver_is_noticed_but_one_tipped_run_is_not(runs, monkeypatch):
    grid = {run: reading for run, reading in SMALL.grid().items() if run[::3] == ("table", "EMRP") and run.seed == 1}
    fresh = stored.compute(SMALL, grid, workers=1)
    stored.verify(fresh.assign(hypervolume=fresh.hypervolume * (1 + 0.1 * (fresh.index == 0))), runs)

    def emrp(problem, **options):
        return pl.emrp(problem, **options | {"draws": 50})

    monkeypatch.setitem(solvers.SOLVERS, "EMRP", emrp)
    changed = stored.compute(SMALL, grid, workers=1)
    with pytest.raises(stored.StaleRunsError, match="out of date"):
        stored.verify(changed, runs)


@pytest.mark.parametrize(("first_seed", "recompute", "made"), [(1, False, set()), (8, False, {9}), (1, True, {1, 2})])
def test_only_the_runs_that_match_are_reused(runs, monkeypatch, first_seed, recompute, made):
    def compute(plan, grid, log=False, **_):
        if log:
            return pd.DataFrame(list(grid), columns=KEY).assign(hypervolume=-1.0)
        checked.extend(grid)
        return select(runs, grid)

    plan, checked = replace(SMALL, first_seed=first_seed), []
    monkeypatch.setattr(stored, "compute", compute)
    used = select(stored.gather(plan, runs, recompute=recompute), plan.grid())
    assert len(used) == len(plan.grid())
    assert set(used.seed[used.hypervolume < 0]) == made
    assert {run.method for run in checked} == (set() if recompute else set(solvers.SOLVERS) - {"NSGA-II"})


def test_the_command_on_the_page_takes_every_value(monkeypatch):
    monkeypatch.chdir(ROOT)
    (line,) = [line for line in report.words("page").splitlines() if line.startswith("./run_all.sh ledger")]
    plan = command.plan_for(command.parser().parse_args(shlex.split(line)[2:]))
    assert (plan.users, plan.main) == ((12,), "supplied")
    assert plan.readings == {
        REGULAR_BIRTHS: replace(MAIN[REGULAR_BIRTHS], radius=0.02, growth=0.5, birth_every=6),
        MANY_STARTS: replace(BASE, radius=0.02, growth=0.5),
    }
    assert all(f"`--{name.replace('_', '-')}`" in report.words("page") for name in command.VALUES)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--radius 0.02", "--out"),
        ("--birth-every 0 --out x", "--birth-every must be"),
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
    (tmp_path / "users.csv").write_text(
        "tx_km,rx_km,class\n3,4,1\n15,12,1\n9,11,2\n6,8,3\n7,5,2\n"
    )  # not a published size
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


def test_the_stored_runs_are_found_from_any_folder(runs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert stored.read().equals(runs)
    for number in "07", "08":
        (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
        code = [cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
        assert "../" not in "".join(code)
