"""The paper's method: apply one of its four operators until nothing changes, rounding now and then."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count

from .._formats.limits import CORNERS
from .._geometry.plane import glued, outline
from .._geometry.polygons import convex_pieces
from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import covered, describe, hull_of, maximal, simplified
from .._geometry.vectors import Number, Vector, to_fraction, to_point, to_vector
from .._model.problem import Problem
from .._model.results import Iteration
from .._system.dynamics import device_of, start_states
from .._system.translations import GuardedTranslation, images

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


def _tiled(ring: Sequence[Vector]) -> list[Polyhedron]:
    tiles = convex_pieces(tuple(map(to_point, ring)))
    return glued([Polyhedron.hull(map(to_vector, tile)) for tile in tiles])


def _tidied(pieces: Sequence[Polyhedron]) -> tuple[list[Polyhedron], Sequence[Vector] | None]:
    """The same union in few pieces, and its outline if it has one.

    Pieces cut from the outline forget the corners inside the union, whose numbers grow fastest.
    """
    if (ring := outline(maximal(pieces))) and len(ring) <= CORNERS:
        return _tiled(ring), ring
    return simplified(pieces), None


def _applied(
    groups: Sequence[Sequence[GuardedTranslation]], pieces: Sequence[Polyhedron], convex: bool
) -> list[Polyhedron]:
    """What the operator adds.

    As in the authors' program, hulls are taken set by set. A hull around all sets would bridge their images
    with edges whose numbers double in length at every iteration.
    """
    fresh = []
    for jumps in groups:
        found = [image for piece in pieces for image in images(jumps, piece) if image]
        fresh += [hull_of(found)] if convex else found
    return [image for image in fresh if not any(image <= piece for piece in pieces)]


def iterates(problem: Problem, operator: str, limit: int) -> Iterator[Iteration]:
    """Each iterate in turn. The last has `converged` set, unless `limit` iterations were not enough."""
    convex = operator.isupper()
    devices = [device_of(problem, name) for name in problem.sets]
    groups = [[move.translation for move in each.outer] for each in devices]
    pieces, ring = _tidied(start_states(problem, devices[0].requests))
    rounded_at: list[int] = []
    for done in count():
        fresh = _applied(groups, pieces, convex)
        following, next_ring = _tidied([*pieces, *fresh])
        converged = ring == next_ring if ring and next_ring else all(covered(p, pieces) for p in fresh)
        if converged and convex and len(pieces) > 1 and not covered(whole := hull_of(pieces), pieces):
            converged, (following, next_ring) = False, _tidied([whole])
        last = converged or done == limit
        shown = [hull_of(pieces)] if convex else pieces
        yield Iteration(operator, converged, done, tuple(rounded_at), describe(shown, outlined=last))
        if last:
            return
        pieces, ring = following, next_ring
        if done % _ROUNDING_PERIOD == 0:
            shapes = [ring] if ring else [piece.vertices for piece in pieces]
            moved = [[tuple(_rounded(c, problem) for c in v) for v in shape] for shape in shapes]
            if moved != list(map(list, shapes)):
                pieces, ring = _tidied(_tiled(moved[0]) if ring else list(map(Polyhedron.hull, moved)))
                rounded_at.append(done)
