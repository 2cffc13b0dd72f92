"""The one door from the core to the extras: a run loads the workers or the journal only if its options ask for them."""

from ..problem import Problem
from .evaluator import Evaluator
from .options import DEFAULTS, Options
from .run import Run


def new_run(method: str, problem: Problem, options: Options, once: bool = False) -> Run:
    """A run of the solver called `method`. With `once`, it evaluates no point twice."""
    if not isinstance(problem, Problem):
        raise ValueError(
            f"problem must be a paretolib.Problem, got {type(problem).__name__}; "
            "see network.problem() and Problem.from_pymoo"
        )
    if unknown := sorted(options.keys() - DEFAULTS.keys()):
        raise TypeError(f"{method} got an unexpected keyword argument {unknown[0]!r}")
    options = DEFAULTS | options
    workers, timeout = options["workers"], options["timeout"]
    if type(workers) is int and workers == 1 and timeout is None:
        evaluator = Evaluator(problem, options["catch"])
    else:
        from ..extras.workers.evaluator import ParallelEvaluator

        evaluator = ParallelEvaluator(problem, options["catch"], workers, timeout)
    if options["journal"] is None:
        return Run(method, problem, evaluator, options, once)
    from ..extras.journal.run import JournalledRun

    return JournalledRun(method, problem, evaluator, options, once)
