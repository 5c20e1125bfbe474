"""`iterate`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from .._formats.load import load
from .._model.errors import InputError
from .._model.results import Iteration, Region
from .._model.sets import Heaters, Polytope, Union
from .._runtime.worker import follow

MAX_ITERATIONS = 1000


def iterate(
    problem: Any,
    *,
    operator: str | None = None,
    max_iterations: int = MAX_ITERATIONS,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Iteration:
    """The paper's iteration, with the defaults of its authors' program. `bound` is faster, and certified."""
    problem = load(problem)
    if problem.transitions is not None:
        raise InputError("transitions: the paper's iteration lets any set follow any; use bound")
    for name, feasible in problem.sets.items():
        curved = isinstance(feasible, Union) and len(feasible.parts) > 1 and problem.dimension > 1
        if isinstance(feasible, Heaters) or (curved and any(isinstance(p, Polytope) for p in feasible.parts)):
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
    latest = Iteration(operator, False, 0, (), Region((), ()))

    def work() -> Iterator[Iteration]:
        from .._reach.iteration import iterates

        return iterates(problem, operator, max_iterations)

    def keep(iteration: Iteration) -> None:
        nonlocal latest
        latest = iteration
        if progress:
            progress(f"iteration {iteration.iterations}, {len(iteration.region.vertices)} vertices")

    follow(work, keep, time_limit, apart=progress is not None)
    return latest
