"""The problem that a certificate is about, read from the certificate itself."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any

from . import keys
from .control import Automaton, Name
from .devices import Device
from .dynamics import Prediction
from .fields import MAX_POINTS, Field, show
from .moves import Part
from .polygons import hull
from .polyhedra import Point, Polyhedron, ray_of
from .sets import FeasibleSet, ListedSum, Sum, read_set

MAX_SETS = 20_000
MAX_CLAMPED_AXES = 12
KEYS = ("prediction", "convex", "iteration", "sets", "point_sets", "initial", "A", "transitions")
IRRELEVANT = ("digit_threshold", "rounding_error", "simulation", "name", "description", "$schema")


def _size(value: Any, depth: int) -> int:
    """How many points, or powers, the lists in a value hold."""
    if depth and isinstance(value, dict):
        return sum(_size(inner, depth - 1) for inner in value.values())
    if depth and isinstance(value, list):
        return sum(_size(inner, depth - 1) if isinstance(inner, dict) else 1 for inner in value)
    return 0


def _set_fields(problem: Field) -> dict[Name, Field]:
    entries: dict[Name, Field]
    listed = problem["point_sets" if "point_sets" in problem else "sets"].limited(MAX_SETS, "sets")
    if "point_sets" in problem:
        entries = dict(enumerate(listed.items()))
        listed.require(all(type(e) is list for e in listed.value), "shape", "expected lists of points")
    else:
        entries = {name: listed[str(name)] for name in listed.table()}
    size = sum(_size(entry.value, 4) for entry in entries.values())
    problem.require(size <= MAX_POINTS, "limit", f"over {MAX_POINTS} points")
    return entries


def _concave(corners: list[Point]) -> bool:
    """Whether points of the plane outline a simple polygon that is less than their hull."""
    ring, around = list(dict.fromkeys(corners)), hull(corners)
    if all(around.tight(ray_of(corner)) for corner in ring):
        return False
    edges = {edge: hull(edge) for edge in pairwise([*ring, ring[0]])}
    apart = ((one, other) for one, other in combinations(edges, 2) if set(one).isdisjoint(other))
    return not any(edges[one].cut(edges[other].rows).corners for one, other in apart)


def _initial_pieces(problem: Field, dimension: int) -> list[Polyhedron]:
    key = "A" if "A" in problem else "initial"
    if key not in problem:
        return [hull([(0,) * dimension])]
    field = problem[key]
    if isinstance(field.value, dict):
        return [hull(piece.points(dimension)) for piece in field.only("pieces")["pieces"].items()]
    points = field.points(dimension)
    if key == "A" and dimension == 2 and _concave(points):  # to the authors' program, that is no hull
        field.fail("shape", "write a concave polygon as convex pieces")
    return [hull(points)]


def _operator(field: Field) -> tuple[Prediction, bool]:
    """The prediction, and whether the minimal set is meant to be convex."""
    letter = field["iteration"].choice(*"gGfF") if "iteration" in field else "G"
    prediction: Prediction = "persistent" if letter in "fF" else "perfect"
    convex = letter in "GF"
    implied = prediction, convex
    if "prediction" in field:
        prediction = field["prediction"].choice("perfect", "persistent")
    if "convex" in field:
        convex = field["convex"].choice(True, False)
    if "iteration" in field and (prediction, convex) != implied:
        field["iteration"].fail("shape", "prediction or convex contradicts it")
    return prediction, convex


class Problem:
    """Reads the keys that it knows. Refusing all others is left to the caller."""

    def __init__(self, field: Field, version: int = 3, resolution: int = 1) -> None:
        self.field, self.version = field, version
        for one, other in (("sets", "point_sets"), ("initial", "A")):
            field.require(not (one in field and other in field), "shape", f"both {one} and {other} are given")
        prediction, self.convex = _operator(field)
        feasible = self._read_sets(resolution)
        self.kernel = keys.kernel(field)
        self.dynamics = keys.dynamics(field, prediction, self.kernel, self.dimension)
        field.require(len(self.dynamics.intervals) <= MAX_CLAMPED_AXES, "limit", "too many axes are clamped")
        self.relaxed = self.dynamics._replace(rounding=None)
        """For outer moves, whose requests take up what rounding adds."""
        self.metric, rounding = keys.metric(field, self.dimension), self.dynamics.rounding
        self.sets = {
            n: Device(field, str(n), own, self.metric, rounding, version) for n, own in feasible.items()
        }
        self.has_discs = any(device.disc for device in self.sets.values())
        if self.has_discs:
            field.require(version >= 3, "shape", "a disc needs format 3")
            field.require(
                not (self.kernel or self.metric.matrix), "shape", "a disc takes no kernel or metric"
            )
        self.initial = self.written_initial = _initial_pieces(field, self.dimension)
        if rounding:
            self.initial = list(filter(None, map(rounding.trimmed, self.initial)))
            field.require(self.initial, "shape", "no initial error lies on the grid")
            on_grid = all(
                o.kind == "points" and all(map(rounding.is_on_grid, o.spanning)) for o in feasible.values()
            )
            field["rounding"].require(
                on_grid, "shape", "all sets must be points that are multiples of the step"
            )
        self.initial_is_state = not self.dynamics.state_is_error and "A" in field
        successors = dict.fromkeys(self.sets, frozenset(self.sets))
        if "transitions" in field:
            rows = field["transitions"].only(*self._names)
            successors = {n: frozenset(map(self.name, rows[str(n)].items(least=0))) for n in self.sets}
        self.control = Automaton(
            self.sets,
            successors,
            can_rest=self.can_rest,
            dynamics=self.dynamics,
            is_image=bool(self.kernel),
        )
        if self.kernel:
            others = any(key in field for key in ("carry", "dwell", "transitions", "initial", "A"))
            field["kernel"].require(
                self.dynamics.state_is_error and self.convex and not others,
                "shape",
                "it needs perfect prediction, convexity, and no carry, dwell, transitions or initial set",
            )

    def _read_sets(self, resolution: int) -> dict[Name, FeasibleSet]:
        field, entries = self.field, _set_fields(self.field)
        feasible = {name: read_set(entry) for name, entry in entries.items()}
        needs_points = "rounding" in field or ("choice" in field and field["choice"].value != "nearest")
        for name, own in feasible.items():
            if isinstance(own, Sum):
                entries[name].require(self.version > 2, "shape", "a sum needs format 3")
                field.require("dwell" not in field, "shape", "a sum takes no dwell")
                feasible[name] = ListedSum(own, entries[name]) if needs_points else own
        if self.version == 1:
            for name, entry in entries.items():
                feasible[name].cut_evenly(entry, resolution)
        dimensions = {len(own.spanning[0]) for own in feasible.values()}
        field.require(len(dimensions) == 1, "shape", "expected at least one set, and all of one dimension")
        self.dimension = dimensions.pop()
        self._names = {str(name): name for name in entries}
        choice = (
            field["choice"] if "choice" in field and isinstance(field["choice"].value, dict) else Field({})
        )
        for table, key in ((field, "requests"), (field, "dwell"), (choice, "thresholds")):
            if key in table and isinstance(table[key].value, dict):
                table[key].only(*self._names)
        return feasible

    def _by_set(self, certificate: Field, key: str) -> list[tuple[FeasibleSet, Field]]:
        names = certificate[key].only(*self._names).table() if key in certificate else ()
        return [(self.sets[self._names[name]].feasible, certificate[key][name]) for name in names]

    def take_hints(self, certificate: Field) -> None:
        """Its tables of cuts and bands, before any move is asked for."""
        for key, inner in (("cuts", False), ("inner_cuts", True)) if self.version > 1 else ():
            for feasible, cuts in self._by_set(certificate, key):
                feasible.cut(cuts, inner=inner)
        for feasible, bands in self._by_set(certificate, "bands") if self.version > 2 else ():
            feasible.take_bands(bands)

    def name(self, field: Field) -> Name:
        """An index may be written as a string, and a key of digits as an integer."""
        written = show(field.value) if type(field.value) is int else field.value
        field.require(type(written) is str and written in self._names, "shape", "the problem has no such set")
        return self._names[written]

    def part(self, name: Name, field: Field) -> Part:
        """By its index among those of a set, in which each listed point counts."""
        parts = self.sets[name].parts
        return parts[field.whole(0, len(parts) - 1)]

    @cached_property
    def can_rest(self) -> bool:
        """Whether any set can leave any state as it is, by a request for a suitable setpoint."""
        plain = self.dynamics.carry == 1 and not (self.dynamics.intervals or self.dynamics.rounding)
        plain = plain and not keys.headroom(self.field)
        return plain and not any(own.own_requests or own.dwell or own.choice for own in self.sets.values())

    @property
    def runs_mix(self) -> bool:
        """Whether a weighted mean of runs through the same moves is real, as every derivation needs.

        With a kernel it must be an image too, which `levels` shows where the system can rest.
        """
        return (self.can_rest or not self.kernel) and not (self.dynamics.rounding or self.has_discs)

    @property
    def regions_hold_starts(self) -> bool:
        """Whether the region of a set must hold its start states, besides all that steps result in."""
        return self.can_rest or (self.dynamics.state_is_error and not self.control.has_holds)

    def starts(self, name: Name) -> Sequence[Polyhedron]:
        """The first states of a run that begins in this set. With rounding or discs they hold more."""
        if self.dynamics.state_is_error or self.initial_is_state:
            return self.initial
        requests = self.sets[name].outer_requests
        return [part for piece in self.initial for part in self.relaxed.carried(piece, requests)]
