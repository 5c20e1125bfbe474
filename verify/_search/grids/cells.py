"""One step of a loop that rounds, on polytopes whose points of the grid are real."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache

from ..._geometry.grids import grid_points_near
from ..._geometry.polyhedron import Polyhedron, Row
from ..._geometry.unions import maximal
from ..._geometry.vectors import Number, Vector, dot, sub, to_vector, unit
from ..._model.dynamics import Clamp
from ..._model.problem import Name, Problem
from ..._runs.members import Member, Turn
from ..._runs.stepping import Control, Stepper
from ..._system.choices import Last
from ..._system.slips import step_of
from ..effort import Effort
from ..objectives import Objective

_SECONDS_A_CUT = 6e-5
"""What `Effort` charges on a line. It grows with the square of the dimension."""
_REMEMBERED_INPUTS = 8
"""Polytopes of z, divided among the setpoints. Under a clamp the same ones keep coming."""
_MOST_CORNERS_TRIED = 12
"""Of the worst errors that real numbers allow, for a point of the grid beside them."""


def _clamp_of(point: Vector, box: Sequence[Vector]) -> Vector:
    return tuple(min(max(c, low), high) for c, (low, high) in zip(point, box, strict=True))


class GridCells:
    def __init__(self, problem: Problem, members: Mapping[Name, Member], effort: Effort) -> None:
        self.stepper, self.members, self._effort = Stepper(problem), members, effort
        self._d, self._step = problem.dimension, step_of(problem)
        self._input_box = list(map(to_vector, (problem.clamp or Clamp()).input or ()))
        self._cells = cache(self._cells_after)
        self._divided = lru_cache(_REMEMBERED_INPUTS)(self._by_setpoint)

    def _cells_after(self, name: Name, last: Last) -> list[tuple[Vector, list[Row]]]:
        """For each setpoint, the rows on z."""
        choices = self.members[name].choices
        return [(y, [(a, b + dot(a, y)) for a, b in choices.of(y, last).rows]) for y in choices.setpoints]

    def _clamped(self, totals: Polyhedron) -> list[Polyhedron]:
        """Polytopes whose union is what the clamp on the input makes of one."""
        parts = [totals]
        for axis, (low, high) in enumerate(self._input_box):
            up, down = unit(self._d, axis), unit(self._d, axis, -1)
            slabs = [(down, -low), (up, high)], [(up, low)], [(down, -high)]
            parts = [cut for part in parts for slab in slabs if (cut := part.cut(slab))]
        if not self._input_box:
            return parts
        self._effort.spent += _SECONDS_A_CUT * self._d**2 * 3 * len(parts)
        return maximal(
            Polyhedron.hull({_clamp_of(v, self._input_box) for v in own.vertices}) for own in parts
        )

    def inputs(
        self, totals: Polyhedron, name: Name, last: Last, held: Vector | None = None
    ) -> Iterator[tuple[Vector, Polyhedron]]:
        """Setpoints, with the z that may get them. `totals` are sums of what is carried and a request."""
        for part in self._clamped(totals):
            yield from self._divided(part.vertices, name, last) if held is None else [(held, part)]

    def _by_setpoint(
        self, corners: Sequence[Vector], name: Name, last: Last
    ) -> list[tuple[Vector, Polyhedron]]:
        cells, inputs = self._cells(name, last), Polyhedron.hull(corners)
        self._effort.spent += _SECONDS_A_CUT * self._d**2 * len(cells)
        return [(y, inside) for y, rows in cells if (inside := inputs.cut(rows))]

    def _requests_for(self, z: Vector, kept: Vector, asker: Member) -> list[Vector]:
        plain = sub(z, kept)
        if plain in asker.requests:
            return [plain]
        rows = []
        for axis, ends in enumerate(self._input_box):  # at an end of the clamp, a request may go past it
            sides = [sign for sign, end in zip((-1, 1), ends, strict=True) if z[axis] != end]
            rows += [(unit(self._d, axis, sign), sign * plain[axis]) for sign in sides]
        if not (self._input_box and (fitting := asker.requests.cut(rows))):
            return []
        return grid_points_near(fitting, fitting.vertices[0], self._step)

    def worst_turn(
        self, carried: Vector, control: Control | None, name: Name, asker: Name, objective: Objective
    ) -> Turn:
        """The step in a set, with a request of the asker's, that makes an error about as large as can be."""
        kept, own = self.stepper.kept(carried), self.members[asker]
        held = control.part[0] if control and control.steps and control.name == name else None
        cells = self.inputs(own.request_hull.shifted(kept), name, self.stepper.last(control, name), held)
        corners = [(objective.value(sub(z, y)), z, y, inside) for y, inside in cells for z in inside.vertices]
        corners.sort(key=lambda corner: -corner[0])

        def value(turn: Turn) -> Number:
            return objective.value(self.stepper.answer(carried, turn, control).error)

        best = max((Turn(self.members[name], x) for x in own.request_points), key=value)
        for most, corner, y, inside in corners[:_MOST_CORNERS_TRIED]:
            if most <= value(best):
                break
            near = grid_points_near(inside, corner, self._step)
            turns = [Turn(self.members[name], x, y) for z in near for x in self._requests_for(z, kept, own)]
            best = max([best, *turns], key=value)
        return best
