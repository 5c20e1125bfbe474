"""Whether a problem's sets are convex and nested, for all members of its families."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import combinations_with_replacement

from .._model.errors import InternalError
from .._model.exact import Point, point_text, text
from .._model.problem import Name, Problem
from .._model.sets import Family, FeasibleSet, Heaters, Points, Polytope, Union
from .hulls import Hull, convex_parts, in_range, member_rows, requests, satisfies
from .proving import follows
from .terms import Term, Terms, every, negation, some, vector


def _parts(feasible: Points | Polytope | Union) -> list[Hull]:
    return convex_parts(feasible if isinstance(feasible, Union) else Union((feasible,)))


def _holds(
    feasible: Points | Polytope | Union | Family, parameter: Term, points: Iterable[Terms]
) -> list[Term]:
    if not isinstance(feasible, Family):
        parts = _parts(feasible)
        return [some(part.holds(point) for part in parts) for point in points]
    return [satisfies(member_rows(feasible, parameter), point) for point in points]


def _in_range(feasible: FeasibleSet, parameter: Term) -> Term:
    return in_range(feasible, parameter) if isinstance(feasible, Family) else True


def _example(formula: Term) -> dict[str, Fraction] | None:
    decision = follows(formula, False)
    if decision.verdict == "unknown":
        raise InternalError("z3 gave up on a linear question")
    return dict(decision.witness) if decision.verdict == "refuted" else None


def _member(name: Name, parameter: Fraction | None) -> str:
    return f"set {name!r}" + ("" if parameter is None else f" at parameter {text(parameter)}")


def not_convex(problem: Problem) -> str | None:
    """A witness in words, or None if every set is convex."""
    for name, feasible in problem.sets.items():
        hole: Point | None = None
        if isinstance(feasible, Heaters):
            hole = (-min(feasible.powers) / 2,)
        elif not isinstance(feasible, Family):
            point = vector("a", problem.dimension)
            (feasible_there,) = _holds(feasible, "t", [point])
            if found := _example(every([requests(feasible).holds(point), negation(feasible_there)])):
                hole = tuple(found[str(c)] for c in point)
        if hole is not None:
            return f"{point_text(hole)} is in the hull of set {name!r} but not in the set"
    return None


def not_nested(problem: Problem) -> str | None:
    """A witness in words, or None if of any two sets one holds the other."""
    a, b = vector("a", problem.dimension), vector("b", problem.dimension)
    for (first, one), (second, other) in combinations_with_replacement(problem.sets.items(), 2):
        if isinstance(one, Heaters) or isinstance(other, Heaters):
            name = first if isinstance(one, Heaters) else second
            return (
                f"in set {name!r}, the members with all heaters locked on and all locked off share no point"
            )
        if first == second and not isinstance(one, Family):
            continue
        (a_in_one, b_in_one), (a_in_other, b_in_other) = _holds(one, "s", [a, b]), _holds(other, "t", [a, b])
        apart = [a_in_one, negation(a_in_other), b_in_other, negation(b_in_one)]
        if found := _example(every([_in_range(one, "s"), _in_range(other, "t"), *apart])):
            p, q = (point_text(tuple(found[str(c)] for c in point)) for point in (a, b))
            left, right = _member(first, found.get("s")), _member(second, found.get("t"))
            return f"of {left} and {right}, only the first holds {p}, and only the second {q}"
    return None
