"""A move: the steps in which a device chooses a setpoint on one face of one of its sets."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from .._geometry.polyhedron import Polyhedron, Row
from .._geometry.vectors import (
    Vector,
    add,
    centroid,
    dot,
    signed_axes,
    sub,
    to_fraction,
    to_point,
    unit,
    zero,
)
from .._model.problem import Name
from .._model.trajectory import Step
from .cells import Cell
from .relations import AffineMap, Relation, choices
from .translations import GuardedTranslation, StagedTranslation


class Law(NamedTuple):
    """What a step does, as maps of the state s and the choice u = (x, y, …), end to end."""

    error: AffineMap
    """The error that it results in, which must lie in the cell."""
    next_state: AffineMap
    guard: tuple[Row, ...] = ()
    """Where it applies, if a clamp cuts the step into cases."""
    clamped: tuple[int, ...] = ()
    """That case: for each clamp and axis, −1 at the low end, 1 at the high end, and 0 between."""
    steps: int = 1
    """More only for a hold, which is so many steps under one request."""

    @property
    def translates(self) -> bool:
        """Whether it adds to the state what depends on the choice alone."""
        d = len(self.next_state.matrix)
        return all(row[:d] == unit(d, axis) for axis, row in enumerate(self.next_state.matrix))


class Contact(NamedTuple):
    """A step that a curved border holds back: its set, its point z, and the setpoint that z is given."""

    name: Name
    point: Vector
    setpoint: Vector
    rival: Vector
    """The point of another part that the setpoint only just beats."""


class Move:
    def __init__(self, name: Name, cell: Cell, law: Law) -> None:
        self.name, self.cell, self.law = name, cell, law
        self._d = cell.errors.ambient_dim

    @cached_property
    def choices(self) -> list[Vector]:
        """The vertices of the polytope that u lies in."""
        return choices(self.cell.factors)

    @cached_property
    def relation(self) -> Relation:
        """Between a state and the next."""
        d, error = self._d, self.law.error
        guard = [*self.law.guard, *map(error.pulled_back, self.cell.errors.constraints)]
        if self.cell.borders:
            width = len(error.matrix[0])
            guard += map(
                error.stacked(AffineMap.slice(width, 2 * d, width - 2 * d)).pulled_back, self.cell.borders
            )
        return Relation(self.cell.factors, tuple(guard), self.law.next_state)

    @cached_property
    def error_relation(self) -> Relation:
        """Between a state and the error that the move results in."""
        if self.law.error is self.law.next_state:
            return self.relation
        return Relation(self.cell.factors, self.relation.guard, self.law.error)

    @cached_property
    def setpoints(self) -> tuple[Vector, ...]:
        """Points whose hull holds y, in lexicographic order."""
        if len(self.cell.factors) == 1:
            return tuple(sorted({choice[self._d : 2 * self._d] for choice in self.choices}))
        return tuple(vertex[: self._d] for vertex in self.cell.factors[1].vertices)

    @cached_property
    def resting_choice(self) -> Vector | None:
        """One that keeps as they are all the states that meet the guard with it, if there is one."""
        d = self._d
        if not self.law.translates or any(self.law.clamped):
            return None
        if len(self.cell.factors) == 1:
            return centroid([choice for choice in self.choices if choice[:d] == choice[d : 2 * d]])
        requests, setpoints = self.cell.factors
        middle = centroid(setpoints.vertices)
        return middle[:d] + middle if middle[:d] in requests else None

    @property
    def is_guarded_translation(self) -> bool:
        return self.law.translates and not self.law.guard and not self.cell.borders and self.law.steps == 1

    def image(self, states: Polyhedron) -> Polyhedron:
        return (self.translation if self.is_guarded_translation else self.relation).image(states)

    def errors_from(self, states: Polyhedron) -> Polyhedron:
        """Where the state is z, the error is z − y, and only the states near the cell matter."""
        law, cell = self.law, self.cell
        if law.error is not law.next_state and law.steps == 1 and len(cell.factors) == 2:
            states &= self._inputs
            if not (law.guard or cell.borders):
                return (states + -cell.factors[1]) & cell.errors if states else states
        return (self.error_map if self.is_guarded_translation else self.error_relation).image(states)

    @cached_property
    def _inputs(self) -> Polyhedron:
        """It holds each z that may be given one of its setpoints."""
        return self.cell.errors + Polyhedron.hull(self.setpoints)

    def is_void_from(self, states: Polyhedron) -> bool:
        """Whether it takes these states just to the open end of its cell, so that no such step is real."""
        if self.cell.open_end is None:
            return False
        normal, end = self.cell.open_end
        return all(dot(normal, error) == end for error in self.errors_from(states).vertices)

    def step(self, choice: Vector) -> Step:
        d = self._d
        parameter = to_fraction(choice[2 * d]) if self.cell.has_parameter else None
        x, y = to_point(choice[:d]), to_point(choice[d : 2 * d])
        part = self.cell.part if self.cell.names_part else None
        return Step(self.name, x, y, parameter, self.cell.heaters, either=self.cell.either, part=part)

    @property
    def first_border(self) -> int:
        """The rows of the guard from this one on are the cell's `borders`."""
        return len(self.relation.guard) - len(self.cell.borders)

    def contact(self, row: int, step: Vector) -> Contact:
        """At one of those rows. The step is the state followed by the choice."""
        setpoint = step[2 * self._d : 3 * self._d]
        return Contact(
            self.name,
            add(self.law.error(step), setpoint),
            setpoint,
            self.cell.rivals[row - self.first_border],
        )

    def choices_from(self, state: Vector) -> Sequence[Vector]:
        """The vertices of the polytope of choices with which the move can be taken from a state."""
        rows = self._guard_on_choices([state])
        if any(all(dot(a, choice) > b for choice in self.choices) for a, b in rows):
            return ()  # most moves are far from the state, and this sees so without a cut
        return self._choice_polytope.cut(rows).vertices

    def steps_from(self, states: Sequence[Vector]) -> list[tuple[Vector, Vector]]:
        """The same for the pairs of a state in the hull of these, and a choice."""
        if len(states) == 1:
            return [(states[0], choice) for choice in self.choices_from(states[0])]
        pairs = [state + choice for state in states for choice in self.choices]
        if any(all(dot(a, pair) > b for pair in pairs) for a, b in self.relation.guard):
            return []
        steps = Polyhedron.hull(pairs).cut(self.relation.guard).vertices
        return [(step[: self._d], step[self._d :]) for step in steps]

    def _guard_on_choices(self, states: Sequence[Vector]) -> list[Row]:
        d = self._d
        return [(a[d:], b - dot(a[:d], state)) for a, b in self.relation.guard for state in states]

    @cached_property
    def _choice_polytope(self) -> Polyhedron:
        return Polyhedron.hull(self.choices)

    # The rest is for moves that are guarded translations.

    @cached_property
    def translation(self) -> GuardedTranslation:
        """`relation` in its fast form."""
        if (staged := self._in_stages()) is not None:
            return staged
        at_zero = [zero(self._d) + choice for choice in self.choices]
        probes = list(map(self.law.error, at_zero))
        shifts = map(self.law.next_state, at_zero)
        return GuardedTranslation(list(zip(probes, shifts, strict=True)), self.cell.errors)

    def _in_stages(self) -> StagedTranslation | None:
        """There are stages if the state is the error, or if the request is added after the error is made."""
        d, error = self._d, self.law.error
        if error is self.law.next_state:
            probes = (error(zero(d) + choice) for choice in self.choices)
            return StagedTranslation(probes, [zero(d)], self.cell.errors)
        if len(self.cell.factors) != 2:
            return None
        requests, setpoints = (factor.vertices for factor in self.cell.factors)
        lag = self.law.next_state - error
        if any(any(row[d : 2 * d]) for row in error.matrix) or any(any(row[2 * d :]) for row in lag.matrix):
            return None
        probes = (error(zero(2 * d) + setpoint) for setpoint in setpoints)
        lags = (lag(zero(d) + request + setpoints[0]) for request in requests)
        return StagedTranslation(probes, lags, self.cell.errors)

    @cached_property
    def error_map(self) -> GuardedTranslation:
        """`error_relation` in its fast form."""
        if self.law.error is self.law.next_state:
            return self.translation
        return StagedTranslation(self.translation.probes, [zero(self._d)], self.cell.errors)

    def step_with_shift(self, states: Sequence[Vector], shift: Vector) -> Step | None:
        """One request and setpoint that add `shift` to each of the states, if there are any."""
        *_, setpoints = self.cell.factors
        if setpoints.ambient_dim == self._d and len(setpoints.vertices) == 1 and not self.cell.borders:
            # The shift tells the request.
            (setpoint,) = setpoints.vertices
            choice = add(setpoint, shift) + setpoint
            allowed = all(self.law.error(state + choice) in self.cell.errors for state in states)
            return self.step(choice) if allowed and shift in self.translation.shifts else None
        return self._step_where(states, self._adding(self.law.next_state, shift))

    def step_with_error(self, state: Vector, error: Vector) -> Step | None:
        """A step from the state that results in this error. If the error does not tell the request, x = y."""
        if self.law.error is self.law.next_state:
            return self.step_with_shift([state], sub(error, state))
        rows = self._adding(self.law.error, sub(error, state)) + self._adding(
            self.law.next_state, zero(self._d)
        )
        return self._step_where([state], rows)

    def _adding(self, result: AffineMap, amount: Vector) -> list[Row]:
        """The condition on the choice under which a result is the state plus an amount."""
        rows = (result.pulled_back((axis, dot(axis, amount))) for axis in signed_axes(self._d))
        return [(a[self._d :], b) for a, b in rows]

    def _step_where(self, states: Sequence[Vector], rows: list[Row]) -> Step | None:
        allowed = self._choice_polytope.cut(rows + self._guard_on_choices(states))
        return self.step(allowed.vertices[0]) if allowed else None
