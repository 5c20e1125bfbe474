"""The problem that a certificate is about, read from the certificate itself."""

from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

from . import _moves
from ._fields import MAX_POINTS, Field, show
from ._polyhedra import Point, Polyhedron, add, at_most

Name = str | int

MAX_SETS = 20_000
MAX_FRAGMENTS = 2**18
_KEYS = ("prediction", "convex", "iteration", "sets", "point_sets", "initial", "A", "transitions")
IRRELEVANT = ("digit_threshold", "rounding_error", "simulation", "name", "description", "$schema")


def _size(value: Any, depth: int) -> int:
    """How many points, or powers, the lists in a value hold."""
    if depth and isinstance(value, dict):
        return sum(_size(inner, depth - 1) for inner in value.values())
    if depth and isinstance(value, list):
        return sum(_size(inner, depth - 1) if isinstance(inner, dict) else 1 for inner in value)
    return 0


def kind_of(field: Field, *kinds: str) -> str:
    field.require(len(field.only(*kinds).table()) == 1, "shape", f"expected one of the keys {kinds}")
    return next(iter(field.table()))


def _family(field: Field, normals: list[Point], offsets: Point, slopes: Point, span: Point) -> _moves.Device:
    d = len(normals[0])
    rows = [at_most((*a, -slope), b) for a, b, slope in zip(normals, offsets, slopes, strict=True)]
    limits = [at_most((*[0] * d, -1), -span[0]), at_most((*[0] * d, 1), span[1])]
    lifted = Polyhedron(d + 1, rows + limits)
    field.require({v[-1] for v in lifted.vertices} >= set(span), "shape", "a member is empty")
    field.require(lifted.bounded, "shape", "the members are unbounded")
    return _moves.family(lifted, rows)


def _device(field: Field, resolution: int) -> _moves.Device:
    if isinstance(field.value, list):
        return _moves.points(field.points())
    kind = kind_of(field, "points", "polytope", "union", "heaters", "pv", "family")
    body = field[kind]
    if kind == "points":
        return _moves.points(body.points())
    if kind == "polytope":
        return _moves.union([body.points()], resolution)
    if kind == "heaters":
        body.require(min(body.numbers()) > 0, "shape", "powers must be positive")
        return _moves.heaters(body.numbers())
    if kind == "pv":
        p_max, tan = body.only("p_max", "tan_phi")["p_max"].number(), body["tan_phi"].number()
        body.require(tan >= 0, "shape", "tan_phi cannot be negative")
        return _family(body, [(1, 0), (-1, 0), (-tan, 1), (-tan, -1)], (0, 0, 0, 0), (1, 0, 0, 0), (0, p_max))
    if kind == "family":
        normals = body.only("normals", "offsets", "slopes", "parameter")["normals"].points()
        offsets, slopes = body["offsets"].numbers(len(normals)), body["slopes"].numbers(len(normals))
        return _family(body, normals, offsets, slopes, body["parameter"].numbers(2))
    parts: list[list[Point]] = []
    for part in body.items():
        kind = kind_of(part, "points", "polytope")
        points = part[kind].points(len(parts[0][0]) if parts else None)
        parts += [[p] for p in points] if kind == "points" else [points]
    extent = min(len(parts[0][0]), max(map(len, parts)) - 1)  # no part has more dimensions than this
    body.require(resolution**extent <= MAX_FRAGMENTS, "limit", "the resolution is too fine")
    return _moves.union(parts, resolution)


def _concave(corners: list[Point]) -> bool:
    """Whether points of the plane outline a simple polygon that is less than their hull."""
    ring, hull = list(dict.fromkeys(corners)), Polyhedron.hull(corners)
    if all(map(hull.tight, ring)):
        return False
    edges = {edge: Polyhedron.hull(edge) for edge in pairwise([*ring, ring[0]])}
    apart = ((one, other) for one, other in combinations(edges, 2) if set(one).isdisjoint(other))
    return not any(edges[one].cut(edges[other].rows).vertices for one, other in apart)


