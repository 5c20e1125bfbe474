"""What each kind of set means to the controller. `members_of` is the one place that tells them apart."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, assert_never

from .._formats import numbers
from .._formats.fields import inside, is_list, keyed
from .._formats.limits import COMPUTED
from .._geometry.cut_discs import CutDisc
from .._geometry.nearest import Convex, ConvexHull, FiniteSet, Halfspaces, Shape, union_of
from .._geometry.sums import Combination, Combinations
from .._geometry.vectors import Vector, add, centroid, scale, to_fraction, to_vector, zero
from .._geometry.weighted import Part
from .._model.errors import InputError
from .._model.exact import text
from .._model.problem import Name, Problem
from .._model.sets import (
    Alternatives,
    Disc,
    DiscMember,
    Family,
    FeasibleSet,
    Heaters,
    HeaterStates,
    Points,
    Polytope,
    Range,
    Sum,
    Union,
)
from .._model.words import exact_number
from .loads import Loads, Switchable
from .metric import Metric

_DISC_SLACK = Fraction(1, 10**30)
"""Of the largest radius."""
SPACINGS_IN_SLACK = 4
"""Two for a setpoint, and two for an error that is cut short."""


def slack_of(problem: Problem) -> Fraction:
    """By how much one step can differ from the definition's. Only a circle makes that more than zero."""
    discs = [feasible for feasible in problem.sets.values() if isinstance(feasible, Disc)]
    return _DISC_SLACK * max((disc.largest.radius for disc in discs), default=0)


@dataclass(frozen=True)
class Member:
    """One feasible set, down to the values that pick it from all that its kind stands for."""

    set: Name
    shape: Shape
    requests: Convex
    """What may be asked of it."""
    parameter: Fraction | None = None
    heaters: HeaterStates | None = None
    either: Alternatives = ()
    devices: Combination | None = None
    """Of a sum, with those alternatives."""
    disc: DiscMember | None = None

    def implement(self, target: Vector) -> tuple[Vector, tuple[int, ...]]:
        """The nearest setpoint, and the heaters that then run."""
        if isinstance(self.shape, Switchable):
            return self.shape.choose(target)
        return self.shape.nearest(target), ()

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any] = {"set": self.set}
        if self.parameter is not None:
            result["parameter"] = text(self.parameter)
        if self.disc is not None:
            result["parameter"] = self.disc.to_json()
        if self.heaters is not None:
            result["on"], result["free"] = map(list, self.heaters)
        if self.either:
            result["either"] = list(self.either)
        return result


class Members(ABC):
    """All that one set of a problem stands for."""

    name: Name
    finite: bool
    """Whether each member has finitely many setpoints."""
    convex: bool

    @abstractmethod
    def member(self, parameter: Any = None, on: Any = None, free: Any = None) -> Member:
        """The one that a step's arguments pick."""

    def with_alternatives(self, either: Any) -> Member:
        raise InputError(f"either: set {self.name!r} has no 'either'")

    @property
    def widest(self) -> Member:
        """One that extends in every direction in which any does."""
        return self.member()

    @property
    def narrowest(self) -> list[Member]:
        """Those that may extend in fewer directions than the widest. Heaters are finite, and not asked."""
        return []

    @property
    def all_requests(self) -> Convex:
        """The hull of what may be asked of any member."""
        return self.widest.requests

    def _refuse_parameter(self, parameter: Any) -> None:
        if parameter is not None:
            raise InputError(f"parameter: set {self.name!r} is not a family or a disc")

    def _refuse_heaters(self, on: Any, free: Any) -> None:
        if on is not None or free is not None:
            raise InputError(f"on, free: set {self.name!r} has no heaters")


def members_of(
    name: Name, feasible: FeasibleSet, metric: Metric, requests: Callable[[Convex], Convex]
) -> Members:
    """`requests` turns the hull of a single set into what may be asked of it."""
    match feasible:
        case Points() | Polytope() | Union():
            return _Single(name, feasible.parts, metric, requests)
        case Sum():
            return _SumMembers(name, feasible, metric, requests)
        case Heaters(powers):
            return _HeaterMembers(name, powers)
        case Family():
            return _FamilyMembers(name, feasible, metric)
        case Disc():
            return _DiscMembers(name, feasible, requests)
        case _:
            assert_never(feasible)


