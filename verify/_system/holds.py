"""Which steps can follow which under `dwell` and hysteresis, and what is held after each."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from .._geometry.metric import Metric
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, to_vector
from .._model.dynamics import Name
from .._model.errors import InputError
from .._model.exact import Vertices
from .._model.problem import Problem
from .cells import Cell, face_cells
from .dynamics import Device, metric_of, moves_in, sum_of_powers
from .moves import Move

_MOST_BITS_OF_A_POWER = 400_000
"""Of the carry, over a hold. The checker takes no more."""

Corners = tuple[Vector, ...]
"""Of a part, sorted. A listed point has one."""


class Hold(NamedTuple):
    part: Corners
    """That of the last step."""
    steps: int
    """For how many more its nearest point is implemented, whatever is requested."""

    @property
    def setpoint(self) -> Vector:
        """Of a part that is a point."""
        (point,) = self.part
        return point


def corners_of(piece: Vertices) -> Corners:
    return tuple(sorted(map(to_vector, piece)))


def dwells_of(problem: Problem) -> dict[tuple[Name, Corners], int]:
    """For each set and part, the steps for which a switch to it holds. Empty without holds."""
    return {
        (name, corners_of(part.corners)): part.dwell
        for name, parts in problem.holds.items()
        for part in parts.values()
    }


def _leaps(problem: Problem) -> dict[Corners, int]:
    """The steps at the end of each part's hold that one move takes, if they are several."""
    parts = (part for own in problem.holds.values() for part in own.values())
    steps = {corners_of(part.corners): part.dwell - problem.single_steps(part) for part in parts}
    return {part: count for part, count in steps.items() if count > 1}


def _require_short_powers(problem: Problem, steps: int) -> None:
    most = _MOST_BITS_OF_A_POWER // problem.carry.denominator.bit_length()
    if problem.carry != 1 and steps > most:
        raise InputError(
            f"dwell: under this carry, exact numbers grow too long in a hold of over {most:,} steps; "
            "take a longer step, or a carry with fewer digits"
        )


def has_exact_holds(problem: Problem) -> bool:
    """Whether the outer moves of held steps hold real steps only."""
    return all(len(part) == 1 for part in _leaps(problem))


class Holds:
    def __init__(self, problem: Problem, devices: Mapping[Name, Device], *, outer: bool) -> None:
        self._problem, self._devices, self._outer = problem, devices, outer
        self._dwell, self._leaps = dwells_of(problem), _leaps(problem)
        _require_short_powers(problem, max(self._leaps.values(), default=0))
        self._parts = {name: list(map(corners_of, own.pieces)) for name, own in problem.sets.items()}
        self._held = cache(self._held_moves)

    def steps(self, before: Name | None, hold: Hold | None, name: Name) -> Iterator[tuple[Move, Hold]]:
        """The moves of the set `name` after a step in the set `before`, or at the start."""
        if hold is not None and hold.steps and name == before:
            count = hold.steps if hold.steps == self._leaps.get(hold.part) else 1
            following = hold._replace(steps=hold.steps - count)
            yield from ((move, following) for move in self._held(name, hold.part, count))
            return
        last = hold.part[0] if hold and name == before else None
        for move in self._devices[name].after(last, outer=self._outer):
            part = move.setpoints if move.cell.part is None else self._parts[name][move.cell.part]
            switches = hold is None or part != hold.part
            yield move, Hold(part, self._dwell[name, part] - 1 if switches else 0)

    def _held_moves(self, name: Name, part: Corners, count: int) -> list[Move]:
        problem, requests, polytope = self._problem, self._devices[name].requests, Polyhedron.hull(part)
        if len(part) == 1:
            any_error = Polyhedron.from_constraints(problem.dimension)
            return moves_in(problem, name, Cell((requests, polytope), any_error), count)
        cells = face_cells(polytope, requests, Metric(metric_of(problem)))
        if count == 1:
            return [move for cell in cells for move in moves_in(problem, name, cell)]
        if self._outer:
            return [
                move for cell in cells for move in moves_in(problem, name, self._widened(cell, count), count)
            ]
        return [self._in_one_cell(name, cell, count) for cell in cells]

    def _widened(self, cell: Cell, count: int) -> Cell:
        """For the runs through an interval that do not keep to one end. See docs/certificates.md."""
        requests, setpoints = (factor.vertices for factor in cell.factors)
        if len(setpoints) == 1:
            return cell
        (low,), (high,), (least,), (greatest,) = *setpoints, requests[0], requests[-1]
        weight = sum_of_powers(to_vector([self._problem.carry])[0], count - 1)
        ends = (weight * min(least - low, 0),), (weight * max(greatest - high, 0),)
        return cell._replace(errors=Polyhedron.hull(ends))

    def _in_one_cell(self, name: Name, cell: Cell, count: int) -> Move:
        """Equal steps are real if the first error is in the cell as well as the last."""
        (first,), (whole,) = (moves_in(self._problem, name, cell, steps) for steps in (1, count))
        return Move(name, cell, whole.law._replace(guard=first.relation.guard))