def initial_pieces(problem: Field, dimension: int) -> list[Polyhedron]:
    key = "A" if "A" in problem else "initial"
    if key not in problem:
        return [Polyhedron.hull([(0,) * dimension])]
    field = problem[key]
    if isinstance(field.value, dict):
        return [Polyhedron.hull(piece.points(dimension)) for piece in field.only("pieces")["pieces"].items()]
    points = field.points(dimension)
    if key == "A" and dimension == 2 and _concave(points):  # to the authors' program, that is no hull
        field.fail("shape", "write a concave polygon as convex pieces")
    return [Polyhedron.hull(points)]


def operator_of(field: Field) -> tuple[bool, bool]:
    """Whether prediction is persistent, and whether the minimal set is meant to be convex."""
    letter = field["iteration"].choice(*"gGfF") if "iteration" in field else "G"
    implied = persistent, convex = letter in "fF", letter in "GF"
    if "prediction" in field:
        persistent = field["prediction"].choice("perfect", "persistent") == "persistent"
    if "convex" in field:
        convex = field["convex"].choice(True, False)
    if "iteration" in field and (persistent, convex) != implied:
        field["iteration"].fail("shape", "prediction or convex contradicts it")
    return persistent, convex


class Problem:
    def __init__(self, field: Field, resolution: int) -> None:
        field.only(*_KEYS, *IRRELEVANT)
        for one, other in (("sets", "point_sets"), ("initial", "A")):
            field.require(not (one in field and other in field), "shape", f"both {one} and {other} are given")
        self.persistent, self.convex = operator_of(field)

        entries: dict[Name, Field]
        listed = field["point_sets" if "point_sets" in field else "sets"].limited(MAX_SETS, "sets")
        if "point_sets" in field:
            entries = dict(enumerate(listed.items()))
            listed.require(all(type(e) is list for e in listed.value), "shape", "expected lists of points")
        else:
            entries = {name: listed[str(name)] for name in listed.table()}
        size = sum(_size(entry.value, 4) for entry in entries.values())
        field.require(size <= MAX_POINTS, "limit", f"over {MAX_POINTS} points")
        self.sets = {name: _device(entry, resolution) for name, entry in entries.items()}
        self._names = {str(name): name for name in self.sets}
        dimensions = {len(device.requests[0]) for device in self.sets.values()}
        field.require(len(dimensions) == 1, "shape", "expected at least one set, and all of one dimension")
        self.dimension = dimensions.pop()

        self.initial = initial_pieces(field, self.dimension)
        self.initial_is_state = self.persistent and "A" in field
        self.successors = dict.fromkeys(self.sets, frozenset(self.sets))
        if "transitions" in field:
            rows = field["transitions"].only(*self._names)
            self.successors = {n: frozenset(map(self.name, rows[str(n)].items(least=0))) for n in self.sets}

    @property
    def restricts_order(self) -> bool:
        return any(len(row) < len(self.sets) for row in self.successors.values())

    def name(self, field: Field) -> Name:
        """An index may be written as a string, and a key of digits as an integer."""
        written = show(field.value) if type(field.value) is int else field.value
        field.require(type(written) is str and written in self._names, "shape", "the problem has no such set")
        return self._names[written]

    def starts(self, name: Name) -> list[Polyhedron]:
        """The states in which a run that begins in this set can begin."""
        if not self.persistent or self.initial_is_state:
            return self.initial
        requests = self.sets[name].requests
        return [
            Polyhedron.hull([add(e, x) for e in piece.vertices for x in requests]) for piece in self.initial
        ]

    @cached_property
    def later(self) -> dict[Name, frozenset[Name]]:
        """The sets that can come one or more steps after each."""
        result = dict(self.successors)
        incomplete = [name for name in self.sets if len(result[name]) < len(self.sets)]
        for via in self.sets:
            for name in incomplete:
                if via in result[name]:
                    result[name] |= result[via]
        return result
