"""Whether two problem objects describe the same device, however they are spelled.

Names, order, repeats, points inside a polytope and `convex` make no difference to what runs can do. The test
errs on one side only: problems that it finds equal have the same runs, but two cuts of one union into
pieces, or two lists of inequalities for one family, may be found different.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ._fields import Field
from ._moves import joined_intervals
from ._polyhedra import Point, Polyhedron, at_most
from ._problem import IRRELEVANT, initial_pieces, kind_of, operator_of

_UNDERSTOOD = ("prediction", "convex", "iteration", "sets", "point_sets", "initial", "A", "transitions")
_LABELS = ("unit", "axes", "period")

Shape = tuple[str, Hashable]
"""A feasible set, in a form that equal sets share."""


def other_keys(problem: Field) -> dict[str, Any]:
    """Keys that this module has no rule for. They are taken literally, so that none is overlooked."""
    known = (*_UNDERSTOOD, *IRRELEVANT, *_LABELS)
    return {key: value for key, value in problem.table().items() if key not in known}


def set_fields(problem: Field) -> dict[str, Field]:
    if "point_sets" in problem:
        return {str(index): field for index, field in enumerate(problem["point_sets"].items())}
    return {name: problem["sets"][name] for name in problem["sets"].table()}


def kind_and_body(field: Field) -> tuple[str, Field]:
    if isinstance(field.value, list):
        return "points", field
    kind = kind_of(field, "points", "polytope", "union", "heaters", "pv", "family")
    return kind, field[kind]


def _union(parts: Sequence[Sequence[Point]]) -> Shape:
    """The vertices of each part that lies in no other."""
    if len(parts[0][0]) == 1:
        return "union", frozenset(map(frozenset, joined_intervals(parts)))
    hulls = [Polyhedron.hull(part) for part in parts if len(set(part)) > 1]
    polytopes = {frozenset(hull.vertices): hull for hull in hulls}
    singles = {frozenset(part) for part in parts if len(set(part)) == 1}

    def inside_another(corners: frozenset[Point]) -> bool:
        others = (hull for own, hull in polytopes.items() if own != corners)
        return any(all(corner in hull for corner in corners) for hull in others)

    return "union", frozenset(corners for corners in {*polytopes, *singles} if not inside_another(corners))


def _parts(field: Field) -> list[list[Point]]:
    kind, body = kind_and_body(field)
    if kind == "union":
        return [part for item in body.items() for part in _parts(item)]
    field.require(kind in ("points", "polytope"), "shape", "a union is made of points and polytopes")
    return [body.points()] if kind == "polytope" else [[point] for point in body.points()]


def _family(body: Field) -> Shape:
    """Its inequalities in lowest terms, for a parameter that runs from 0 to 1."""
    normals = body.only("normals", "offsets", "slopes", "parameter")["normals"].points()
    offsets, slopes = body["offsets"].numbers(len(normals)), body["slopes"].numbers(len(normals))
    low, high = body["parameter"].numbers(2)
    rows = zip(normals, offsets, slopes, strict=True)
    return "family", frozenset(at_most((*a, slope * (low - high)), b + slope * low) for a, b, slope in rows)


def _shape(field: Field) -> Shape:
    kind, body = kind_and_body(field)
    if kind == "heaters":
        return kind, tuple(sorted(body.numbers()))
    if kind == "pv":
        return kind, (body.only("p_max", "tan_phi")["p_max"].number(), body["tan_phi"].number())
    if kind == "family":
        return _family(body)
    parts = _parts(field)
    dimensions = {len(part[0]) for part in parts}
    field.require(len(dimensions) == 1, "shape", "expected parts of one dimension")
    return _union(parts)


def _successors(problem: Field, names: Iterable[str]) -> dict[str, frozenset[str]]:
    everything = frozenset(names)
    if "transitions" not in problem:
        return dict.fromkeys(everything, everything)
    rows = problem["transitions"].only(*everything)
    found = {name: frozenset(str(item.value) for item in rows[name].items(least=0)) for name in everything}
    rows.require(all(row <= everything for row in found.values()), "shape", "the problem has no such set")
    return found


def _dimension(field: Field) -> int:
    kind, body = kind_and_body(field)
    if kind in ("heaters", "pv"):
        return 1 if kind == "heaters" else 2
    return len(body["normals"].points()[0] if kind == "family" else _parts(field)[0][0])


class Meaning:
    """All that a problem object says about runs. Raises `Invalid` if it cannot be read."""

    def __init__(self, problem: Field) -> None:
        for one, other in (("sets", "point_sets"), ("initial", "A")):
            both = one in problem and other in problem
            problem.require(not both, "shape", f"both {one} and {other} are given")
        fields = set_fields(problem)
        problem.require(fields, "shape", "expected at least one set")
        self.persistent, _ = operator_of(problem)
        self.shapes = {name: _shape(field) for name, field in fields.items()}
        self.successors = _successors(problem, fields)
        self.dimension = _dimension(next(iter(fields.values())))
        pieces = [piece.vertices for piece in initial_pieces(problem, self.dimension)]
        self.initial = _union(pieces), self.persistent and "A" in problem
        self.others = other_keys(problem)
        self.written_sets = {name: field.value for name, field in fields.items()}


def _same_sequences(one: Meaning, other: Meaning) -> bool:
    """Whether each set of either problem has a bisimilar one in the other, by partition refinement.

    Sets start in classes by their shape. A class splits while its sets differ in the classes that may follow
    them. A run may begin in any set, so if no class is left to one problem, both allow the same sequences.
    """
    problems = (one, other)
    classes: list[Mapping[str, Hashable]] = [problem.shapes for problem in problems]
    while True:
        numbers: dict[Hashable, int] = {}
        refined: list[Mapping[str, Hashable]] = []
        for problem, known in zip(problems, classes, strict=True):
            rows = problem.successors
            following = {row: frozenset(known[name] for name in row) for row in set(rows.values())}
            marks = {name: (known[name], following[rows[name]]) for name in known}
            refined.append({name: numbers.setdefault(mark, len(numbers)) for name, mark in marks.items()})
        if len(numbers) == len({*classes[0].values(), *classes[1].values()}):
            return set(refined[0].values()) == set(refined[1].values())
        classes = refined


def differences(one: Meaning, other: Meaning) -> list[str]:
    """The keys in which two problems differ; none if they are the same problem."""
    if one.dimension != other.dimension:
        return ["sets"]
    if one.others or other.others:  # such a key may refer to a set by its name, or to a point by its place
        same_sets = one.written_sets == other.written_sets
        same_order = one.successors == other.successors
    else:
        same_sets = set(one.shapes.values()) == set(other.shapes.values())
        same_order = _same_sequences(one, other)
    agreement = {
        "sets": same_sets,
        "prediction": one.persistent == other.persistent,
        "initial": one.initial == other.initial,
        "transitions": same_order or not same_sets,  # between different sets, nothing can be said of them
    }
    agreement |= {key: one.others.get(key) == other.others.get(key) for key in one.others | other.others}
    return [key for key, agrees in agreement.items() if not agrees]
