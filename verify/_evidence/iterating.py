"""Runs the paper's iteration within a time limit, on the problems to which it applies."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from .._model.diagnosis import Diagnosis
from .._model.errors import InputError
from .._model.paper import require_paper_dynamics
from .._model.problem import Problem
from .._model.results import Iteration, Region
from .._runtime.deadline import Deadline
from .._runtime.worker import follow, keeping

MAX_ITERATIONS = 1000
_OPERATORS = {
    ("perfect", False): "g",
    ("perfect", True): "G",
    ("persistent", False): "f",
    ("persistent", True): "F",
}
"""The paper's letters, by the prediction and by whether hulls are taken."""


def iterate(
    problem: Problem,
    *,
    operator: str | None = None,
    max_iterations: int = MAX_ITERATIONS,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Iteration:
    """The work of `verify.iterate`."""
    require_paper_dynamics(problem, "the iteration is")
    if problem.transitions is not None:
        raise InputError("transitions: the paper's iteration lets any set follow any; use bound")
    for name, feasible in problem.sets.items():
        if not feasible.has_exact_cells:
            raise InputError(
                f"sets.{name}: the paper's operators cannot take this {feasible.key} exactly; use bound"
            )
    if type(max_iterations) is not int or max_iterations < 0:
        raise InputError(f"max_iterations: {max_iterations!r} is not a whole number")
    operator = operator or _OPERATORS[problem.prediction, bool(problem.convex)]
    if operator not in _OPERATORS.values():
        raise InputError(f"operator: {operator!r} is none of g, G, f and F")
    if (operator in "fF") != problem.persistent:
        problem = replace(
            problem, prediction="perfect" if problem.persistent else "persistent", initial_is_state=False
        )
    deadline = Deadline(time_limit)
    latest = Iteration(operator, False, 0, (), Region((), ()), diagnosis=Diagnosis("time_limit"))

    def work() -> Iterator[Iteration]:
        from .._iteration.loop import reports

        return reports(problem, operator, max_iterations, deadline)

    def keep(iteration: Iteration) -> None:
        nonlocal latest
        latest = iteration
        if progress:
            progress(f"iteration {iteration.iterations}, {len(iteration.region.vertices)} vertices")

    def interrupted() -> Iteration:
        diagnosis = latest.diagnosis and replace(latest.diagnosis, stopped_by="interrupt")
        return replace(latest, problem=problem, diagnosis=diagnosis)

    with keeping(interrupted):
        follow(work, keep, deadline, apart=progress is not None)
    return replace(latest, problem=problem)
