"""Every measured figure of the docs, made from the stored results. A page names the place of each in a comment."""

import json
import re
from collections import Counter
from collections.abc import Iterable

import pandas as pd

from . import bbob, tables
from .peers import OURS, OURS_RANDOM
from .problems import RESULTS, SMALL, SMALL_HELD_OUT
from .runs import TARGET
from .studies import DEAR, LAYOUTS, RACED, committed
from .tables import MARGIN, count, markdown, medians, rough, signed

PAGES = (RESULTS.parent / "README.md", RESULTS.parent / "docs" / "adaptive.md", RESULTS / "README.md")
QUOTED = DEAR[1:]  # at 10 evaluations Optuna is still drawing random points
GP = "Optuna GP"


def on(study: str, *problems: str) -> pd.DataFrame:
    runs = committed(study)
    return runs[runs.problem.isin(problems)]


def suites() -> pd.DataFrame:
    return pd.concat([committed("standard"), committed("held_out")])


def listed(words: Iterable[str]) -> str:
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def crowded_line() -> str:
    costs = tables.race_costs(on("race", "crowded 32"))
    peers = costs.drop(tables.NO_PEERS, errors="ignore").sort_values()
    evolutionary = peers[~peers.index.str.startswith("SLSQP")]
    return (
        f"**Crowded network** (32 users, binding constraints): {TARGET} of the best known hypervolume takes "
        f"{count(costs[OURS])} evaluations, or {count(costs[OURS_RANDOM])} from a random start. The strongest peer, "
        f"SciPy's SLSQP, takes {count(peers['SLSQP'])} and {count(peers['SLSQP, random start'])}; the best "
        f"evolutionary one ({evolutionary.index[0]}) takes {count(evolutionary.iloc[0])}."
    )


def bbob_line() -> str:
    told, untold = (tables.bbob_leads(committed("bbob"), value).to_numpy() for value in ("solved", bbob.LONG_RUN))
    return (
        f"**bbob-biobj** ({len(bbob.FUNCTIONS)} functions, {listed(map(str, bbob.DIMENSIONS))} variables, "
        f"{bbob.BUDGETS[0]} to {bbob.BUDGETS[-1]:,} evaluations for each): the strongest peer is the "
        f"{bbob.VIRTUAL_BEST}, the best of 15 entrants on each target. In one long run, as they had, our part of the "
        f"targets differs from its by {signed(untold.min())} to {signed(untold.max())}. Told the budget, which they "
        f"were not, ours leads by up to {told.max():.2f}."
    )


def small_line() -> str:
    runs = on("small", *SMALL_HELD_OUT)
    duels, ratio = tables.duels(runs).loc[list(QUOTED)], tables.cpu_ratios(runs, GP, QUOTED).min()
    ours, theirs = (" / ".join(duels[side].map("{:.2f}".format)) for side in ("ours", "theirs"))
    return (
        f"**Small budgets** ({len(SMALL_HELD_OUT)} designs that it was not tuned on): at "
        f"{' / '.join(map(str, QUOTED))} evaluations its mean share is {ours}, and that of the strongest peer, "
        f"{' or '.join(duels.peer.unique())}, {theirs}. "
        f"{GP} takes at least {rough(ratio)} times the CPU time."
    )


def dearer_networks() -> dict[str, list[str]]:
    """For each SLSQP, the networks on which it reaches TARGET before ours does from the same start."""
    costs = medians(committed("networks"), "to_target")
    return {peer: list(costs.index[costs[peer] < costs[ours]]) for ours, peer in tables.SAME_START.items()}


def lost_budgets() -> dict[str, pd.DataFrame]:
    """On the designs and on each raced network, the `duels` that ours loses."""
    groups = {"the small designs": committed("small")} | {name: on("race", name) for name in RACED}
    duels = {name: tables.duels(runs) for name, runs in groups.items()}
    return {name: table[table.lead < -MARGIN] for name, table in duels.items()}


