"""Acceleration: where repeating a word of moves leads, in one stroke.

If a word can return every state of a convex set P to itself, and can push one of them along a cone T,
then it carries any state of P along T for as long as it stays in P. That is the rule `slide`, which
checker/_rules/derivation.py proves. A *resting* loop, which zigzags between cells with ever smaller
requests, is the case in which every move can keep the state where it is. A *cycle* takes finite steps that
add up to nothing, and plain iteration approaches its rim geometrically.

The idea is that of abstract acceleration (Gonnord and Halbwachs), for translations whose shift is chosen.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from operator import and_

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, scale, zero
from ..._runs.stages import RepeatedWord
from ..._system.moves import Move
from .paths import Path, PathProgram

_PLANAR_REGION_PROGRAMS, _SOLID_REGION_PROGRAMS = 200, 16
"""Linear programs for the region of a cycle. In the plane it is wanted whole; above, a part must do."""
_ZIGZAG_PASSES = 32
"""How many passes stand for a slide in several cells, when it is part of a cycle."""
_MOST_PASSES = 128
"""For a slide in one cell, at most so many. Every pass is written out in the certificate."""
_FEWER_PASSES = (1, 4, 16)
"""What is tried in place of those, once the cycle's region is known."""
_PASSES_WORTH_CUTTING = 8
"""Up to here, the linear programs that try it cost more than the passes."""


class Loop:
    def __init__(self, path: Path, fixed_states: Polyhedron | None = None) -> None:
        """A cycle that can return each of the `fixed_states` to itself; without those, a resting loop."""
        self.program, self._fixed_states = PathProgram(path), fixed_states
        self.word = self.program.word
        self._cones: dict[Vector, tuple[Vector, ...]] = {}
        self._inner_anchor: Vector | None = None
        """One in the relative interior of P. No other is better, so it is kept."""

    @property
    def is_cycle(self) -> bool:
        return self._fixed_states is not None

    @cached_property
    def region(self) -> Polyhedron:
        """P, states that the word can return to themselves."""
        if self._fixed_states is None:
            return reduce(and_, (move.translation.fixed_states for move in self.word))
        return self._fixed_states

    @cached_property
    def tangents(self) -> tuple[Vector, ...] | None:
        """T in the interior of P, where it is simply the sum of the moves' own cones."""
        cones = [move.translation.tangents for move in self.word]
        if self.is_cycle or None in cones or self.region.affine_dim < self.region.ambient_dim:
            return None
        return tuple(ray for cone in cones for ray in cone or ())

    def cone(self, anchor: Vector) -> tuple[Vector, ...]:
        """T, as seen from a point of P. It is widest from the relative interior."""
        if anchor == self._inner_anchor and self.tangents is not None:
            return self.tangents
        if anchor not in self._cones:
            self._cones[anchor] = self.program.push_cone(anchor)
        return self._cones[anchor]

    @cached_property
    def _surrounds_zero(self) -> bool:
        return self.region.in_relative_interior(zero(self.region.ambient_dim))

    def anchor_in(self, states: Polyhedron) -> Vector:
        """The best point to push from, in a polytope that meets P."""
        if self._surrounds_zero and zero(states.ambient_dim) in states:
            self._inner_anchor = zero(states.ambient_dim)
        if self._inner_anchor is not None and self._inner_anchor in states:
            return self._inner_anchor
        anchor = (states & self.region).inner_point()
        if self.region.in_relative_interior(anchor):
            self._inner_anchor = anchor
        return anchor

    def sweep(self, states: Polyhedron, anchor: Vector, *, backward: bool = False) -> Polyhedron:
        """Where states of P can be carried, or where they can come from."""
        rays = self.cone(anchor)
        return states.including(rays=[scale(-1, ray) for ray in rays] if backward else rays) & self.region


class Loops:
    """Makes each loop once, since working out its region is the costly part."""

    def __init__(self) -> None:
        self._resting: dict[frozenset[Move], Loop] = {}
        self.cycles: dict[Path, Loop] = {}

    def resting(self, moves: Iterable[Move]) -> Loop:
        word = tuple(dict.fromkeys(moves))
        if frozenset(word) not in self._resting:
            self._resting[frozenset(word)] = Loop((RepeatedWord(word),))
        return self._resting[frozenset(word)]

    def learn_cycle(self, path: Path, near: Polyhedron, enclosure: Polyhedron) -> Loop | None:
        """The cycle along this path, unless it cannot return any state of `near`."""
        if path not in self.cycles:
            program = PathProgram(path)
            nearby = program.fixed_states(near, budget=0)
            if not nearby:
                return None
            planar = enclosure.affine_dim <= 2
            budget = _PLANAR_REGION_PROGRAMS if planar else _SOLID_REGION_PROGRAMS
            region = nearby | program.fixed_states(enclosure.box(2), budget)
            self.cycles[path] = Loop(_shortened(path, region), region)
        return self.cycles[path]


def _shortened(path: Path, region: Polyhedron) -> Path:
    """The path with no more passes than the cycle needs, which keeps certificates and trajectories short."""
    if region.affine_dim > 2:
        return path
    no_shift = zero(region.ambient_dim)
    for index, part in enumerate(path):
        if part.times <= _PASSES_WORTH_CUTTING:
            continue
        for times in _FEWER_PASSES:
            shorter = (*path[:index], RepeatedWord(part.moves, min(times, part.times)), *path[index + 1 :])
            program = PathProgram(shorter)
            if all(program.shifts([vertex], no_shift) is not None for vertex in region.vertices):
                path = shorter
                break
    return path


def as_path(action: Move | Loop, start: Polyhedron, end: Polyhedron) -> Path:
    """An action as part of a longer cycle. A slide becomes enough passes to go as far as it did."""
    if isinstance(action, Move):
        return (RepeatedWord((action,)),)
    if action.is_cycle:
        return action.program.path
    word = action.word
    if not all(move.translation.one_sided for move in word):
        # Along a face, equal requests soon stop moving the state, so the first and the last are free.
        return RepeatedWord(word), RepeatedWord(word, _ZIGZAG_PASSES), RepeatedWord(word)
    if len(word) > 1:
        return (RepeatedWord(word, _ZIGZAG_PASSES),)
    strides = [(a, b) for a, b in word[0].translation.shifts.constraints if b > 0]
    needed = max([0, *((end.support(a) + start.support(scale(-1, a))) // b for a, b in strides)])
    ample = 2 << int(needed).bit_length()  # a power of two, so that like slides give the same path
    return (RepeatedWord(word, min(ample, _MOST_PASSES)),)


def period(path: Sequence[RepeatedWord]) -> Path:
    """The pattern that the path begins with twice over, or none."""
    words = [part.moves for part in path]
    for length in range(2, len(path) // 2 + 1):
        if words[:length] == words[length : 2 * length] and len(set(words[:length])) > 1:
            twins = zip(path[:length], path[length : 2 * length], strict=True)
            return tuple(max(pair, key=lambda part: part.times) for pair in twins)
    return ()
