"""A fixed sequence of moves as one linear program: which passes through it are possible."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..._geometry.polyhedron import Polyhedron, Row
from ..._geometry.programs import Program
from ..._geometry.vectors import Number, Vector, add, dot, signed_axes, zero
from ..._system.moves import Move

_CONE_BUDGET = 30
_Form = dict[int, Number]
"""A sum of multiples of the program's vector variables."""


class Leg(NamedTuple):
    """Moves that are taken in order `times` times, with the same requests each time."""

    moves: tuple[Move, ...]
    times: int = 1


def _plus(form: _Form, other: _Form, factor: Number = 1) -> _Form:
    return {key: form.get(key, 0) + factor * other.get(key, 0) for key in form | other}


class Course:
    """Variable 0 is free for the caller. Each move has its shift, and its probe where that is not implied."""

    def __init__(self, legs: Sequence[Leg]) -> None:
        self.legs = tuple(legs)
        self.word = tuple(move for leg in legs for move in leg.moves * leg.times)
        self._d = self.word[0].translation.guard.ambient_dim
        self._shifts: list[list[int]] = []
        self._count = 1
        for leg in legs:
            self._shifts.append([])
            for move in leg.moves:
                self._shifts[-1].append(self._count)
                self._count += 1 if move.translation.one_sided else 2
        self._total: _Form = {
            q: leg.times for leg, shifts in zip(legs, self._shifts, strict=True) for q in shifts
        }

    def _row(self, a: Vector, form: _Form, b: Number) -> Row:
        return tuple(form.get(key, 0) * c for key in range(self._count) for c in a), b

    def _rows(self, origin: _Form, states: Sequence[Vector]) -> Iterator[Row]:
        """What a pass must satisfy if it starts at `origin` plus any of the states."""
        d = self._d
        for leg, shifts in zip(self.legs, self._shifts, strict=True):
            lap, here = dict.fromkeys(shifts, 1), origin
            for move, q in zip(leg.moves, shifts, strict=True):
                jump = move.translation
                if jump.one_sided:
                    yield from (self._row(a, {q: 1}, b) for a, b in jump.shifts.constraints)
                    probe = here if jump.precondition is not None else _plus(here, {q: 1})
                else:
                    for a, b in jump.probes_and_shifts.constraints:
                        yield add(self._row(a[:d], {q + 1: 1}, 0)[0], self._row(a[d:], {q: 1}, 0)[0]), b
                    probe = _plus(here, {q + 1: 1})
                for a, b in (jump.precondition or jump.postcondition or jump.guard).constraints:
                    room = b - max(dot(a, state) for state in states)
                    yield from (self._row(a, _plus(probe, lap, k), room) for k in sorted({0, leg.times - 1}))
                here = _plus(here, {q: 1})
            origin = _plus(origin, lap, leg.times)

    def _equal(self, form: _Form, value: Vector) -> list[Row]:
        axes = signed_axes(self._d)
        return [self._row(a, form, dot(a, value)) for a in axes]

    def _solved(self, rows: list[Row], direction: Vector = ()) -> list[Vector] | None:
        d = self._d
        if (found := Program(self._count * d, rows).maximiser(direction)) is None:
            return None
        return [
            found[q * d : q * d + d]
            for leg, qs in zip(self.legs, self._shifts, strict=True)
            for q in qs * leg.times
        ]

    def shifts(self, states: Sequence[Vector], total: Vector) -> list[Vector] | None:
        """What each move adds, in one pass that adds `total` to each of the states."""
        return self._solved([*self._rows({}, states), *self._equal(self._total, total)])

    def push(self, state: Vector, way: Vector) -> list[Vector] | None:
        """What each move adds, in the pass that takes a state furthest along a ray."""
        if not any(way):
            return self.shifts([state], way)
        rows = [*self._rows({}, [state]), *self._equal(_plus(self._total, {0: -1}), zero(self._d))]
        rows += [self._row(a, {0: 1}, b) for a, b in Polyhedron.hull([zero(self._d)], [way]).constraints]
        return self._solved(rows, way)

    def fixed_states(self, within: Polyhedron, budget: int) -> Polyhedron:
        """States of a polytope that a pass can return to themselves: all, if the budget allows."""
        origin = zero(self._d)
        rows = [*self._rows({0: 1}, [origin]), *self._equal(self._total, origin)]
        rows += [self._row(a, {0: 1}, b) for a, b in within.constraints]
        return Program(self._count * self._d, rows).inner_projection(self._d, budget)

    def pushes(self, state: Vector) -> tuple[Vector, ...]:
        """Rays of the directions in which a pass can move a state that it can also return."""
        origin = zero(self._d)
        program = Program(
            self._count * self._d,
            [*self._rows({}, [state]), *self._equal(_plus(self._total, {0: -1}), origin)],
        )
        return program.inner_projection(
            self._d, _CONE_BUDGET, [origin], lambda row: not row[1]
        ).directions_from(origin)
