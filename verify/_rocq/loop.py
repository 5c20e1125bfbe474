"""A certificate's problem as the record `problem` of Loop.v, and the kinds that it cannot be."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from .._geometry.vectors import Number, Vector, rational, to_vector
from .._model.errors import InputError
from ..checker._rules import keys, sets
from ..checker._rules.control import Name
from ..checker._rules.devices import Device
from ..checker._rules.polygons import hull
from ..checker._rules.polyhedra import Point
from ..checker._rules.problem import Problem

Corners = tuple[Vector, ...]

_STATED_KEYS = ("requests", "headroom", "carry", "clamp", "metric", "dwell", "kernel", "rounding", "choice")


class Parts(NamedTuple):
    """`Union` in Loop.v. A list of points has a part for each, and a polytope is one part."""

    corners: tuple[Corners, ...]

    @property
    def are_points(self) -> bool:
        return all(len(part) == 1 for part in self.corners)


class HeaterPowers(NamedTuple):
    powers: Vector


class Triangles(NamedTuple):
    p_max: Number
    tan_phi: Number

    @property
    def corners(self) -> Corners:
        """Those of the triangle with the power 1."""
        return tuple(map(to_vector, [(0, 0), (1, self.tan_phi), (1, -self.tan_phi)]))


class RequestHull(NamedTuple):
    corners: Corners
    headroom: Number


class Thresholds(NamedTuple):
    rising: Vector
    hysteresis: Number


@dataclass(frozen=True)
class StatedDevice:
    """`device` in Loop.v."""

    name: Name
    setpoints: Parts | HeaterPowers | Triangles
    requests: RequestHull | None
    dwell: tuple[int, ...]
    choice: Literal["nearest", "floor", "ceiling"] | Thresholds

    @property
    def parts(self) -> tuple[Corners, ...]:
        """Heaters and PV have one, without corners."""
        return self.setpoints.corners if isinstance(self.setpoints, Parts) else ((),)

    def steps_after_switch(self, part: int) -> int:
        return self.dwell[part] - 1 if self.dwell else 0


def _corners(points: Sequence[Point]) -> Corners:
    return tuple(map(to_vector, points))


def _vertices(points: Sequence[Point]) -> list[Point]:
    return sorted(hull(points).vertices)


def _refusal(name: Name, kind: str) -> InputError:
    return InputError(
        f"set {name!r} is {kind}, which the definition in Rocq does not have. "
        "It has points, polytopes, unions on a line, heaters and pv"
    )


def _choice(device: Device) -> Literal["nearest", "floor", "ceiling"] | Thresholds:
    choice = device.choice
    if choice is None or not (choice.side or choice.thresholds or choice.hysteresis):
        return "nearest"
    sites = sorted({site for (site,) in device.feasible.spanning})
    return choice.side or Thresholds(to_vector(choice.borders(sites)), rational(choice.hysteresis))


def _requests(problem: Problem, name: Name, device: Device) -> RequestHull | None:
    """Headroom moves towards the mean of the vertices, so just those are listed."""
    points = keys.listed_requests(problem.field, str(name), problem.dimension)
    share = keys.headroom(problem.field)
    if points is None and not share:
        return None
    points = points or list(device.feasible.spanning)
    vertices = set(hull(points).vertices)
    return RequestHull(_corners([p for p in dict.fromkeys(points) if p in vertices]), rational(share))


def _stated(problem: Problem, name: Name, device: Device) -> StatedDevice:
    feasible, choice = device.feasible, _choice(device)
    if isinstance(feasible, sets.Heaters):
        return StatedDevice(name, HeaterPowers(to_vector(feasible.powers)), None, (), choice)
    if isinstance(feasible, sets.Family) and feasible.kind == "pv":
        p_max, tan_phi = (rational(feasible.body[key].number()) for key in ("p_max", "tan_phi"))
        return StatedDevice(name, Triangles(p_max, tan_phi), None, (), choice)
    if feasible.kind not in ("points", "polytope", "union"):
        raise _refusal(name, f"a {feasible.kind}")
    parts = list(dict.fromkeys(feasible.held_parts()))
    if isinstance(choice, Thresholds):
        parts.sort()
    setpoints = Parts(tuple(map(_corners, parts)))
    if problem.dimension > 1 and len(parts) > 1 and not setpoints.are_points:
        raise _refusal(name, "a union with a polytope above one dimension")
    dwell = tuple(device.dwell.get(part, 1) for part in parts) if device.dwell else ()
    return StatedDevice(name, setpoints, _requests(problem, name, device), dwell, choice)


class StatedLoop:
    """It has each key in the form of Loop.v, and in GMP's numbers."""

    def __init__(self, problem: Problem) -> None:
        dynamics = problem.dynamics
        if unknown := [key for key in keys.KEYS if key in problem.field and key not in _STATED_KEYS]:
            raise InputError(f"the definition in Rocq does not have the key {unknown[0]}")
        self.checked, self.dimension = problem, problem.dimension
        self.sets = [_stated(problem, name, device) for name, device in problem.sets.items()]
        self.index = {name: index for index, name in enumerate(problem.sets)}
        self.transitions = None
        if problem.control.restricts_order:
            rows = problem.control.successors.items()
            self.transitions = sorted((self.index[a], self.index[b]) for a, row in rows for b in row)
        self.is_persistent, self.initial_is_z = not dynamics.state_is_error, problem.initial_is_state
        if self.initial_is_z and (dynamics.carry != 1 or dynamics.intervals):
            raise InputError(
                "under persistent prediction, Rocq's definition has no A with a carry or a clamp"
            )
        self.initial = [_corners(_vertices(piece.vertices)) for piece in problem.written_initial]
        self.kernel = [(down, right, rational(weight)) for (down, right), weight in problem.kernel.items()]
        self.weights = tuple(weight for *_, weight in self.kernel) or (rational(dynamics.carry),)
        self.clamp_error, self.clamp_input = _corners(dynamics.error_clamp), _corners(dynamics.input_clamp)
        self.metric = None if problem.metric.matrix is None else _corners(problem.metric.matrix)
        choice = next(iter(problem.sets.values())).choice
        self.noise = _corners(choice.noise) if choice else ()
        self.rounding = dynamics.rounding

    def weight_of(self, i: int, j: int) -> Number:
        """An entry of the metric."""
        return self.metric[i][j] if self.metric else rational(i == j)
