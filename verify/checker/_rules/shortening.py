"""That every state lies in a ball about zero, as well as in its polygon.

Where neither a leak nor a clamp acts, a disc can turn a state round zero and keep its norm. No polygon holds
that, but its part in a ball may. A step keeps to the ball if it does not lengthen the state, or else if the
polygon keeps it short. Clamps hold zero, so they lengthen nothing themselves, and the carry is 1.

Perfect prediction. If x is a request that no clamp moves, ‖e'‖² − ‖z − x‖² ≤ 2e'·(x − y). So a step can
lengthen the state only if some request lies farther along e' than y, which none does in a convex set.

Persistent prediction. Without a clamp, ‖z'‖² − ‖z‖² = 2e·(x − y) + ‖x‖² − ‖y‖². For one y that is affine in
e, and ‖z'‖ is greatest at a vertex x. That still serves if the clamp takes e + x no farther from zero. A
clamp on the input can leave the longest z' to a request between the vertices. So a step that may lengthen the
state is bounded without that clamp, or else over all requests.

On the circle of a disc, both terms are at most zero. A clamp leaves a mean of e, zero and e's parts on the
two axes. The part along P does no worse than e, since members are symmetric in Q. Nor does the part along Q:
at a corner that is the top of its member, if e_P has the sign of y_P; and elsewhere because ‖z‖ is at least
the radius plus |e_Q|. If e_P has the other sign at such a corner, what the clamp leaves is still normal
there, and a clamp as wide as y_P takes e + y no farther from zero.

On a cut at t the error is level, and ‖z'‖² ≤ c² + 2ct + radius² for the part c that is carried.

Each closed quadrant may have its own radius, since a clamp can stop the turning. A step into a quadrant with
a smaller one must then be short for where it lands. On a disc it lands near each axis that it crosses. If the
member holds zero, no coordinate of e has the opposite sign of z's, so just the request crosses under
persistent prediction, and only the error along that axis adds to its length. Otherwise the setpoint may cross
by as much again. Clamps change no sign.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, product
from typing import NamedTuple

from .balls import asks_within
from .control import Control, Name
from .devices import Device
from .discs import SIDES, DiscInLoop, around_circle, root_above
from .dynamics import Dynamics, MoveImage
from .fields import Field
from .polygons import hull, spanned
from .polyhedra import Number, Point, Polyhedron, Row, at_most, dot, scale, slack, sub
from .problem import Problem

_AXES = ((1, 0), (0, 1))
QUADRANTS: tuple[Point, ...] = ((1, 1), (-1, 1), (-1, -1), (1, -1))
"""The signs of P and Q."""


def _greatest_square(points: list[Point]) -> Number:
    return max(dot(point, point) for point in points)


def _after(dynamics: Dynamics, errors: Polyhedron, x: Point, requests: Polyhedron) -> list[Polyhedron]:
    """Polygons that reach as far from zero as any next state does for which the vertex x is the worst."""
    options = [dynamics._replace(input_clamp=()).carried(errors, hull([x]))]
    options += [dynamics.carried(errors, requests)] if dynamics.input_clamp else []
    return min(options, key=lambda parts: max(_greatest_square(own.vertices) for own in parts))


def _beyond(errors: Polyhedron, row: Row) -> Polyhedron | None:
    """The closure of what breaks the row."""
    is_broken = any(slack(row, corner) < 0 for corner in errors.corners)
    return errors.cut([tuple(-c for c in row)]) if is_broken else None


def _lengthened(dynamics: Dynamics, device: Device, image: MoveImage) -> Iterator[Polyhedron]:
    """Polygons that reach as far as those next states of a move which may be longer than the one before."""
    move, errors = image.move, spanned(image.errors)
    y, requests = move.ends[0], device.requests.vertices

    def is_within(x: Point, box: Sequence[Point]) -> bool:
        return all(low <= c <= high for c, (low, high) in zip(x, box, strict=False))

    def spared(x: Point) -> Iterator[Row]:
        """Of a box of errors for which the clamp takes no coordinate of error + x farther from zero."""
        for axis, c, (low, high) in zip(_AXES, x, dynamics.error_clamp, strict=False):
            yield from [at_most(scale(-1, axis), -low)] if -low < c else []
            yield from [at_most(axis, high)] if c < -high else []

    if not move.independent:
        yield from image.states()
    elif dynamics.state_is_error:
        is_moved = not all(is_within(x, dynamics.input_clamp) for x in requests)
        # The errors of a move are normal to its face, so any of its setpoints serves.
        yield from (
            [errors] if is_moved else filter(None, (_beyond(errors, at_most(sub(x, y), 0)) for x in requests))
        )
    else:
        for x in requests:
            rows = [at_most(scale(2, sub(x, y)), dot(y, y) - dot(x, x)), *spared(x)]
            for part in [_beyond(errors, row) for row in rows] if y == move.ends[1] else [errors]:
                yield from _after(dynamics, part, x, device.requests) if part else ()


def _on_a_disc(dynamics: Dynamics, disc: DiscInLoop, source: Polyhedron) -> Number | None:
    radius = disc.members.radius[1]
    squares = [radius**2]
    for side in SIDES:
        (low, high), farthest = disc.members.reach[side], max(side * z[0] for z in source.vertices)
        cap = (
            max(scale(side, dynamics.error_clamp[0]))
            if dynamics.error_clamp
            else max(farthest - low, -low, 0)
        )
        if cap < -low:
            return None
        # It is convex in c, which is at most farthest − t and the cap. At the cap it rises with t, and else
        # it is farthest² − t² + radius².
        for best in (farthest - cap, 0) if low < radius else ():
            cut = min(max(best, low), high)
            carried = max(min(farthest - cut, cap), 0)
            squares.append(carried**2 + 2 * carried * cut + radius**2)
    return max(squares)


def _longest(dynamics: Dynamics, device: Device, source: Polyhedron) -> Number | None:
    """Bounds the squared norm of each next state that is longer than the last. None if there is no rule."""
    if dynamics.carry != 1 or not all(low <= 0 <= high for low, high in dynamics.intervals):
        return None
    if dynamics.state_is_error and asks_within(device, dynamics.input_clamp):
        return 0
    if device.disc:
        return (
            None
            if dynamics.state_is_error or device.disc.given
            else _on_a_disc(dynamics, device.disc, source)
        )
    images = dynamics.images(source, device.outer(None))
    return max(
        (_greatest_square(own.vertices) for image in images for own in _lengthened(dynamics, device, image)),
        default=0,
    )


def _in_quadrant(polygons: Iterable[Polyhedron], signs: Point) -> list[Polyhedron]:
    rows = [at_most((-signs[0], 0), 0), at_most((0, -signs[1]), 0)]
    return [part for own in polygons if (part := own.cut(rows)).corners]


def _reach(polygons: Iterable[Polyhedron], signs: Point) -> Number:
    return max((_greatest_square(part.vertices) for part in _in_quadrant(polygons, signs)), default=0)


def _across(
    dynamics: Dynamics, disc: DiscInLoop, before: Point, after: Point, pieces: Sequence[Polyhedron]
) -> Number:
    """Bounds the squared norm after a step on a disc. That the pieces hold its result is checked apart."""
    radius, crossed = disc.members.radius[1], [axis for axis in (0, 1) if before[axis] != after[axis]]
    keeps_signs = not dynamics.state_is_error and all(low >= 0 for low, _ in disc.members.reach.values())
    strips = [
        at_most(scale(after[axis], _AXES[axis]), radius * (1 if keeps_signs else 2)) for axis in crossed
    ]
    found = _reach((piece.cut(strips) for piece in pieces), after)
    if keeps_signs and crossed and dynamics.error_clamp:
        caps = (max(scale(after[axis], dynamics.error_clamp[axis])) for axis in (0, 1) if axis not in crossed)
        return min(found, (sum(caps) + radius) ** 2)
    return found


class Excess(NamedTuple):
    """A state of a set may lie beyond the radius of this quadrant."""

    rule: str
    name: Name
    quadrant: Point
    square: Number | None
    """Of its norm, if any rule bounds that."""


class Ball:
    """A squared radius for each quadrant. No step from the pieces, or from a start state, may exceed it."""

    def __init__(
        self, field: Field, problem: Problem, pieces: Mapping[Control, Sequence[Polyhedron]]
    ) -> None:
        self._field, self._problem = field, problem
        self._pieces = {control.name: own for control, own in pieces.items()}
        squares = field.numbers(4) if isinstance(field.value, list) else [field.number()] * 4
        field.require(min(squares) >= 0, "start", "it is empty")
        self._squares: dict[Point, Number] = dict(zip(QUADRANTS, squares, strict=True))
        self._outlines = {square: around_circle(root_above(square)).rows for square in set(squares)}

    def check(self) -> None:
        for excess in self.excesses():
            words = (
                "a run in set {!r} can start outside it"
                if excess.rule == "start"
                else "set {!r} may leave it"
            )
            self._field.fail(excess.rule, words.format(excess.name))

    def excesses(self) -> Iterator[Excess]:
        problem = self._problem
        for name, signs in product(problem.sets, QUADRANTS):
            if (found := _reach(problem.starts(name), signs)) > self._squares[signs]:
                yield Excess("start", name, signs, found)
        parts = {name: self._parts(own) for name, own in self._pieces.items()}
        for name in problem.sets:
            before = (own for other, own in parts.items() if name in problem.control.successors[other])
            sources = chain(self._parts(problem.starts(name)), *before)
            for signs, source in {
                (signs, tuple(own.corners)): (signs, own) for signs, own in sources
            }.values():
                yield from (
                    Excess("invariance", name, *found) for found in self._excesses(name, signs, source)
                )

    def _excesses(
        self, name: Name, before: Point, source: Polyhedron
    ) -> Iterator[tuple[Point, Number | None]]:
        dynamics, device = self._problem.dynamics, self._problem.sets[name]
        if (longest := _longest(dynamics, device, source)) is None:
            yield before, None
            return
        longest = max(longest, self._squares[before])
        smaller = [signs for signs, square in self._squares.items() if square < longest]
        images = dynamics.images(source, device.outer(None)) if smaller and not device.disc else ()
        landed = [part for image in images for part in image.states()]
        for after in smaller:
            reach = (
                _across(dynamics, device.disc, before, after, self._pieces.get(name, ()))
                if device.disc
                else _reach(landed, after)
            )
            if (found := min(longest, reach)) > self._squares[after]:
                yield after, found

    def _parts(self, pieces: Sequence[Polyhedron]) -> list[tuple[Point, Polyhedron]]:
        return [
            (signs, part)
            for signs, square in self._squares.items()
            for own in _in_quadrant(pieces, signs)
            if (part := own.cut(self._outlines[square])).corners
        ]

    def trimmed(self, pieces: Sequence[Polyhedron]) -> list[Polyhedron]:
        """Polygons that hold their parts in the ball."""
        corners = (
            [corner for _, part in self._parts([piece]) for corner in part.corners] for piece in pieces
        )
        return [spanned(own) for own in corners if own]
