"""The problems that the conjecture speaks of: lists of points, under the paper's default dynamics.

No other module of this package looks at the dynamics or at the kind of a set.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .._model.paper import require_paper_dynamics
from .._model.problem import Name, Problem
from .._model.sets import FeasibleSet, Points


def _check_dynamics(problem: Problem) -> None:
    """Every key must be at its default, so a new kind of dynamics is refused without a change here."""
    if problem.prediction != "perfect":
        raise InputError(
            f"prediction: the conjecture is about perfect prediction, and this is {problem.prediction}"
        )
    require_paper_dynamics(problem, "the conjecture is")
    if any(set(problem.successors(name)) != set(problem.sets) for name in problem.sets):
        raise InputError("transitions: the conjecture lets any set follow any; leave them out")


def _listed(name: Name, feasible: FeasibleSet) -> set[Point]:
    if not feasible.is_listed:
        raise InputError(
            f"sets.{name}: the conjecture is about listed points, and this {feasible.key} is not a list"
        )
    return set(feasible.hull_points)


def setpoints(problem: Problem) -> dict[Name, Vertices]:
    """The points of each set, in order. Refuses a problem about which the conjecture says nothing."""
    _check_dynamics(problem)
    return {name: tuple(sorted(_listed(name, feasible))) for name, feasible in problem.sets.items()}


def problem_of(sets: Iterable[Iterable[Sequence[int | Fraction]]], start: Point | None = None) -> Problem:
    """The problem with these lists of points, whose first error is `start` or else zero."""
    listed = []
    for points in sets:
        distinct = {tuple(map(Fraction, point)) for point in points}
        listed.append(Points(tuple(sorted(distinct))))
    initial = ((start,),) if start and any(start) else None
    return Problem(dict(enumerate(listed)), initial=initial)
