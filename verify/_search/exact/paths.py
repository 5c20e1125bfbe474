"""A fixed sequence of moves as one exact linear program: which passes through it are possible.

Each state on the way is the first plus the shifts so far, so every guard is linear in those. A word that is
repeated with the same shifts moves the state along a line, and guards are convex. So it is enough to guard
its first and its last repetition, and the program's size does not depend on their number.
"""

from collections.abc import Iterator, Sequence

from ..._geometry.polyhedron import Polyhedron, Row
from ..._geometry.programs import ExactProgram
from ..._geometry.vectors import Number, Vector, add, dot, signed_axes, zero
from ..._runs.stages import RepeatedWord
from ..._system.translations import GuardedTranslation

_Sum = dict[int, Number]
"""A sum of multiples of the program's variables, which are vectors, by their indices."""

_FREE = 0
"""The variable that each question uses as it likes: for the first state, or for the total shift."""


Path = tuple[RepeatedWord, ...]

_CONE_PROGRAMS = 30
"""Linear programs for the directions in which a loop can push."""


def _plus(one: _Sum, other: _Sum, factor: Number = 1) -> _Sum:
    return {index: one.get(index, 0) + factor * other.get(index, 0) for index in one | other}


class PathProgram:
    """Each move has a variable for its shift, and the next for its probe if the shift does not tell that."""

    def __init__(self, path: Sequence[RepeatedWord]) -> None:
        self.path: Path = tuple(path)
        self.word = tuple(move for part in path for move in part.moves * part.times)
        self._d = self.word[0].translation.guard.ambient_dim
        self._variables = 1
        self._shifts: list[list[int]] = []
        """For each part of the path, the variables of its moves' shifts."""
        self._total: _Sum = {}
        for part in path:
            self._shifts.append([])
            for move in part.moves:
                self._shifts[-1].append(self._variables)
                self._total[self._variables] = part.times
                self._variables += 1 if move.translation.one_sided else 2

    def _coefficients(self, normal: Vector, terms: _Sum) -> Vector:
        return tuple([terms.get(index, 0) * c for index in range(self._variables) for c in normal])

    def _within(self, terms: _Sum, polyhedron: Polyhedron) -> list[Row]:
        return [(self._coefficients(a, terms), b) for a, b in polyhedron.constraints]

    def _equal(self, terms: _Sum, value: Vector) -> list[Row]:
        return [(self._coefficients(axis, terms), dot(axis, value)) for axis in signed_axes(self._d)]

    def _choice(self, translation: GuardedTranslation, shift: int) -> Iterator[Row]:
        """What a move asks of its own variables."""
        if translation.one_sided:
            yield from self._within({shift: 1}, translation.shifts)
            return
        d, probe = self._d, shift + 1
        for a, b in translation.probes_and_shifts.constraints:
            yield add(self._coefficients(a[:d], {probe: 1}), self._coefficients(a[d:], {shift: 1})), b

    def _pass(self, offset: _Sum, states: Sequence[Vector]) -> Iterator[Row]:
        """What a pass must satisfy if it starts at `offset` plus any of the states."""
        for part, shifts in zip(self.path, self._shifts, strict=True):
            one_repetition, here = dict.fromkeys(shifts, 1), offset
            for move, shift in zip(part.moves, shifts, strict=True):
                translation, after = move.translation, _plus(here, {shift: 1})
                yield from self._choice(translation, shift)
                if translation.precondition is not None:
                    guard, guarded = translation.precondition, here
                elif translation.postcondition is not None:
                    guard, guarded = translation.postcondition, after
                else:
                    guard, guarded = translation.guard, _plus(here, {shift + 1: 1})
                first_and_last = [_plus(guarded, one_repetition, n) for n in sorted({0, part.times - 1})]
                for a, b in guard.constraints:
                    slack = b - max(dot(a, state) for state in states)
                    yield from ((self._coefficients(a, terms), slack) for terms in first_and_last)
                here = after
            offset = _plus(offset, one_repetition, part.times)

    def _pushing(self, state: Vector) -> list[Row]:
        """A pass from the state, whose total shift is the free variable."""
        return [*self._pass({}, [state]), *self._equal(_plus(self._total, {_FREE: -1}), zero(self._d))]

    def _program(self, rows: list[Row]) -> ExactProgram:
        return ExactProgram(self._variables * self._d, rows)

    def _shifts_of_best(self, rows: list[Row], direction: Vector = ()) -> list[Vector] | None:
        d, solution = self._d, self._program(rows).maximiser(direction)
        if solution is None:
            return None
        in_order = (shifts * part.times for part, shifts in zip(self.path, self._shifts, strict=True))
        return [solution[shift * d : (shift + 1) * d] for shifts in in_order for shift in shifts]

    def shifts(self, states: Sequence[Vector], total: Vector) -> list[Vector] | None:
        """What each move adds, in one pass that adds `total` to each of the states."""
        return self._shifts_of_best([*self._pass({}, states), *self._equal(self._total, total)])

    def push(self, state: Vector, direction: Vector) -> list[Vector] | None:
        """What each move adds, in the pass that takes a state furthest along a ray."""
        if not any(direction):
            return self.shifts([state], direction)
        ray = Polyhedron.hull([zero(self._d)], [direction])
        return self._shifts_of_best(self._pushing(state) + self._within({_FREE: 1}, ray), direction)

    def fixed_states(self, within: Polyhedron, budget: int) -> Polyhedron:
        """States of a polytope that a pass can return to themselves: all, if `budget` programs suffice."""
        origin = zero(self._d)
        rows = [*self._pass({_FREE: 1}, [origin]), *self._equal(self._total, origin)]
        return self._program(rows + self._within({_FREE: 1}, within)).inner_projection(self._d, budget)

    def push_cone(self, state: Vector) -> tuple[Vector, ...]:
        """Rays of the directions in which a pass can move a state that it can also return."""
        origin = zero(self._d)
        totals = self._program(self._pushing(state)).inner_projection(
            self._d, _CONE_PROGRAMS, known=[origin], matters=lambda facet: facet[1] == 0
        )
        return totals.directions_from(origin)