def _vectors(points: Iterable[Iterable[Fraction]]) -> list[Vector]:
    return [to_vector(point) for point in points]


class _Single(Members):
    def __init__(
        self,
        name: Name,
        parts: Sequence[Points | Polytope],
        metric: Metric,
        requests: Callable[[Convex], Convex],
    ) -> None:
        self.name, self.finite = name, all(part.is_listed for part in parts)
        self.convex = len(parts) == 1 and not self.finite
        recipes: list[Part] = [
            (FiniteSet if part.is_listed else ConvexHull, _vectors(part.points)) for part in parts
        ]
        shape = union_of([build(points) for build, points in recipes])
        self._member = Member(name, metric.shape(shape, recipes), requests(shape.hull))

    def member(self, parameter: Any = None, on: Any = None, free: Any = None) -> Member:
        self._refuse_parameter(parameter)
        self._refuse_heaters(on, free)
        return self._member


class _SumMembers(Members):
    """By default each `either` has its widest alternative."""

    def __init__(
        self, name: Name, feasible: Sum, metric: Metric, requests: Callable[[Convex], Convex]
    ) -> None:
        self.name, self._feasible, self._combinations = name, feasible, Combinations(feasible)
        self.finite = all(own.is_listed for each in feasible.alternatives for own in each)
        self.convex = feasible.listing is not None and all(len(own) == 1 for own in feasible.listing.values())
        in_space = feasible.members if feasible.dimension > 1 else {}
        self._listed = {
            either: _Single(name, own.parts, metric, requests) for either, own in in_space.items()
        }
        devices = self._combinations.member(feasible.widest_member)
        self._own_requests = None if feasible.has_members else requests(devices.hull)

    def _member(self, either: Alternatives) -> Member:
        devices = self._combinations.member(either)
        if self._listed:
            return replace(self._listed[either].member(), either=either, devices=devices)
        return Member(self.name, devices, self._own_requests or devices.hull, either=either, devices=devices)

    def member(self, parameter: Any = None, on: Any = None, free: Any = None) -> Member:
        self._refuse_parameter(parameter)
        self._refuse_heaters(on, free)
        return self._member(self._feasible.widest_member)

    def with_alternatives(self, either: Any) -> Member:
        counts = [len(self._feasible.alternatives[index]) for index in self._feasible.varying]
        if not counts:
            return super().with_alternatives(either)
        listed = list(either) if is_list(either) and not isinstance(either, Set) else [either]
        if len(listed) != len(counts):
            raise InputError(
                f"either: expected one index for each 'either' of set {self.name!r}, which has {len(counts)}"
            )
        for place, (index, count) in enumerate(zip(listed, counts, strict=True)):
            if not (is_whole(index) and 0 <= index < count):
                raise InputError(
                    f"either[{place}]: expected the index of an alternative, from 0 to {count - 1}"
                )
        return self._member(tuple(map(int, listed)))

    @property
    def narrowest(self) -> list[Member]:
        """Without a listing, the sum is not convex, and only its shortest member counts."""
        shortest = self._feasible.member_by_extent(min)
        return list(map(self._member, self._feasible.listing or [shortest]))

    @cached_property
    def all_requests(self) -> Convex:
        if not self._feasible.has_members:
            return self.widest.requests
        corners = [point for own in self._feasible.members.values() for point in own.hull_points]
        return ConvexHull(_vectors(corners or self._feasible.box))


class _HeaterMembers(Members):
    """By default no heater is locked on, and all that are not are free."""

    def __init__(self, name: Name, powers: Sequence[Fraction]) -> None:
        self.name, self.finite, self.convex = name, True, False
        self._count = len(powers)
        self._loads = Loads(powers, f"set {name!r}")

    def member(self, parameter: Any = None, on: Any = None, free: Any = None) -> Member:
        self._refuse_parameter(parameter)
        on = () if on is None else self._indices(on, "on")
        free = tuple(sorted({*range(self._count)} - {*on})) if free is None else self._indices(free, "free")
        if len({*on, *free}) < len(on) + len(free):
            raise InputError("on, free: a heater is listed twice")
        shape = Switchable(self._loads, on, free)
        return Member(self.name, shape, shape.hull, heaters=(on, free))

    def _indices(self, values: Any, place: str) -> tuple[int, ...]:
        if isinstance(values, Iterable):
            listed = list(values)
            # Testing the type first is much faster, and nearly always enough.
            if all((type(i) is int or is_whole(i)) and 0 <= i < self._count for i in listed):
                return tuple(map(int, listed))
        raise InputError(f"{place}: expected a list of heater indices from 0 to {self._count - 1}")


