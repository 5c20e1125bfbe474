"""Runs the paper's iteration within a time limit, on the problems to which it applies."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from .._model.diagnosis import Diagnosis
from .._model.errors import InputError
from .._model.paper import require_paper_dynamics
from .._model.problem import Problem
from .._model.results import Iteration, Region
from .._model.sets import FeasibleSet, Heaters, Polytope, Union
from .._runtime.deadline import Deadline
from .._runtime.worker import follow, keeping

MAX_ITERATIONS = 1000


def _is_exact_on(feasible: FeasibleSet) -> bool:
    """Above one dimension, the cells between a polytope and another part of a union are curved."""
    if isinstance(feasible, Union) and len(feasible.parts) > 1 and feasible.dimension > 1:
        return not any(isinstance(part, Polytope) for part in feasible.parts)
    return not isinstance(feasible, Heaters)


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
        if not _is_exact_on(feasible):
            raise InputError(f"sets.{name}: the paper's operators cannot be applied exactly to it; use bound")
    if type(max_iterations) is not int or max_iterations < 0:
        raise InputError(f"max_iterations: {max_iterations!r} is not a whole number")
    operator = operator or "gGfF"[2 * problem.persistent + bool(problem.convex)]
    if operator not in list("gGfF"):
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
