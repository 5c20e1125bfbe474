"""One exact step in numbers, for the runs that are tried directly and not found among the moves."""

from collections.abc import Sequence
from typing import NamedTuple

from .._geometry.vectors import Vector, add, scale, sub, to_vector
from .._model.dynamics import Box, Clamp, Name
from .._model.problem import Problem
from .._system.holds import dwells_of
from .members import Turn


class Control(NamedTuple):
    """What a step leaves behind besides its error."""

    name: Name
    setpoint: Vector
    held: int
    """For how many more steps the setpoint holds."""


class State(NamedTuple):
    error: Vector
    control: Control | None = None
    """None before the first step."""
    engaged: bool = False
    """Whether a clamp changed a value in the last step."""


def _ends(box: Box | None) -> list[Vector] | None:
    return None if box is None else list(map(to_vector, box))


def _clamped(value: Vector, box: Sequence[Vector] | None) -> Vector:
    if box is None:
        return value
    return tuple([min(max(c, low), high) for c, (low, high) in zip(value, box, strict=True)])


class Stepper:
    def __init__(self, problem: Problem) -> None:
        self.problem, clamp = problem, problem.clamp or Clamp()
        (self.carry,) = to_vector([problem.dynamics.carried])
        self._error_box, self._input_box = _ends(clamp.error), _ends(clamp.input)
        self._dwell = dwells_of(problem)

    def input(self, carried: Vector, request: Vector) -> tuple[Vector, bool]:
        """z, and whether a clamp changed a value."""
        kept = _clamped(carried, self._error_box)
        total = add(kept, request)
        z = _clamped(total, self._input_box)
        return z, kept != carried or z != total

    @staticmethod
    def holds(control: Control | None, name: Name) -> bool:
        """Whether a step in this set is held."""
        return control is not None and control.held > 0 and control.name == name

    def after(self, control: Control | None, name: Name, setpoint: Vector) -> Control:
        if control is None or control.setpoint != setpoint:
            return Control(name, setpoint, self._dwell.get((name, setpoint), 1) - 1)
        return Control(name, setpoint, control.held - 1 if self.holds(control, name) else 0)

    def step(self, state: State, turn: Turn) -> State:
        control, name = state.control, turn.member.name
        z, engaged = self.input(scale(self.carry, state.error), turn.request)
        setpoint = control.setpoint if control and self.holds(control, name) else turn.member.nearest(z)
        return State(sub(z, setpoint), self.after(control, name, setpoint), engaged)
