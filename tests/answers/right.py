"""Right answers in other styles than the solutions'."""

RIGHT = [
    (
        "fair_step",
        """
def fair_step(objectives, x, tried):
    best, most = x, 0
    for y in tried:
        if dominates(objectives(y), objectives(x)) and min(objectives(y) - objectives(x)) > most:
            best, most = y, min(objectives(y) - objectives(x))
    return best
""",
    ),
    ("fair_step", "lambda f, x, tried: max([x, *tried], key=lambda y: min(f(y) - f(x))).tolist()"),
    ("fair_step", "lambda f, x, tried: (rows := np.vstack([x, tried]))[(f(rows) - f(x)).min(axis=1).argmax()]"),
    ("distance_left", "lambda points, targets: max(min(math.dist(p, t) for t in targets) for p in points)"),
    ("distance_left", "lambda p, s: max(np.hypot(s[:, 0] - x1, s[:, 1] - x2).min() for x1, x2 in p)"),
    (
        "distance_left",
        """
def distance_left(points, pareto_set):
    worst = 0
    for i in range(len(points)):
        nearest = float("inf")
        for row in pareto_set:
            nearest = min(nearest, ((points[i] - row) ** 2).sum())
        worst = max(worst, nearest)
    return worst**0.5
""",
    ),
    (
        "first_failure",
        """
def first_failure(build):
    low, high = 1, 1024
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if fails(build, middle) else (middle + 1, high)
    return low
""",
    ),
    (
        "first_failure",
        """
def first_failure(build):
    users = 1
    while True:
        try:
            build(users).least_powers()
        except Exception:
            break
        users += 1
    return users
""",
    ),
    (
        "first_failure",
        """
def first_failure(build, users=1):
    return users if fails(build, users) else first_failure(build, users + 1)
""",
    ),
    (
        "first_failure",
        """
def first_failure(build):
    high = 1
    while not fails(build, high):
        high *= 2
    return next(users for users in np.arange(high // 2 + 1, high + 1) if fails(build, users))
""",
    ),
    ("first_failure", "lambda build: bisect.bisect(range(10**6), False, lo=1, key=lambda k: fails(build, k))"),
    ("first_failure", "lambda build: min(users for users in range(1, 129) if fails(build, users))"),
    ("first_failure", "lambda build: next(users + 1 for users in range(150, 0, -1) if not fails(build, users))"),
    ("power_update", "lambda p, sinr, db: [a * 10 ** (c / 10) / b for a, b, c in zip(p, sinr, db)]"),
    ("power_update", "lambda p, sinr, db: p * 10 ** ((db - 10 * np.log10(sinr)) / 10)"),
    ("own_score", "lambda points: hypervolume(points, (min(points[:, 0]), min(points[:, 1])))"),
    ("own_score", "lambda points: pl.hypervolume(points - points.min(axis=0), (0, 0))"),
    (
        "own_score",
        """
def own_score(points):
    rows = sorted(map(tuple, points))
    return sum((f - before) * (g - rows[-1][1]) for (before, _), (f, g) in itertools.pairwise(rows))
""",
    ),
    ("losses", "lambda p, r: [hypervolume(p, r) - hypervolume(p[np.arange(len(p)) != i], r) for i in range(len(p))]"),
    (
        "losses",
        """
def whole(points, reference):
    return pl.hypervolume(points, reference)

def losses(points, reference):
    rows = points.tolist()
    return tuple(whole(rows, reference) - whole(rows[:i] + rows[i + 1 :], reference) for i in range(len(rows)))
""",
    ),
    (
        "losses",
        """
def losses(points, reference):
    order, lost = points[:, 0].argsort(), np.empty(len(points))
    f, g = points[order].T
    lost[order] = np.diff(f, prepend=reference[0]) * -np.diff(g, append=reference[1])
    return lost
""",
    ),
    ("range_scales", "lambda front: np.ptp(front, axis=0)"),
    ("range_scales", "lambda front: (max(front[:, 0]) - min(front[:, 0]), max(front[:, 1]) - min(front[:, 1]))"),
    ("range_scales", "lambda front: [sorted(column)[-1] - sorted(column)[0] for column in zip(*front)]"),
    ("chebyshev", "lambda values, w, ideal: [-max(w * (ideal[0] - f), (1 - w) * (ideal[1] - g)) for f, g in values]"),
    ("chebyshev", "lambda v, w, ideal: np.minimum(w * (v[:, 0] - ideal[0]), (1 - w) * (v[:, 1] - ideal[1]))"),
    (
        "good_enough",
        """
def good_enough(snapshot, true_front):
    if pl.hypervolume_share(snapshot.objectives, true_front) >= 0.9:
        return True
""",
    ),
    (
        "good_enough",
        """
def good_enough(snapshot, true_front):
    print(snapshot.iterations)
    if pl.hypervolume_share(snapshot.objectives, true_front) < 0.9:
        return False
    return True
""",
    ),
    ("good_enough", "lambda *given: np.greater(share(*given), 0.9)"),
    ("many_weights", "lambda problem, count, seed: pl.ws_hc(problem, **{'seed': seed, 'weights': int(count)})"),
    ("many_weights", "lambda problem, count, seed: solvers[3](problem, weights=count, seed=seed, history=True)"),
    ("many_weights", "lambda problem, count, seed: pl.ws_hc(problem, weights=count, seed=seed, radius=0.05)"),
    ("equal_budget", "lambda p, b, s: tuple(solve(p, max_evaluations=b, seed=s) for solve in reversed(solvers))"),
    ("equal_budget", "lambda p, b, s: list(map(lambda solve: solve(p, max_evaluations=b, seed=s), solvers))"),
    (
        "equal_budget",
        """
def equal_budget(problem, budget, seed):
    options, results = readings.options("fitted to Table I", len(problem.lower)), []
    for name, solver in zip(("EMRP", "EORP", "WS-PSO", "WS-HC"), solvers):
        results.append(solver(problem, seed=seed, max_evaluations=budget, **options[name]))
    return results
""",
    ),
]

# The solution with other words in one place.
NEW_POWERS = "p * 10 ** (target_db / 10) / sinr"
VARIANTS = [
    ("power_update", NEW_POWERS, f"np.clip({NEW_POWERS}, pair.p_min_w, pair.p_max_w)"),
    ("power_update", NEW_POWERS, f"np.minimum({NEW_POWERS}, 0.0375)"),
    ("first_failure", "itertools.count(1)", "range(2, 200)"),
    ("first_failure", "itertools.count(1)", "range(1, 100)"),
    ("first_failure", "return users", "return len(build(users))"),
    ("fair_step", "dominates(there, here)", "(there > here).all(axis=1)"),
    ("chebyshev", "(ideal - values)", "abs(values - ideal)"),
]
