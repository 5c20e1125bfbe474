"""The problem that a certificate is about, read from the certificate itself."""

from functools import cached_property

from . import _moves
from ._fields import Field
from ._polyhedra import Point, Polyhedron, add, at_most

Name = str | int

MAX_DIMENSION = 32
_KEYS = ("prediction", "convex", "iteration", "sets", "point_sets", "initial", "A", "transitions")
_IRRELEVANT = ("digit_threshold", "rounding_error")


def _points(field: Field, dimension: int | None = None) -> list[Point]:
    points = field.points(dimension)
    field.require(len(points[0]) <= MAX_DIMENSION, "limit", f"over {MAX_DIMENSION} dimensions")
    return points


def _kind(field: Field, *kinds: str) -> str:
    field.require(len(field.only(*kinds).keys()) == 1, "shape", f"expected one of the keys {kinds}")
    return field.keys()[0]


def _family(field: Field, normals: list[Point], offsets: Point, slopes: Point, span: Point) -> _moves.Device:
    d = len(normals[0])
    rows = [at_most((*a, -slope), b) for a, b, slope in zip(normals, offsets, slopes, strict=True)]
    limits = [at_most((*[0] * d, -1), -span[0]), at_most((*[0] * d, 1), span[1])]
    lifted = Polyhedron(d + 1, rows + limits)
    field.require({v[-1] for v in lifted.vertices} >= set(span), "shape", "a member is empty")
    field.require(lifted.bounded, "shape", "the members are unbounded")
    return _moves.family(lifted, rows)


def _device(field: Field, resolution: int) -> _moves.Device:
    kind = _kind(field, "points", "polytope", "union", "heaters", "pv", "family")
    body = field[kind]
    if kind == "points":
        return _moves.points(_points(body))
    if kind == "polytope":
        return _moves.union([_points(body)], resolution)
    if kind == "heaters":
        body.require(min(body.point()) > 0, "shape", "powers must be positive")
        return _moves.heaters(body.point())
    if kind == "pv":
        p_max, tan = body.only("p_max", "tan_phi")["p_max"].number(), body["tan_phi"].number()
        return _family(body, [(1, 0), (-1, 0), (-tan, 1), (-tan, -1)], (0, 0, 0, 0), (1, 0, 0, 0), (0, p_max))
    if kind == "family":
        normals = _points(body.only("normals", "offsets", "slopes", "parameter")["normals"])
        offsets, slopes = body["offsets"].point(len(normals)), body["slopes"].point(len(normals))
        return _family(body, normals, offsets, slopes, body["parameter"].point(2))
    parts: list[list[Point]] = []
    for part in body.items():
        kind = _kind(part, "points", "polytope")
        points = _points(part[kind], len(parts[0][0]) if parts else None)
        parts += [[p] for p in points] if kind == "points" else [points]
    return _moves.union(parts, resolution)


class Problem:
    def __init__(self, field: Field, resolution: int) -> None:
        field.only(*_KEYS, *_IRRELEVANT)
        for one, other in (
            ("sets", "point_sets"),
            ("initial", "A"),
            ("iteration", "prediction"),
            ("iteration", "convex"),
        ):
            field.require(not (one in field and other in field), "shape", f"both {one} and {other} are given")
        operator = field["iteration"].choice(*"gGfF") if "iteration" in field else "G"
        self.persistent, self.convex = operator in "fF", operator in "GF"
        if "prediction" in field:
            self.persistent = field["prediction"].choice("perfect", "persistent") == "persistent"
        if "convex" in field:
            self.convex = field["convex"].choice(True, False)

        self.sets: dict[Name, _moves.Device]
        if "point_sets" in field:
            self.sets = {
                i: _moves.points(_points(item)) for i, item in enumerate(field["point_sets"].items())
            }
        else:
            self.sets = {name: _device(field["sets"][name], resolution) for name in field["sets"].keys()}  # noqa: SIM118
        dimensions = {len(device.requests[0]) for device in self.sets.values()}
        field.require(len(dimensions) == 1, "shape", "expected at least one set, and all of one dimension")
        self.dimension = dimensions.pop()

        self.initial_is_state = self.persistent and "A" in field
        self.initial = [Polyhedron.hull([(0,) * self.dimension])]
        for key in {"initial", "A"} & set(field.keys()):
            pieces = (
                field[key].only("pieces")["pieces"].items()
                if isinstance(field[key].value, dict)
                else [field[key]]
            )
            self.initial = [Polyhedron.hull(piece.points(self.dimension)) for piece in pieces]
            for piece, hull in zip(
                pieces, self.initial, strict=True
            ):  # the authors' A may be a concave polygon
                piece.require(key != "A" or set(piece.points()) == set(hull.vertices), "shape", "not convex")

        self.successors = dict.fromkeys(self.sets, frozenset(self.sets))
        if "transitions" in field:
            rows = field["transitions"].only(*map(str, self.sets))
            self.successors = {n: frozenset(map(self.name, rows[str(n)].items(least=0))) for n in self.sets}

    def name(self, field: Field) -> Name:
        name: Name = field.value
        field.require(type(name) in (int, str) and name in self.sets, "shape", "the problem has no such set")
        return name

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
        for via in self.sets:
            for name in self.sets:
                if via in result[name] and result[name] is not result[via]:
                    result[name] |= result[via]
        return result
