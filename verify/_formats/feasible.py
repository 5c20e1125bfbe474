"""Reads the entries of `sets`: one function for each kind of feasible set.

A new kind needs a function and a line in `KINDS`, and an entry in problem.schema.json.
"""

import os
from collections.abc import Callable, Mapping, Set
from fractions import Fraction
from typing import Any, NamedTuple

from .._model.errors import InputError
from .._model.exact import Vertices
from .._model.problem import Problem
from .._model.sets import PV, Disc, Family, FeasibleSet, Heaters, Points, Polytope, Range, Union
from .._model.words import short_number
from .fields import entries, inside, is_list, keyed, shown
from .keys import PROBLEM_KEYS
from .limits import POINTS, WRITTEN
from .numbers import number, numbers, points, same_dimension
from .reading import READING_KEYS, ReadingOptions, reading_from
from .sums import has_either, read_sum

FileReader = Callable[[str, ReadingOptions], Problem]
"""Loads the file that a set names."""


class ListedSet(NamedTuple):
    """A set, with what only its entry can tell."""

    feasible: FeasibleSet
    order: tuple[Vertices, ...] | None = None
    """The `pieces` as they are listed, with repeats. A Python set has none."""
    sources: tuple[Problem, ...] = ()
    """The tables or palettes that hold the points, for their notes and labels."""


def distinct(value: Any, place: str, *, digits: int = WRITTEN.digits) -> Vertices:
    return tuple(dict.fromkeys(points(value, place, digits=digits)))


def not_negative(value: Any, place: str) -> Fraction:
    found = number(value, place)
    if found < 0:
        raise InputError(f"{place}: cannot be negative")
    return found


def _points(value: Any, place: str) -> Points:
    return Points(distinct(value, place))


def _polytope(value: Any, place: str) -> Polytope:
    return Polytope(distinct(value, place))


def _union(value: Any, place: str) -> Union:
    parts: list[Points | Polytope] = []
    for i, entry in enumerate(entries(value, place, "parts", limit=POINTS)):
        if not isinstance(entry, Mapping):
            raise InputError(f"{place}[{i}]: a part is a table with the key 'points' or 'polytope'")
        kind, content = _kind(entry, f"{place}[{i}]")
        if kind not in _PARTS:
            raise InputError(f"{place}[{i}]: a part of a union is 'points' or 'polytope', not {kind!r}")
        parts.append(_PARTS[kind](content, f"{place}[{i}].{kind}"))
        same_dimension(parts[-1].dimension, parts[0].dimension, f"{place}[{i}]", "the first part")
    return Union(tuple(parts))


def _heaters(value: Any, place: str) -> Heaters:
    powers = numbers(value, place, "powers", POINTS)
    for i, power in enumerate(powers):
        if power <= 0:
            raise InputError(f"{place}[{i}]: a heater's power must be positive (its setpoint is minus that)")
    return Heaters(powers)


def _pv(value: Any, place: str) -> PV:
    given = keyed(value, place, PV_KEYS, required=True)
    p_max, tan_phi = (not_negative(given[key], inside(place, key)) for key in PV_KEYS)
    return PV.rated(p_max, tan_phi)


def _family(value: Any, place: str) -> Family:
    given = keyed(value, place, FAMILY_KEYS, required=True)
    normals = points(given["normals"], f"{place}.normals")
    offsets = numbers(given["offsets"], f"{place}.offsets", "numbers", POINTS)
    slopes = numbers(given["slopes"], f"{place}.slopes", "numbers", POINTS)
    parameter = numbers(given["parameter"], f"{place}.parameter", "numbers", POINTS)
    for key, row in (("offsets", offsets), ("slopes", slopes)):
        if len(row) != len(normals):
            raise InputError(
                f"{place}.{key}: expected one for each of {len(normals)} normals, found {len(row)}"
            )
    if len(parameter) != 2 or parameter[0] > parameter[1]:
        raise InputError(f"{place}.parameter: expected [low, high] with low ≤ high")
    return Family(normals, offsets, slopes, *parameter)


def _range(value: Any, place: str) -> Range:
    ends = numbers(value, place, "numbers", POINTS) if is_list(value) else (number(value, place),) * 2
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"{place}: expected a number, or [low, high] with low ≤ high")
    return ends[0], ends[1]


def _disc(value: Any, place: str) -> Disc:
    given = keyed(value, place, DISC_KEYS)
    if "radius" not in given:
        raise InputError(f"{place}: the key 'radius' is missing")
    disc = Disc(**{key: _range(entry, inside(place, key)) for key, entry in given.items()})
    radius, p_min, p_max = disc.smallest
    not_negative(radius, f"{place}.radius")
    for is_empty, reason in (
        (p_min > radius, f"p_min {short_number(p_min)} is above the radius {short_number(radius)}"),
        (p_max < -radius, f"p_max {short_number(p_max)} is below minus the radius {short_number(radius)}"),
        (p_min > p_max, f"p_min {short_number(p_min)} is above p_max {short_number(p_max)}"),
    ):
        if is_empty:
            advice = "; the values vary independently, so write those that go together as several sets"
            raise InputError(
                f"{place}: {reason}, which leaves no setpoint" + advice * (disc.smallest != disc.largest)
            )
    return disc


