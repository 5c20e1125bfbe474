"""What a problem allows at each step: which set may be in force, and which requests are advertised."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from .._formats import numbers
from .._formats.fields import SetNames
from .._formats.limits import COMPUTED
from .._geometry.nearest import Convex, ConvexHull, UnionOf
from .._geometry.vectors import Vector, add, sub, to_point, to_vector, zero
from .._model.errors import InputError
from .._model.problem import Problem
from .._model.words import exact_point
from .dynamics import rules_of
from .sets import Member, is_whole, members_of


class Device:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rules = rules_of(problem)
        self.sets = {
            name: members_of(name, feasible, self.rules.metric, partial(self.rules.requests, name))
            for name, feasible in problem.sets.items()
        }
        self.origin = zero(problem.dimension)
        self._names = SetNames(problem.sets)
        self._is_numbered = any(str(name).removeprefix("-").isdecimal() for name in problem.sets)
        pieces = problem.initial or [[to_point(self.origin)]]
        self._initial = [ConvexHull([to_vector(point) for point in piece]) for piece in pieces]
        self._starts = list(map(self.rules.on_grid, self._initial))

    def vector(self, value: Any, place: str) -> Vector:
        """A user's point, of the problem's dimension."""
        point = numbers.point(value, place, digits=COMPUTED.digits)
        if len(point) != len(self.origin):
            raise InputError(f"{place}: expected {len(self.origin)} coordinates, found {len(point)}")
        return to_vector(point)

    def require_on_grid(self, vector: Vector, place: str) -> None:
        if (grid := self.rules.grid) and vector not in grid:
            given, step = exact_point(to_point(vector)), exact_point(to_point([grid.step]))
            raise InputError(f"{place}: {given} is no multiple of the rounding's step, {step}")

    def start(self, error: Any = None, place: str = "error") -> Vector:
        """The first error: the one given, which the problem must allow, or else the smallest."""
        is_free = self.problem.initial_is_state
        if error is None:
            return self.origin if is_free else UnionOf(self._starts).nearest(self.origin)
        vector = self.vector(error, place)
        self.require_on_grid(vector, place)
        if not is_free and not any(vector in piece for piece in self._starts):
            raise InputError(f"{place}: {exact_point(to_point(vector))} is not in the problem's initial set")
        return vector

    def member(
        self, name: Any = None, parameter: Any = None, on: Any = None, free: Any = None, either: Any = None
    ) -> Member:
        """The member that a step's arguments pick. The name may be left out if there is one set."""
        if name is None and len(self.sets) > 1:
            raise InputError("set: the problem has several sets; name the one that is in force")
        name = next(iter(self.sets)) if name is None else self._names.find(name, "set")
        member = self.sets[name].member(parameter, on, free)
        return member if either is None else self.sets[name].with_alternatives(either)

    def name_at(self, chosen: Any) -> Any:
        """The name of the set at this index. Where sets are named by numbers, a number is a name."""
        if not is_whole(chosen) or self._is_numbered:
            return chosen
        names = list(self.sets)
        if not 0 <= int(chosen) < len(names):
            raise InputError(f"set: expected a set's name, or an index from 0 to {len(names) - 1}")
        return names[int(chosen)]

    def read_member(self, entry: Mapping[str, Any], place: str) -> Member:
        """The member that a JSON object names, as `Member.to_json` and trajectories write it."""
        try:
            return self.member(*(entry.get(key) for key in ("set", "parameter", "on", "free", "either")))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def advertiser(self, previous: Member | None, member: Member) -> Member | None:
        """The member that the request of a step in `member` is made for. None if that is before the run."""
        return previous if self.rules.requests_lag else member

    def advertised(self, previous: Member | None, member: Member, error: Vector) -> Convex:
        """The requests that keep the guarantee at a step in `member`."""
        if previous is None and self.problem.initial_is_state:
            return self.rules.on_grid(
                ConvexHull([sub(vertex, error) for vertex in self._initial[0].vertices])
            )
        advertiser = self.advertiser(previous, member)
        return advertiser.requests if advertiser else self.sets[member.set].all_requests

    def allows(self, previous: Member | None, member: Member, error: Vector, request: Vector) -> bool:
        if previous is None and self.problem.initial_is_state:
            return any(add(error, request) in piece for piece in self._starts)
        return request in self.advertised(previous, member, error)

    def may_follow(self, previous: Member | None, member: Member) -> bool:
        transitions = self.problem.transitions
        return previous is None or transitions is None or member.set in transitions[previous.set]
