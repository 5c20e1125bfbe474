"""Whether a problem's sets are convex and nested, for all members of its families."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import combinations_with_replacement

from .._model.errors import InternalError
from .._model.exact import Point
from .._model.problem import Name, Problem
from .._model.sets import Disc, DiscMember
from .._model.units import either_text
from .._model.words import exact_number, exact_point
from .proving import follows
from .sets import encode
from .sets.discs import variables_of
from .sets.encoding import SetEncoding
from .sets.sums import EitherEncoding
from .terms import ZERO, Term, Terms, compare, every, minus, negation, smaller, some, vector


def _example(formula: Term) -> Mapping[str, Fraction] | None:
    decision = follows(formula, False)
    if decision.verdict == "unknown":
        raise InternalError("z3 gave up on a linear question")
    return decision.witness if decision.verdict == "refuted" else None


def _value(point: Terms, example: Mapping[str, Fraction]) -> Point:
    return tuple(example[str(coordinate)] for coordinate in point)


def _encodings(problem: Problem) -> dict[str, SetEncoding]:
    """By their names in words. Each member of a sum has its own."""
    found: dict[str, SetEncoding] = {}
    for name, feasible in problem.sets.items():
        encoding = encode(feasible)
        members = encoding.members if isinstance(encoding, EitherEncoding) else {(): encoding}
        found |= {f"set {name!r}{either_text(problem, name, either)}": own for either, own in members.items()}
    return found


def _member_text(name: str, parameter: Fraction | None) -> str:
    return name + ("" if parameter is None else f" at parameter {exact_number(parameter)}")


def _hole(feasible: SetEncoding, point: Terms) -> Point | None:
    """A point of some member's hull that is not in that member."""
    if not feasible.parts:
        return feasible.hole_in_a_member
    example = _example(every([feasible.hull.contains(point), negation(feasible.contains(point, "t"))]))
    return _value(point, example) if example else None


def not_convex(problem: Problem) -> str | None:
    """A witness in words, or None if every set is convex."""
    for name, feasible in _encodings(problem).items():
        if hole := _hole(feasible, vector("a", problem.dimension)):
            return f"{exact_point(hole)} is in the hull of {name} but not in the set"
    return None


def _reaches(parameter: str) -> list[Term]:
    """Of a disc's member: its radius, and how far it extends to either side. They order members by size."""
    radius, p_min, p_max = variables_of(parameter)
    return [radius, smaller(radius, minus(ZERO, p_min)), smaller(radius, p_max)]


def discs_not_nested(discs: Mapping[Name, Disc]) -> str | None:
    """As `not_nested`. Points on circles would be irrational, so the witness is just two members."""
    pairs = list(zip(_reaches("s"), _reaches("t"), strict=True))
    crossing = [some(compare(a, "<", b) for a, b in pairs), some(compare(b, "<", a) for a, b in pairs)]
    for (first, one), (second, other) in combinations_with_replacement(discs.items(), 2):
        if example := _example(every([encode(one).in_force("s"), encode(other).in_force("t"), *crossing])):
            left, right = (DiscMember(*(example[v] for v in variables_of(own))).words for own in "st")
            return f"of set {first!r} at {left} and set {second!r} at {right}, neither holds the other"
    return None


def not_nested(problem: Problem) -> str | None:
    """A witness in words, or None if of any two sets one holds the other."""
    sets = _encodings(problem)
    for name, feasible in sets.items():
        if feasible.disjoint_members:
            return f"in {name}, {feasible.disjoint_members} share no point"
    a, b = vector("a", problem.dimension), vector("b", problem.dimension)
    for (first, one), (second, other) in combinations_with_replacement(sets.items(), 2):
        if first == second and one.parts:
            continue
        only_in_one = [one.contains(a, "s"), negation(other.contains(a, "t"))]
        only_in_other = [other.contains(b, "t"), negation(one.contains(b, "s"))]
        if example := _example(every([one.in_force("s"), other.in_force("t"), *only_in_one, *only_in_other])):
            left, right = _member_text(first, example.get("s")), _member_text(second, example.get("t"))
            p, q = exact_point(_value(a, example)), exact_point(_value(b, example))
            return f"of {left} and {right}, only the first holds {p}, and only the second {q}"
    return None
