"""The moves that a template is solved for, where a problem has many and most of them decide nothing.

The template's proof is then held against the moves that were left out. Those that it does not cover join the
working set, and the template starts over. That is constraint generation, as for large linear programs. Runs
of the moves that were kept are real, so lower bounds need no such test.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import product
from operator import itemgetter

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Number, scale, signed_axes, sub, to_vector, unit
from .._model.dynamics import Clamp
from .._model.problem import Name, Problem
from .._system.cells import Cell
from .._system.dynamics import Device, initial_pieces
from .._system.moves import Move
from .._system.system import System, devices_of
from .enclosures import ProvedPolyhedra
from .line import LineSteps, clamped, is_large

_FAR_CLAMP = 4
"""Times the width of the requests, as for colours in an accumulator of 11 bits or more."""

Pattern = tuple[int, ...]
"""Of one clamp, as in `Law.clamped`."""


class WorkingSet(ABC):
    def __init__(self, systems: tuple[System, System]) -> None:
        self._inner, self._outer = systems
        self._problem = self._outer.problem

    @abstractmethod
    def keeps(self, move: Move) -> bool: ...

    @abstractmethod
    def grow(self, proof: ProvedPolyhedra) -> bool:
        """False if the proof covers all that is left out."""

    def gives_way(self) -> bool:
        """After a template has found no bound. Whether there are now other moves to try."""
        return False

    def systems(self) -> tuple[System, System]:
        """The inner and the outer one, with just the moves that are kept."""
        return self._restricted(self._problem, self._outer.devices)

    def _restricted(self, problem: Problem, devices: Mapping[Name, Device]) -> tuple[System, System]:
        inner = System(problem, devices, None, outer=False, keeps=self.keeps)
        if self._inner is self._outer:
            return inner, inner
        return inner, System(problem, devices, None, outer=True, keeps=self.keeps)


class _SetsOnALine(WorkingSet):
    """It begins with the set whose requests are widest."""

    def __init__(self, systems: tuple[System, System]) -> None:
        super().__init__(systems)
        ends = {name: device.requests.vertices for name, device in self._outer.devices.items()}
        self._kept = {max(ends, key=lambda name: sub(ends[name][-1], ends[name][0]))}

    def keeps(self, move: Move) -> bool:
        return move.name in self._kept

    def grow(self, proof: ProvedPolyhedra) -> bool:
        """By the sets whose errors or states lie farthest out. It doubles if it can, so rounds are few."""
        (mode,), count = proof.regions, len(self._kept)
        others = ((mode, name) for name in mode.sets if name not in self._kept)
        escapes = LineSteps(self._outer).escapes(proof, others)
        for extents in zip(*escapes.values(), strict=True):
            ranked = sorted(zip(escapes, extents, strict=True), key=itemgetter(1))
            self._kept.update(name for name, _ in ranked[-count:])
        return bool(escapes)


class _ClampPatterns(WorkingSet):
    """It leaves out just the patterns for which the checker needs no proof. See docs/certificates.md."""

    def __init__(self, systems: tuple[System, System]) -> None:
        super().__init__(systems)
        clamp, (carry,) = self._problem.dynamics.clamp or Clamp(), to_vector([self._problem.dynamics.carried])
        self._input_box = list(map(to_vector, clamp.input or ()))
        self._unclamped = [scale(1 / carry, to_vector(ends)) for ends in clamp.error or ()]
        """The box of the states that the clamp on the error leaves as they are."""
        self._kept: set[Pattern] = {(0,) * len(self._unclamped)}
        self._kept |= {pattern for own in initial_pieces(self._problem) for pattern, _ in self._parts(own)}
        self._input_patterns = cache(self._patterns_of)
        dynamics, requests = self._problem.dynamics, [own.requests for own in self._outer.devices.values()]
        width = max(max(axis) - min(axis) for own in requests for axis in zip(*own.vertices, strict=True))
        is_far = all(min(-low, high) >= _FAR_CLAMP * width for low, high in self._unclamped)
        may_drift = dynamics.requests or dynamics.rounding or dynamics.choice
        is_plain = not (may_drift or clamp.input or dynamics.has_holds or self._problem.transitions)
        self._seems_idle = is_far and is_plain and len(self._kept) == 1
        """A template that feels a far clamp settles against it, so at first the moves do without one."""

    def systems(self) -> tuple[System, System]:
        if not self._seems_idle:
            return super().systems()
        unclamped = replace(self._problem, clamp=None)
        return self._restricted(unclamped, devices_of(unclamped, None))

    def gives_way(self) -> bool:
        seemed_idle, self._seems_idle = self._seems_idle, False
        return seemed_idle

    def keeps(self, move: Move) -> bool:
        if self._seems_idle:
            return True
        on_error, on_input = (
            move.law.clamped[: len(self._unclamped)],
            move.law.clamped[len(self._unclamped) :],
        )
        if on_error not in self._kept:
            return False
        is_point = len(move.cell.factors) == 2 and len(move.cell.factors[1].vertices) == 1
        return not (is_point and any(on_input)) or on_input in self._input_patterns(move.cell)

    def _patterns_of(self, cell: Cell) -> set[Pattern]:
        """The faces of the input's box that the cell of one setpoint meets, which it does in a corner."""
        (setpoint,), box = cell.factors[1].vertices, self._input_box
        ends = (end for low, high in box for end in (high, -low))
        inputs = (cell.errors + cell.factors[1]).cut(zip(signed_axes(len(setpoint)), ends, strict=True))
        sides = ([_sides_at(c, *own) for c, own in zip(z, box, strict=True)] for z in inputs.vertices)
        return {pattern for own in sides for pattern in product(*own)}

    def _parts(self, states: Polyhedron) -> list[tuple[Pattern, Polyhedron]]:
        """Of a polytope, by the pattern of the clamp on the error."""
        parts: list[tuple[Pattern, Polyhedron]] = [((), states)]
        for axis, (low, high) in enumerate(self._unclamped):
            up, down = unit(states.ambient_dim, axis), unit(states.ambient_dim, axis, -1)
            slabs = {-1: [(up, low)], 0: [(down, -low), (up, high)], 1: [(down, -high)]}
            cuts = (((*own, side), part.cut(rows)) for own, part in parts for side, rows in slabs.items())
            parts = [(pattern, part) for pattern, part in cuts if part]
        return parts

    def grow(self, proof: ProvedPolyhedra) -> bool:
        """By each pattern that clamps a state of an outline to one that the polyhedron does not hold."""
        if self._seems_idle:
            parts = (part for piece in proof.pieces.values() for part in self._parts(piece.outlined))
            self._seems_idle = not any(any(pattern) for pattern, _ in parts)
            return not self._seems_idle
        missing = set()
        for piece in proof.pieces.values():
            polyhedron = Polyhedron.from_constraints(self._problem.dimension, piece.rows)
            for pattern, part in self._parts(piece.outlined):
                kept = (clamped(vertex, self._unclamped) for vertex in part.vertices)
                if pattern not in self._kept and not all(map(polyhedron.__contains__, kept)):
                    missing.add(pattern)
        self._kept |= missing
        return bool(missing)


def _sides_at(value: Number, low: Number, high: Number) -> list[int]:
    return [0, *[-1] * (value == low), *[1] * (value == high)]


def working_set(systems: tuple[System, System]) -> WorkingSet | None:
    """None where the template takes all moves."""
    _, outer = systems
    problem, dynamics = outer.problem, outer.problem.dynamics
    is_curved = any(device.curved_parts for device in outer.devices.values())
    if is_curved or not is_large(outer):
        return None
    if problem.dimension == 1:
        has_one_mode = problem.transitions is None and not dynamics.has_holds
        return _SetsOnALine(systems) if has_one_mode and len(problem.sets) > 1 else None
    return _ClampPatterns(systems) if dynamics.clamp and dynamics.state_is_error else None