FILE_KEYS = ("file", *READING_KEYS)
PV_KEYS = ("p_max", "tan_phi")
DISC_KEYS = ("radius", "p_min", "p_max")
FAMILY_KEYS = ("normals", "offsets", "slopes", "parameter")
_PARTS: dict[str, Callable[[Any, str], Points | Polytope]] = {"points": _points, "polytope": _polytope}
"""The kinds that a union can hold."""
KINDS: dict[str, Callable[[Any, str], FeasibleSet]] = {
    **_PARTS,
    "union": _union,
    "heaters": _heaters,
    "pv": _pv,
    "family": _family,
    "disc": _disc,
}
_SET_KEYS = (*KINDS, "sum", "file")


def _kind(value: Any, place: str) -> tuple[str, Any]:
    try:
        given = keyed(value, place, _SET_KEYS)
    except InputError as error:
        if any(key in value for key in PROBLEM_KEYS):
            raise InputError(
                f"{error} (in TOML, the problem's own keys go above the first [table])"
            ) from None
        raise
    if len(given) != 1:
        found = " and ".join(given) + "; 'union' joins parts" if given else "an empty set"
        raise InputError(f"{place}: expected exactly one of {', '.join(_SET_KEYS)}, found {found}")
    return given.popitem()


def listed_points(value: Any, place: str) -> ListedSet:
    order = points(value, place)
    pieces = None if isinstance(value, Set) else tuple((point,) for point in order)
    return ListedSet(Points(tuple(dict.fromkeys(order))), pieces)


def _listed_union(value: Any, place: str) -> ListedSet:
    union = _union(value, place)
    orders = [
        listed_points(_kind(entry, place)[1], place).order if part.is_listed else part.pieces
        for part, entry in zip(union.parts, value, strict=True)
    ]
    return ListedSet(union, None if None in orders else tuple(piece for own in orders for piece in own or ()))


def named_file(given: Mapping[str, Any], place: str, read_file: FileReader) -> Problem:
    """What an entry with the `FILE_KEYS` holds."""
    name, reading = given.get("file"), reading_from(given, f"{place}." if place else "")
    place = inside(place, "file")
    if not isinstance(name, str | os.PathLike) or not name:
        raise InputError(f"{place}: expected the name of a table or a palette, found {shown(name)}")
    try:
        return read_file(os.fspath(name), reading)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _from_file(given: Mapping[str, Any], place: str, read_file: FileReader) -> ListedSet:
    """The points of a table or a palette, which has no room for a problem's keys."""
    source = named_file(given, place, read_file)
    place = f"{place}.file: {os.fspath(given['file'])}"
    feasible, *others = source.sets.values()
    if others or not isinstance(feasible, Points):
        raise InputError(f"{place} must hold one set of points")
    if source != Problem(source.sets, convex=source.convex) or source.convex is False:
        raise InputError(f"{place} has keys beside its points; move them to this file")
    return ListedSet(feasible, feasible.pieces, (source,))


def _sum(value: Any, place: str, read_file: FileReader) -> ListedSet:
    sources: list[Problem] = []

    def device(entry: Any, where: str) -> FeasibleSet:
        listed = read_set(entry, where, read_file)
        sources.extend(listed.sources)
        return listed.feasible

    return ListedSet(read_sum(value, place, device), sources=tuple(sources))


def read_set(value: Any, place: str, read_file: FileReader) -> ListedSet:
    if not isinstance(value, Mapping):
        return listed_points(value, place)
    if has_either(value):
        raise InputError(f"{place}: 'either' is a device of a sum; write {{sum = [{{either = […]}}]}}")
    beside = {key: entry for key, entry in value.items() if str(key).strip().casefold() in READING_KEYS}
    kind, content = _kind({key: entry for key, entry in value.items() if key not in beside}, place)
    if kind == "file":
        return _from_file(keyed(value, place, FILE_KEYS), place, read_file)
    if beside:
        raise InputError(f"{place}: {shown(next(iter(beside)))} belongs beside 'file'")
    place = f"{place}.{kind}"
    if kind == "sum":
        return _sum(content, place, read_file)
    if kind in ("points", "union"):
        return (listed_points if kind == "points" else _listed_union)(content, place)
    feasible = KINDS[kind](content, place)
    return ListedSet(feasible, feasible.pieces)
