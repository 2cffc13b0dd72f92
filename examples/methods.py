"""A method of one's own for the paper's experiment: pymoo's NSGA-II. See docs/building.md.

./run_all.sh paper --set methods=examples/methods.py --out my-paper
"""

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize


def nsga2(problem, seed, max_evaluations=None):
    """pymoo's defaults, with a population of 100. Unless it is given a budget, it spends 500 evaluations a user."""
    users = len(problem.lower)

    class Network(Problem):
        def _evaluate(self, x, out):
            objectives, constraints = problem.evaluate(x)
            out["F"], out["G"] = -objectives, constraints  # pymoo minimises

    network = Network(n_var=users, n_obj=2, n_ieq_constr=2 * users, xl=problem.lower, xu=problem.upper)
    result = minimize(network, NSGA2(), ("n_eval", max_evaluations or 500 * users), seed=seed)
    return result.pop.get("X")  # a row of powers for each point


METHODS = {"NSGA-II": nsga2}
