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
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from .balls import asks_within
from .control import Control
from .devices import Device
from .discs import SIDES, DiscInLoop, around_circle, root_above
from .dynamics import Dynamics, MoveImage
from .fields import Field
from .polygons import hull, spanned
from .polyhedra import Number, Point, Polyhedron, Row, at_most, dot, scale, slack, sub
from .problem import Problem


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

    def is_spared(x: Point, error: Point) -> bool:
        """Whether the clamp takes no coordinate of error + x farther from zero. Such errors form a box."""
        axes = zip(x, error, dynamics.error_clamp, strict=False)
        return not any((e < low and -low < c) or (e > high and c < -high) for c, e, (low, high) in axes)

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
            is_plain = y == move.ends[1] and all(is_spared(x, e) for e in errors.vertices)
            part = (
                _beyond(errors, at_most(scale(2, sub(x, y)), dot(y, y) - dot(x, x))) if is_plain else errors
            )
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


class Ball:
    """Checks that no step from the pieces, or from a start state, leaves it."""

    def __init__(
        self, field: Field, problem: Problem, pieces: Mapping[Control, Sequence[Polyhedron]]
    ) -> None:
        squared = field.number()
        field.require(squared >= 0, "start", "it is empty")
        self._outline = around_circle(root_above(squared))
        trimmed = {control.name: self.trimmed(own) for control, own in pieces.items()}
        for name, device in problem.sets.items():
            starts = problem.starts(name)
            holds = all(_greatest_square(start.vertices) <= squared for start in starts)
            field.require(holds, "start", f"a run in set {name!r} can start outside it")
            before = (own for other, own in trimmed.items() if name in problem.control.successors[other])
            for source in {tuple(own.corners): own for own in chain(starts, *before)}.values():
                found = _longest(problem.dynamics, device, source)
                field.require(
                    found is not None and found <= squared, "invariance", f"set {name!r} may leave it"
                )

    def trimmed(self, pieces: Sequence[Polyhedron]) -> list[Polyhedron]:
        """Polygons that hold their parts in the ball."""
        return [part for piece in pieces if (part := piece.cut(self._outline.rows)).corners]
