"""EMRP in plain NumPy, to copy and change. As it stands, it makes the very moves of Table I's EMRP.

A point is a row u in the unit box, with its two objectives f, which are both maximised. See docs/building.md.
"""

import numpy as np


def starts(evaluate, rng, n, options):
    """Algorithm 2, lines 1 to 9: draw random points, and keep the feasible ones that no other dominates."""
    u, f = evaluate(rng.random((options["draws"], n)))
    order = np.arange(len(u)) if options["one_pass"] else np.lexsort((-f[:, 1], -f[:, 0]))
    kept = []
    for i in order:  # in order of falling f[0], no later point can dominate an earlier one
        if np.isfinite(f[i]).all() and not (f[kept] >= f[i]).all(axis=1).any():
            kept.append(i)
    return [(u[i], f[i]) for i in (kept if options["one_pass"] else kept[::-1])]


def neighbours(rng, u, options):
    """The trust region: points drawn evenly from the ball around u."""
    directions = rng.standard_normal((options["neighbours"], len(u)))
    lengths = options["radius"] * rng.random(len(directions)) ** (1 / len(u))
    return u + directions * (lengths / np.sqrt(np.einsum("ij,ij->i", directions, directions)))[:, None]


def choice(gains, goal, scales):
    """The row of the neighbour to move to, or None. `gains` has what each would add to the two objectives."""
    no_loss = (gains >= 0).all(axis=1)
    scores = np.where(no_loss, gains @ (1 / scales), 0)  # a walker takes the largest sum that loses in neither
    if goal is not None:
        scores = gains[:, goal]  # a seeker looks at its own objective alone
    return scores.argmax() if scores.max() > 0 else None


def births(walkers, seekers, waited, options):
    """The new walkers, `waited` iterations after the last ones. The default reading waits 5; the paper prints k."""
    k = len(walkers)
    return list(seekers) if waited == (options["birth_every"] or k) and k < options["k_max"] else []


def my_emrp(problem, seed, settings):
    """The evolution, with the line numbers of Algorithm 1. It yields its points after each iteration."""
    options, rng = settings["EMRP"], np.random.Generator(np.random.SFC64(seed))
    if options["redraw"]:
        raise ValueError("this reading draws again for each infeasible draw, which starts() does not do")

    def powers(u):
        return np.minimum(problem.lower + u * (problem.upper - problem.lower), problem.upper)

    def evaluate(u):
        u = u.clip(0, 1)
        f, constraints = problem.evaluate(powers(u))
        return u, np.where((constraints <= 0).all(axis=1)[:, None], f, -np.inf)  # an infeasible point is the worst

    def step(point, goal=None):
        u, f = evaluate(neighbours(rng, point[0], options))
        row = choice(f - point[1], goal, problem.scales)
        return point if row is None else (u[row], f[row])

    walkers = starts(evaluate, rng, len(problem.lower), options)  # x^1 ... x^k
    if not walkers:
        raise ValueError("no draw is feasible; on this network, starts() needs another way to a feasible point")
    seekers = [max(walkers, key=lambda point: point[1][goal]) for goal in (0, 1)]  # line 2: x^f and x^g
    waited, settled = 0, False
    while not settled:  # line 3
        before = [u for u, _ in seekers + walkers]
        waited += 1  # line 4
        walkers = [step(point) for point in walkers]  # lines 5 to 12
        seekers = [step(point, goal) for goal, point in enumerate(seekers)]  # lines 13 to 24
        if born := births(walkers, seekers, waited, options):  # lines 25 to 32
            walkers, waited = walkers + born, 0
        now = np.array([u for u, _ in seekers + walkers])
        settled = np.array_equal(now, before)  # nothing moved, and nothing is new
        yield powers(now)


METHODS = {"My EMRP": my_emrp}
