"""Which steps can follow which under `dwell` and hysteresis, and what is held after each."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, to_vector
from .._model.dynamics import Name
from .._model.problem import Problem
from .cells import Cell
from .dynamics import Device, moves_in
from .moves import Move


class Hold(NamedTuple):
    setpoint: Vector
    """That of the last step."""
    steps: int
    """For how many more it is implemented whatever is requested."""


def dwells_of(problem: Problem) -> dict[tuple[Name, Vector], int]:
    """For each set and setpoint, the steps for which a switch to it holds. Empty without holds."""
    return {(name, to_vector(y)): steps for name in problem.sets for y, steps in problem.dwells(name).items()}


class Holds:
    def __init__(self, problem: Problem, devices: Mapping[Name, Device], *, outer: bool) -> None:
        self._problem, self._devices, self._outer = problem, devices, outer
        self._dwell = dwells_of(problem)
        # With one set nothing can end a hold, and without clamps its steps add up to one affine map. Errors
        # inside it then lie between its ends, so a long hold costs no more than a short one.
        self._at_once = len(problem.sets) == 1 and problem.dynamics.clamp is None
        self._held_moves: dict[tuple[Name, Vector, int], list[Move]] = {}

    def steps(self, before: Name | None, hold: Hold | None, name: Name) -> Iterator[tuple[Move, Hold]]:
        """The moves of the set `name` after a step in the set `before`, or at the start."""
        if hold is not None and hold.steps and name == before:
            count = hold.steps if self._at_once else 1
            yield from (
                (move, hold._replace(steps=hold.steps - count)) for move in self._held(name, hold, count)
            )
            return
        last = hold.setpoint if hold and name == before else None
        for move in self._devices[name].after(last, outer=self._outer):
            (setpoint,) = move.setpoints
            switches = hold is None or setpoint != hold.setpoint
            yield move, Hold(setpoint, self._dwell[name, setpoint] - 1 if switches else 0)

    def _held(self, name: Name, hold: Hold, count: int) -> list[Move]:
        key = name, hold.setpoint, count
        if key not in self._held_moves:
            any_error = Polyhedron.from_constraints(self._problem.dimension)
            cell = Cell((self._devices[name].requests, Polyhedron.hull([hold.setpoint])), any_error)
            self._held_moves[key] = moves_in(self._problem, name, cell, count)
        return self._held_moves[key]
