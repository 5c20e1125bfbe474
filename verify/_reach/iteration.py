"""The paper's method: apply one of its four operators until nothing changes, rounding now and then."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import covered, describe, hull_of, simplified
from .._geometry.vectors import Number, to_fraction, to_vector
from .._model.problem import Problem
from .._model.results import Iteration
from .jumps import Jump, images
from .moves import device
from .stages import start_states

# As in the authors' program.
_LARGEST_DENOMINATOR = 1000
_ROUNDING_PERIOD = 5


def _rounded(coordinate: Number, problem: Problem) -> Number:
    """A long coordinate moves to a simple fraction, if one is near."""
    exact = to_fraction(coordinate)
    if len(max(abs(coordinate.numerator), coordinate.denominator).digits()) < problem.digit_threshold:
        return coordinate
    simple: Fraction = exact.limit_denominator(_LARGEST_DENOMINATOR)
    return to_vector([simple])[0] if abs(simple - exact) < problem.rounding_error else coordinate


def _applied(
    jumps: Sequence[Jump], pieces: Sequence[Polyhedron], spent: set[object], convex: bool
) -> list[Polyhedron] | None:
    """The next iterate, or None when it equals this one. The images of `spent` pieces are in it already."""
    fresh: list[Polyhedron] = []
    for piece in pieces:
        if piece.vertices not in spent:
            fresh += [image for image in images(jumps, piece) if not any(image <= other for other in pieces)]
            spent.add(piece.vertices)
    if all(covered(image, pieces) for image in fresh):
        return None
    return [hull_of([*pieces, *fresh])] if convex else simplified([*pieces, *fresh])


def iterates(problem: Problem, operator: str, limit: int) -> Iterator[Iteration]:
    """Each iterate in turn. The last has `converged` set, unless `limit` iterations were not enough."""
    convex = operator.isupper()
    devices = [device(name, feasible, problem.persistent) for name, feasible in problem.sets.items()]
    jumps = [move.jump for each in devices for move in each.outer]
    pieces = start_states(problem, devices[0].requests)
    pieces = [hull_of(pieces)] if convex else pieces
    rounded_at: list[int] = []
    spent: set[object] = set()
    for done in count():
        yield Iteration(operator, False, done, tuple(rounded_at), describe(pieces, outlined=False))
        following = _applied(jumps, pieces, spent, convex)
        if following is None or done == limit:
            yield Iteration(operator, following is None, done, tuple(rounded_at), describe(pieces))
            return
        pieces = following
        if done % _ROUNDING_PERIOD == 0:
            moved = [
                tuple(tuple(_rounded(c, problem) for c in v) for v in piece.vertices) for piece in pieces
            ]
            if moved != [piece.vertices for piece in pieces]:
                pieces = simplified(map(Polyhedron.hull, moved))
                rounded_at.append(done)
                spent.clear()
