"""The kinds of feasible set, each with its moves. No other rule tells them apart."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any, Literal, assert_never, get_args

from . import sums, unions
from .discs import DiscRanges
from .fields import Field
from .moves import Metric, Move, Part
from .polygons import hull
from .polyhedra import Point, Polyhedron, Row, at_most, dot, faces, opposite, over_one_denominator, sub, unit

Kind = Literal["points", "polytope", "union", "heaters", "pv", "family", "disc", "sum"]

MAX_FRAGMENTS = 2**18

Member = tuple[int, ...]
"""Of a sum: for each device, the index of its alternative."""


class FeasibleSet(ABC):
    kind: Kind
    spanning: Sequence[Point]
    """Points whose hull is that of all its members together."""
    has_members = False
    """Whether each step may use another member, whose own hull holds the request."""
    exact = True
    """Whether every step of its outer moves is real."""
    is_continuous = False
    """Whether each member is convex, so that the nearest setpoint moves with z and there are no ties."""

    def held_parts(self) -> list[Part]:
        """What `dwell` has a number for, in order. Empty for a kind that takes no dwell."""
        return []

    @abstractmethod
    def moves(self, requests: Polyhedron, metric: Metric, *, inner: bool) -> Iterator[Move]: ...

    def cut_evenly(self, field: Field, resolution: int) -> None:  # noqa: B027
        """Takes the resolution of format 1. Only curved borders depend on it."""

    def cut(self, cuts: Field, *, inner: bool) -> None:
        cuts.fail("cuts", "only a union with a polytope, above one dimension, can be cut")

    def take_bands(self, bands: Field) -> None:
        bands.fail("bands", "only a sum on a line has bands")

    def member(self, either: Field) -> Member:
        """The one that a step names."""
        either.fail("shape", "the set has no either")

    def moves_at(self, y: Point, member: Member, requests: Polyhedron, metric: Metric) -> list[Move] | None:
        """The inner moves that may have this setpoint, for a set that does not list all of them."""
        return None


def _voronoi_moves(sites: Sequence[Point], requests: Polyhedron, metric: Metric) -> Iterator[Move]:
    sites = sorted(set(sites))
    whole, denominator = over_one_denominator(sites)
    weighted, _ = over_one_denominator([metric.weighted(site) for site in whole])

    def bisectors(own: int) -> Iterator[Row]:
        """2<e, p − y> ≤ <p − y, p − y>, the nearest p first. Worked out only for a cell in use."""
        rivals = range(len(sites))
        if len(sites[0]) == 1:
            rivals = rivals[max(own - 1, 0) : own + 2]  # on a line, the neighbours
        rows: list[Any] = []
        for rival in rivals:
            if rival != own:
                normal = sub(weighted[rival], weighted[own])
                length = dot(normal, whole[rival]) - dot(normal, whole[own])
                rows.append((length, *[-2 * denominator * c for c in normal]))
        yield from sorted(rows)

    return (Move.of(requests, [site], bisectors(index)) for index, site in enumerate(sites))


def joined_intervals(parts: Sequence[Sequence[Point]]) -> list[list[Point]]:
    """The same union on the line, with parts that meet joined."""
    joined: list[list[Point]] = []
    for low, high in sorted((min(part), max(part)) for part in parts):
        if joined and low <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], high)
        else:
            joined.append([low, high])
    return joined


class Points(FeasibleSet):
    def __init__(self, body: Field) -> None:
        self.spanning = body.points()

    def held_parts(self) -> list[Part]:
        return [(point,) for point in self.spanning]

    def moves(self, requests: Polyhedron, metric: Metric, *, inner: bool) -> Iterator[Move]:
        return _voronoi_moves(self.spanning, requests, metric)


class Union(FeasibleSet):
    """Of points and polytopes. A lone polytope is a union of one."""

    def __init__(self, entries: Sequence[tuple[Kind, Field]]) -> None:
        self.parts: list[list[Point]] = []
        self.entries: list[tuple[Kind, list[Point]]] = []
        for kind, body in entries:
            points = body.points(len(self.parts[0][0]) if self.parts else None)
            self.parts += [[point] for point in points] if kind == "points" else [points]
            self.entries.append((kind, points))
        self.spanning = [point for part in self.parts for point in part]
        self._dimension = len(self.spanning[0])
        self._finite = all(len(part) == 1 for part in self.parts)
        self.exact = self._finite or self._dimension == 1 or len(self.parts) == 1
        self.is_continuous = len(self.parts) == 1
        self._resolution: int | None = 1 if self.exact else None
        self._fragments: dict[bool, list[unions.Fragment]] = {}

    def held_parts(self) -> list[Part]:
        return [tuple(sorted(hull(part).vertices)) for part in self.parts]

    def _polytopes(self) -> list[Polyhedron]:
        return [hull(part) for part in (joined_intervals(self.parts) if self._dimension == 1 else self.parts)]

    def cut_evenly(self, field: Field, resolution: int) -> None:
        extent = min(self._dimension, max(map(len, self.parts)) - 1)  # no part has more dimensions than this
        if self.kind == "union":
            field["union"].require(resolution**extent <= MAX_FRAGMENTS, "limit", "the resolution is too fine")
        self._resolution = 1 if self.exact else resolution

    def cut(self, cuts: Field, *, inner: bool) -> None:
        if self.exact:
            super().cut(cuts, inner=inner)
        self._fragments[inner] = unions.listed_fragments(self._polytopes(), cuts)

    def moves(self, requests: Polyhedron, metric: Metric, *, inner: bool) -> Iterator[Move]:
        if self._finite:
            return _voronoi_moves(self.spanning, requests, metric)
        parts = self._polytopes()
        fragments = self._fragments.get(inner) or unions.even_fragments(parts, self._resolution or 1)
        return unions.moves(parts, fragments, requests, metric, inner=inner, resolution=self._resolution)


class Heaters(FeasibleSet):
    """No member has a gap wider than the largest power, and all lie between minus the total and 0."""

    has_members, exact = True, False

    def __init__(self, body: Field) -> None:
        self.powers = body.numbers()
        body.require(min(self.powers) > 0, "shape", "powers must be positive")
        self.spanning = [(-sum(self.powers),), (0,)]

    def moves(self, requests: Polyhedron, metric: Metric, *, inner: bool) -> Iterator[Move]:
        (low,), widest, narrowest = self.spanning[0], max(self.powers), min(self.powers)
        if inner:
            for member in ([0], [low], [0, -widest], [low, low + widest]):
                sites: list[Point] = [(y,) for y in member]
                yield from _voronoi_moves(sites, hull(sites), metric)
            # The two ends of the member in which all heaters are free:
            yield Move.of(requests, [(0,)], [at_most((-2,), narrowest)])
            yield Move.of(requests, [(low,)], [at_most((2,), narrowest)])
            return
        pairs = list(product(self.spanning, repeat=2))
        yield Move.of(requests, self.spanning, [at_most((2,), widest), at_most((-2,), widest)])
        yield Move.of_pairs([(x, y) for x, y in pairs if x <= y], [at_most((-1,), 0)])  # y is the highest
        yield Move.of_pairs([(x, y) for x, y in pairs if x >= y], [at_most((1,), 0)])  # y is the lowest


class Family(FeasibleSet):
    """Member t is {y : normal·y ≤ offset + t·slope}, for t between the two ends of `span`."""

    has_members = is_continuous = True

    def __init__(self, body: Field, sides: Sequence[Point], span: Point) -> None:
        """Each side is a normal, then its offset and its slope."""
        self.body, self.sides, self.span = body, sides, span
        dimension = len(sides[0]) - 2
        along = unit(dimension, dimension + 1)
        self._rows = [at_most((*normal, -slope), offset) for *normal, offset, slope in sides]
        ends = [at_most(opposite(along), -span[0]), at_most(along, span[1])]
        self._lifted = Polyhedron(dimension + 1, self._rows + ends)  # holds (y, t) when y is in member t
        body.require({v[-1] for v in self._lifted.vertices} >= set(span), "shape", "a member is empty")
        body.require(self._lifted.bounded, "shape", "the members are unbounded")
        self.spanning = [vertex[:dimension] for vertex in self._lifted.vertices]

    def moves(self, requests: Polyhedron, metric: Metric, *, inner: bool) -> Iterator[Move]:
        d = len(self.spanning[0])
        zeros = (0,) * d
        on_request = [(*row[:-1], *zeros, row[-1]) for row in self._lifted.rows]
        on_setpoint = [(row[0], *zeros, *row[1:]) for row in self._lifted.rows]
        triples = Polyhedron(2 * d + 1, on_request + on_setpoint)  # (x, y, t), with both in member t
        for _, tight in faces(self._lifted, self._rows):
            on_face = triples.cut([opposite((row[0], *zeros, *row[1:])) for row in tight])
            pairs = [(vertex[:d], vertex[d:-1]) for vertex in on_face.vertices]
            yield Move.of_pairs(pairs, metric.normal_cone(tight, d))


class Disc(FeasibleSet):
    """Its steps make up no finite list of moves, so `discs.py` has rules of its own for them."""

    exact, is_continuous = False, True

    def __init__(self, body: Field) -> None:
        self.members = DiscRanges(body)
        self.has_members = not self.members.is_single
        self.spanning = self.members.outline  # their hull holds a little more than the members

    def moves(self, requests: Polyhedron, metric: Metric, *, inner: bool) -> Iterator[Move]:
        self.members.body.fail("shape", "this kind of evidence cannot be about a disc")


class Sum(FeasibleSet):
    """A member has one alternative of each device, and holds every sum of one setpoint from each of those."""

    exact = False

    def __init__(self, body: Field) -> None:
        self._body, items = body, body.items()
        self.devices = [list(_alternatives(item)) for item in items]
        self._parts: sums.Devices = [[own.parts for own in each] for each in self.devices]
        dimensions = {len(own.spanning[0]) for each in self.devices for own in each}
        body.require(len(dimensions) == 1, "shape", "expected devices of one dimension")
        self.varying = [index for index, item in enumerate(items) if _is_either(item)]
        self.has_members, self.spanning = bool(self.varying), sums.corners_of(self._parts)
        self._line = sums.OnALine(self._parts, body) if dimensions == {1} else None
        self._bands: Sequence[sums.Band] = ()
        self._fragments: dict[bool, list[unions.Fragment]] = {}
        self._inner: dict[Member, list[Move]] = {}

    @cached_property
    def listing(self) -> dict[Member, sums.Parts]:
        """The pieces of every member."""
        found, count = {}, 0
        for member in product(*(range(len(each)) for each in self.devices)):
            summands = [each[index] for each, index in zip(self._parts, member, strict=True)]
            found[member] = self._line.pieces(member) if self._line else sums.pieces_of(summands, self._body)
            count += len(found[member])
            self._body.require(count <= sums.MAX_PIECES, "limit", f"over {sums.MAX_PIECES} pieces")
        return found

    @cached_property
    def _curved(self) -> list[tuple[Member, Polyhedron]]:
        """The pieces of the members that have curved borders, in the order in which cuts count them."""
        listing = {} if self._line else self.listing
        curved = {member: own for member, own in listing.items() if len(own) > 1 and max(map(len, own)) > 1}
        return [(member, hull(piece)) for member, own in curved.items() for piece in own]

    def cut(self, cuts: Field, *, inner: bool) -> None:
        if not self._curved:
            super().cut(cuts, inner=inner)
        self._fragments[inner] = unions.listed_fragments([piece for _, piece in self._curved], cuts)

    def take_bands(self, bands: Field) -> None:
        if self._line:
            self._bands = self._line.bands(bands, has_members=self.has_members)
        else:
            super().take_bands(bands)

    def member(self, either: Field) -> Member:
        if not self.varying:
            return super().member(either)
        items, member = either.items(), [0] * len(self.devices)
        either.require(len(items) == len(self.varying), "shape", "expected an index for each either")
        for index, item in zip(self.varying, items, strict=True):
            member[index] = item.whole(0, len(self.devices[index]) - 1)
        return tuple(member)

    def _moves_of(self, member: Member, requests: Polyhedron, metric: Metric, inner: bool) -> Iterator[Move]:
        pieces = self.listing[member]
        points = [point for piece in pieces for point in piece]
        requests = hull(hull(points).vertices) if self.has_members else requests
        if len(points) == len(pieces):
            return _voronoi_moves(points, requests, metric)
        parts = list(map(hull, pieces))
        places = [index for index, (own, _) in enumerate(self._curved) if own == member]
        cut = self._fragments.get(inner, ())
        fragments = [own._replace(part=own.part - places[0]) for own in cut if own.part in places]
        fragments = fragments or unions.even_fragments(parts, 1)
        return unions.moves(
            parts, fragments, requests, metric, inner=inner and bool(places), resolution=None if places else 1
        )

    def moves(self, requests: Polyhedron, metric: Metric, *, inner: bool) -> Iterator[Move]:
        if self._line and self._bands and not inner:
            return self._line.banded_moves(self._bands, requests, has_members=self.has_members)
        return (move for member in self.listing for move in self._moves_of(member, requests, metric, inner))

    def moves_at(self, y: Point, member: Member, requests: Polyhedron, metric: Metric) -> list[Move]:
        """A step that names no member may be in any."""
        found, only = [], (0,) * len(self.devices)
        for own in [member or only] if member or not self.has_members else self.listing:
            if self._line:
                found += self._line.moves_at(
                    own, y[0], self._line.hull(own) if self.has_members else requests
                )
                continue
            if own not in self._inner:
                self._inner[own] = list(self._moves_of(own, requests, metric, True))
            found += [move for move in self._inner[own] if move.ends[0] <= y <= move.ends[1]]
        return found


class ListedSum(Points):
    """A sum as the list of its setpoints, for the keys that need one."""

    def __init__(self, written: Sum, place: Field) -> None:
        place.require(not written.has_members, "shape", "a sum with either is no list of points")
        (pieces,) = written.listing.values()
        place.require(all(len(piece) == 1 for piece in pieces), "shape", "all sets must be point sets")
        self.kind, self.written, self.spanning = "points", written, [point for (point,) in pieces]


def _is_either(device: Field) -> bool:
    return isinstance(device.value, dict) and "either" in device


def _alternatives(device: Field) -> Iterator[Union]:
    if _is_either(device):
        for item in device.only("either")["either"].items():
            yield from _alternatives(item)
        return
    bare: tuple[Kind, Field] = "points", device
    kind, body = (
        bare if isinstance(device.value, list) else _kind_and_body(device, "points", "polytope", "union")
    )
    parts = [_kind_and_body(part, "points", "polytope") for part in body.items()] if kind == "union" else None
    alternative = Union(parts or [(kind, body)])
    alternative.kind = kind
    yield alternative


def _family(body: Field) -> Family:
    normals = body.only("normals", "offsets", "slopes", "parameter")["normals"].points()
    offsets, slopes = body["offsets"].numbers(len(normals)), body["slopes"].numbers(len(normals))
    sides = [(*a, b, slope) for a, b, slope in zip(normals, offsets, slopes, strict=True)]
    return Family(body, sides, body["parameter"].numbers(2))


def _pv(body: Field) -> Family:
    p_max, tan = body.only("p_max", "tan_phi")["p_max"].number(), body["tan_phi"].number()
    body.require(tan >= 0, "shape", "tan_phi cannot be negative")
    sides: list[Point] = [(1, 0, 0, 1), (-1, 0, 0, 0), (-tan, 1, 0, 0), (-tan, -1, 0, 0)]
    return Family(body, sides, (0, p_max))


def _kind_and_body(field: Field, *kinds: Kind) -> tuple[Kind, Field]:
    field.require(len(field.only(*kinds).table()) == 1, "shape", f"expected one of the keys {kinds}")
    kind = next(kind for kind in kinds if kind in field)
    return kind, field[kind]


def _of_kind(kind: Kind, body: Field) -> FeasibleSet:
    match kind:
        case "points":
            return Points(body)
        case "polytope":
            return Union([(kind, body)])
        case "union":
            return Union([_kind_and_body(part, "points", "polytope") for part in body.items()])
        case "heaters":
            return Heaters(body)
        case "pv":
            return _pv(body)
        case "family":
            return _family(body)
        case "disc":
            return Disc(body)
        case "sum":
            return Sum(body)
        case _:
            assert_never(kind)


def read_set(field: Field) -> FeasibleSet:
    bare: tuple[Kind, Field] = "points", field
    kind, body = bare if isinstance(field.value, list) else _kind_and_body(field, *get_args(Kind))
    feasible = _of_kind(kind, body)
    feasible.kind = kind
    return feasible
