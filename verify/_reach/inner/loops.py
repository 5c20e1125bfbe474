"""Acceleration: where repeating a word of moves leads, in one stroke.

If a word can return every state of a convex set P to itself, and can push one of them along a cone T,
then it carries any state of P along T for as long as it stays in P. A slide, which zigzags between cells
with ever smaller requests, is the case in which every move can leave the state where it is. Cycles of
finite jumps, which plain iteration approaches geometrically, are the general case.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from operator import and_

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, scale, zero
from ..._system.moves import Move
from .courses import Course, Leg


class Loop:
    def __init__(self, legs: Sequence[Leg], fixed: Polyhedron | None = None) -> None:
        """A cycle of jumps that can return each of the `fixed` states to itself; without those, a slide."""
        self.course, self._fixed = Course(legs), fixed
        self.word = self.course.word
        self._cones: dict[Vector, tuple[Vector, ...]] = {}
        self._anchor: Vector | None = None

    @property
    def jumps(self) -> bool:
        return self._fixed is not None

    @cached_property
    def region(self) -> Polyhedron:
        """P, states that the word can return to themselves."""
        if self._fixed is None:
            return reduce(and_, (move.translation.fixed_states for move in self.word))
        return self._fixed

    @cached_property
    def tangents(self) -> tuple[Vector, ...] | None:
        """T in the interior of P, where it is simply the sum of the moves' own cones."""
        cones = [move.translation.tangents for move in self.word]
        if self.jumps or None in cones or self.region.affine_dim < self.region.ambient_dim:
            return None
        return tuple(ray for cone in cones for ray in cone or ())

    def cone(self, anchor: Vector) -> tuple[Vector, ...]:
        """T, as seen from a point of P. It is widest from the relative interior."""
        if anchor == self._anchor and self.tangents is not None:
            return self.tangents
        if anchor not in self._cones:
            self._cones[anchor] = self.course.pushes(anchor)
        return self._cones[anchor]

    @cached_property
    def _surrounds_zero(self) -> bool:
        return self.region.in_relative_interior(zero(self.region.ambient_dim))

    def anchor_in(self, states: Polyhedron) -> Vector:
        """The best point to push from, in a polytope that meets P."""
        if self._surrounds_zero and zero(states.ambient_dim) in states:
            self._anchor = zero(states.ambient_dim)
        if self._anchor is not None and self._anchor in states:
            return self._anchor
        anchor = (states & self.region).inner_point()
        if self.region.in_relative_interior(anchor):
            self._anchor = anchor
        return anchor

    def slide(self, states: Polyhedron, anchor: Vector, sign: int = 1) -> Polyhedron:
        """Where states of P can be carried; with `sign` −1, where they can come from."""
        return states.including(rays=(scale(sign, ray) for ray in self.cone(anchor))) & self.region


class Loops:
    """Makes each loop once, since working out its region is the costly part."""

    def __init__(self) -> None:
        self._slides: dict[frozenset[Move], Loop] = {}
        self.cycles: dict[tuple[Leg, ...], Loop] = {}

    def resting(self, moves: Iterable[Move]) -> Loop:
        word = tuple(dict.fromkeys(moves))
        if frozenset(word) not in self._slides:
            self._slides[frozenset(word)] = Loop([Leg(word)])
        return self._slides[frozenset(word)]

    def learn_cycle(self, legs: tuple[Leg, ...], near: Polyhedron, enclosure: Polyhedron) -> Loop | None:
        """The cycle of these legs, unless it cannot return any state of `near`."""
        if legs not in self.cycles:
            course = Course(legs)
            if not (close := course.fixed_states(near, 0)):
                return None
            fixed = close | course.fixed_states(enclosure.box(2), 200 if enclosure.affine_dim <= 2 else 16)
            self.cycles[legs] = Loop(_shortened(legs, fixed), fixed)
        return self.cycles[legs]


_ZIGZAGS = 32
_MOST_STEPS = 128


def _shortened(legs: tuple[Leg, ...], fixed: Polyhedron) -> tuple[Leg, ...]:
    """The legs with no more passes than the cycle needs, which keeps certificates and trajectories short."""
    for index, leg in enumerate(legs):
        for times in (1, 4, 16) if leg.times > 8 and fixed.affine_dim <= 2 else ():
            fewer = (*legs[:index], Leg(leg.moves, min(times, leg.times)), *legs[index + 1 :])
            if all(Course(fewer).shifts([v], zero(len(v))) is not None for v in fixed.vertices):
                legs = fewer
                break
    return legs


def as_legs(action: Move | Loop, start: Polyhedron, end: Polyhedron) -> tuple[Leg, ...]:
    """An action as part of a longer cycle. A slide becomes enough passes to go as far as it did."""
    if isinstance(action, Move):
        return (Leg((action,)),)
    if action.jumps:
        return action.course.legs
    if not all(
        move.translation.one_sided for move in action.word
    ):  # along a face, equal requests soon stop moving it
        return Leg(action.word), Leg(action.word, _ZIGZAGS), Leg(action.word)
    if len(action.word) > 1:
        return (Leg(action.word, _ZIGZAGS),)
    rows = [(a, b) for a, b in action.word[0].translation.shifts.constraints if b > 0]
    needed = max(((end.support(a) + start.support(scale(-1, a))) // b for a, b in rows), default=0)
    return (Leg(action.word, min(2 << max(int(needed), 0).bit_length(), _MOST_STEPS)),)


def period(legs: Sequence[Leg]) -> tuple[Leg, ...]:
    """The pattern that the legs begin with twice over, or none."""
    moves = [leg.moves for leg in legs]
    for length in range(2, len(legs) // 2 + 1):
        if moves[:length] == moves[length : 2 * length] and len(set(moves[:length])) > 1:
            return tuple(
                max(pair, key=lambda leg: leg.times)
                for pair in zip(legs[:length], legs[length:], strict=False)
            )
    return ()