def loss_line() -> str:
    dearer, raced = dearer_networks(), medians(committed("networks"), "to_target").SLSQP.count()
    lost = [table for name, table in lost_budgets().items() if name in RACED and len(table)]
    beaten = tables.weak_spots(suites())["Behind the best peer"]
    return (
        f"**Where it loses:** SLSQP reaches {TARGET} sooner on {len(dearer['SLSQP'])} of {raced} networks from the "
        f"centre of the box, and on {len(dearer['SLSQP, random start'])} from a random start. "
        + (f"With 32 users, peers lead at budgets of up to {max(pd.concat(lost).index)}. " if lost else "")
        + f"At 10,000 evaluations an evolutionary peer leads on {len(beaten)} of {suites().problem.nunique()} test "
        f"problems{f' ({listed(beaten)})' if beaten else ''}."
    )


def by_size(networks: list[str]) -> list[str]:
    """Each kind and size once, with how many of its layouts are among `networks`."""
    counts = Counter(name.partition(" layout")[0] for name in networks)
    return [f"{name} ({found} of {len(LAYOUTS)} layouts)" for name, found in counts.items()]


def losses() -> list[str]:
    lines = [f"{peer}: fewer evaluations on {listed(by_size(at))}." for peer, at in dearer_networks().items() if at]
    for name, lost in lost_budgets().items():
        cases = [f"{row.peer} at {row.Index:,} ({row.theirs:.3f} against {row.ours:.3f})" for row in lost.itertuples()]
        lines += [f"On {name}, a peer leads at some budgets: {listed(cases)}."] if cases else []
    for n, leads in tables.bbob_leads(committed("bbob"), bbob.LONG_RUN).iterrows():
        cases = [f"{budget:,} n" for budget in leads.index[leads < 0]]
        if cases:
            lines.append(f"On bbob-biobj in {n} variables, the virtual best leads our long run at {listed(cases)}.")
    spots = tables.weak_spots(suites())
    return lines + [f"{trouble}, at 10,000 evaluations: {listed(names)}." for trouble, names in spots.items() if names]


def bullets(lines: list[str]) -> str:
    return "\n".join(f"- {line}" for line in lines)


def hardware() -> str:
    facts = json.loads((RESULTS / "hardware.json").read_text(encoding="utf-8"))
    versions = ", ".join(f"{name} {version}" for name, version in facts["versions"].items())
    return f"One of {facts['cores']} cores of an {facts['processor']}; {versions}."


def sections() -> dict[str, str]:
    """Each text and table, by the name of its place."""
    small, networks = committed("small"), committed("networks")
    with_own_seeds = {
        "race_paper": tables.race_table(on("race", "paper 32")),
        "race_crowded": tables.race_table(on("race", "crowded 32")),
        "small": tables.budget_table(on("small", *SMALL)),
        "small_held_out": tables.budget_table(on("small", *SMALL_HELD_OUT)),
        "designs": tables.design_table(small, QUOTED),
        "small_cpu": tables.cpu_table(small, [GP, "Optuna TPE"], QUOTED),
        "network_shares": tables.network_shares(networks),
        "bbob_ablation": tables.bbob_ablation_table(committed("bbob_ablation")),
        "bbob": tables.bbob_table(committed("bbob")),
    }
    made_of = {
        "clock": (tables.clock_table, committed("clock")),
        "network_costs": (tables.network_costs, networks),
        "standard": (tables.suite_table, committed("standard")),
        "held_out": (tables.suite_table, committed("held_out")),
        "start": (tables.share_table, committed("start")),
        "ablation": (tables.ablation_shares, committed("ablation")),
        "small_ablation": (tables.ablation_shares, committed("small_ablation")),
        "units": (tables.share_table, committed("units")),
    }
    return {
        "headline": bullets([crowded_line(), bbob_line(), small_line(), loss_line()]),
        "losses": bullets(losses()),
        "hardware": hardware(),
        **{name: markdown(table) for name, table in with_own_seeds.items()},
        **{name: f"{markdown(table(runs))}\n\n{tables.seeds(runs)}" for name, (table, runs) in made_of.items()},
    }


def filled(page: str) -> str:
    """`page` with the stored results between each <!-- NAME --> of ours and the next <!-- end -->."""
    texts = sections()
    place = rf"(?s)<!-- ({'|'.join(texts)}) -->.*?<!-- end -->"
    return re.sub(place, lambda found: f"<!-- {found[1]} -->\n{texts[found[1]]}\n\n<!-- end -->", page)
