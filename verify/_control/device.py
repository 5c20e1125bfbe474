"""What a problem allows at each step: which set may be in force, and which requests are advertised."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

from .._formats import numbers
from .._formats.fields import SetNames
from .._formats.limits import COMPUTED
from .._geometry.vectors import Vector, add, sub, to_point, to_vector, zero
from .._model.errors import InputError
from .._model.exact import point_text, text
from .._model.problem import Name, Problem
from .._model.sets import PV, Family, Heaters, Points, Polytope, Union
from .loads import Loads, Switchable
from .shapes import Convex, Either, Finite, Halfspaces, Hull, Shape


@dataclass(frozen=True)
class Member:
    """One feasible set, down to a family's parameter or the heaters that are locked on and free."""

    set: Name
    shape: Shape
    parameter: Fraction | None = None
    heaters: tuple[tuple[int, ...], tuple[int, ...]] | None = None

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any] = {"set": self.set}
        if self.parameter is not None:
            result["parameter"] = text(self.parameter)
        if self.heaters is not None:
            result["on"], result["free"] = map(list, self.heaters)
        return result


def _shape(feasible: Points | Polytope | Union) -> Shape:
    if isinstance(feasible, Union):
        points = [to_vector(point) for part in feasible.parts for point in part.points]
        return Either([_shape(part) for part in feasible.parts], points)
    points = [to_vector(point) for point in feasible.points]
    return Finite(points) if isinstance(feasible, Points) else Hull(points)


def _indices(values: Any, count: int, place: str) -> tuple[int, ...]:
    if isinstance(values, Iterable):
        listed = list(values)
        whole = all(type(i) is int or (isinstance(i, Integral) and not isinstance(i, bool)) for i in listed)
        if whole and all(0 <= i < count for i in listed):
            return tuple(map(int, listed))
    raise InputError(f"{place}: expected a list of heater indices from 0 to {count - 1}")


class Device:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.origin = zero(problem.dimension)
        self._names = SetNames(problem.sets)
        self._fixed: dict[Name, Member] = {}
        self._loads: dict[Name, Loads] = {}
        self._families: dict[Name, tuple[list[Vector], Vector, Vector]] = {}
        for name, feasible in problem.sets.items():
            if isinstance(feasible, Heaters):
                self._loads[name] = Loads(feasible.powers, f"set {name!r}")
            elif isinstance(feasible, Family):
                normals = [to_vector(normal) for normal in feasible.normals]
                self._families[name] = normals, to_vector(feasible.offsets), to_vector(feasible.slopes)
            else:
                self._fixed[name] = Member(name, _shape(feasible))
        pieces = problem.initial or [[to_point(self.origin)]]
        self._initial = [Hull([to_vector(point) for point in piece]) for piece in pieces]

    def vector(self, value: Any, place: str) -> Vector:
        """A user's point, of the problem's dimension."""
        point = numbers.point(value, place, digits=COMPUTED.digits)
        if len(point) != len(self.origin):
            raise InputError(f"{place}: expected {len(self.origin)} coordinates, found {len(point)}")
        return to_vector(point)

    def start(self, error: Any = None, place: str = "error") -> Vector:
        """The first error: the one given, which the problem must allow, or else the smallest."""
        if self.problem.initial_is_state:
            return self.origin if error is None else self.vector(error, place)
        if error is None:
            return Either(self._initial, [self.origin]).nearest(self.origin)
        vector = self.vector(error, place)
        if not any(vector in piece for piece in self._initial):
            raise InputError(f"{place}: {point_text(to_point(vector))} is not in the problem's initial set")
        return vector

    def member(self, name: Any = None, parameter: Any = None, on: Any = None, free: Any = None) -> Member:
        """By default the only set, a family's last member, and every heater free that is not `on`."""
        if name is None and len(self.problem.sets) > 1:
            raise InputError("set: the problem has several sets; name the one that is in force")
        name = next(iter(self.problem.sets)) if name is None else self._names.find(name, "set")
        feasible = self.problem.sets[name]
        if parameter is not None and not isinstance(feasible, Family):
            raise InputError(f"parameter: set {name!r} is not a family")
        if (on is not None or free is not None) and not isinstance(feasible, Heaters):
            raise InputError(f"on, free: set {name!r} has no heaters")
        if isinstance(feasible, Family):
            return self._family_member(name, feasible, parameter)
        if isinstance(feasible, Heaters):
            return self._heater_member(name, len(feasible.powers), on, free)
        return self._fixed[name]

    def read_member(self, entry: Mapping[str, Any], place: str) -> Member:
        """The member that a JSON object names, as `Member.to_json` and trajectories write it."""
        try:
            return self.member(*(entry.get(key) for key in ("set", "parameter", "on", "free")))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _family_member(self, name: Name, family: Family, parameter: Any) -> Member:
        value = (
            family.high
            if parameter is None
            else numbers.number(parameter, "parameter", digits=COMPUTED.digits)
        )
        if not family.low <= value <= family.high:
            raise InputError(
                f"parameter: {text(value)} is not from {text(family.low)} to {text(family.high)}"
            )
        normals, offsets, slopes = self._families[name]
        (t,) = to_vector([value])
        return Member(name, Halfspaces(normals, add(offsets, tuple([t * s for s in slopes]))), value)

    def _heater_member(self, name: Name, count: int, on: Any, free: Any) -> Member:
        on = () if on is None else _indices(on, count, "on")
        free = tuple(sorted({*range(count)} - {*on})) if free is None else _indices(free, count, "free")
        if len({*on, *free}) < len(on) + len(free):
            raise InputError("on, free: a heater is listed twice")
        return Member(name, Switchable(self._loads[name], on, free), heaters=(on, free))

    def advertised(self, previous: Member | None, member: Member, error: Vector) -> Convex:
        """The requests that keep the guarantee at a step in `member`."""
        if previous is None and self.problem.initial_is_state:
            return Hull([sub(vertex, error) for vertex in self._initial[0].vertices])
        if not self.problem.persistent:
            return member.shape.hull
        return previous.shape.hull if previous else self._span(member.set)

    def _span(self, name: Name) -> Convex:
        """The hull of all members of a set."""
        family = self.problem.sets[name]
        if not isinstance(family, Family) or isinstance(family, PV):
            return self.member(name).shape.hull
        normals, offsets, slopes = self._families[name]
        lifted = [(*normal, -slope) for normal, slope in zip(normals, slopes, strict=True)]
        ends = to_vector([family.high, -family.low])
        solid = Halfspaces([*lifted, (*self.origin, 1), (*self.origin, -1)], (*offsets, *ends))
        return Hull([vertex[:-1] for vertex in solid.vertices])

    def allows(self, previous: Member | None, member: Member, error: Vector, request: Vector) -> bool:
        if previous is None and self.problem.initial_is_state:
            return any(add(error, request) in piece for piece in self._initial)
        return request in self.advertised(previous, member, error)

    def may_follow(self, previous: Member | None, member: Member) -> bool:
        transitions = self.problem.transitions
        return previous is None or transitions is None or member.set in transitions[previous.set]