def is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _within(written: Any, ends: Range, place: str) -> Fraction:
    value = numbers.number(written, place, digits=COMPUTED.digits)
    if not ends[0] <= value <= ends[1]:
        given, low, high = map(exact_number, (value, *ends))
        raise InputError(f"{place}: {given} is not from {low} to {high}")
    return value


class _FamilyMembers(Members):
    """By default the parameter is the highest."""

    def __init__(self, name: Name, family: Family, metric: Metric) -> None:
        self.name, self.finite, self.convex = name, False, True
        self._metric = metric
        self._low, self._high = family.low, family.high
        self._normals = _vectors(family.normals)
        self._offsets, self._slopes = to_vector(family.offsets), to_vector(family.slopes)

    def member(self, parameter: Any = None, on: Any = None, free: Any = None) -> Member:
        self._refuse_heaters(on, free)
        value = self._high if parameter is None else _within(parameter, (self._low, self._high), "parameter")
        (t,) = to_vector([value])
        shape = Halfspaces(self._normals, add(self._offsets, scale(t, self._slopes)))
        return Member(self.name, self._metric.polytope(shape), shape, parameter=value)

    @cached_property
    def _graph(self) -> tuple[Vector, ...]:
        """The vertices of the polytope of all (y, t) with y in the member t."""
        origin = zero(len(self._normals[0]))
        normals = [(*normal, -slope) for normal, slope in zip(self._normals, self._slopes, strict=True)]
        ends = to_vector([self._high, -self._low])
        graph = Halfspaces([*normals, (*origin, 1), (*origin, -1)], (*self._offsets, *ends))
        if not graph.vertices:
            raise InputError(f"set {self.name!r}: the family is empty at every parameter")
        return graph.vertices

    @cached_property
    def widest(self) -> Member:
        """Members can only flatten at the ends of the range, so take one through the graph's centre."""
        return self.member(to_fraction(centroid(self._graph)[-1]))

    @property
    def narrowest(self) -> list[Member]:
        parameters = [to_fraction(vertex[-1]) for vertex in self._graph]
        return [self.member(min(parameters)), self.member(max(parameters))]

    @cached_property
    def all_requests(self) -> Convex:
        return ConvexHull([vertex[:-1] for vertex in self._graph])


class _DiscMembers(Members):
    """The parameter is a table of values, or the one value that varies. The rest are at their widest."""

    def __init__(self, name: Name, disc: Disc, requests: Callable[[Convex], Convex]) -> None:
        self.name, self.finite, self.convex = name, False, True
        self._disc, self._requests = disc, requests
        self._ranges = dict(zip(DiscMember._fields, disc.ranges, strict=True))
        (self._spacing,) = to_vector([_DISC_SLACK * disc.largest.radius / SPACINGS_IN_SLACK])

    def member(self, parameter: Any = None, on: Any = None, free: Any = None) -> Member:
        self._refuse_heaters(on, free)
        values = self._disc.largest._replace(**({} if parameter is None else self._values(parameter)))
        shape = CutDisc(values, self._spacing)
        return Member(self.name, shape, self._requests(shape), disc=values)

    def _values(self, parameter: Any) -> dict[str, Fraction]:
        if isinstance(parameter, Mapping):
            given = keyed(parameter, "parameter", DiscMember._fields).items()
            return {key: _within(value, self._ranges[key], inside("parameter", key)) for key, value in given}
        varying = [key for key, (low, high) in self._ranges.items() if low < high]
        if len(varying) != 1:
            raise InputError(
                f"parameter: {len(varying) or 'no'} values of set {self.name!r} vary, "
                "so give a table with any of radius, p_min and p_max"
            )
        return {varying[0]: _within(parameter, self._ranges[varying[0]], "parameter")}
