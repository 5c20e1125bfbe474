"""The operators on any union of polytopes, in any dimension, by PPL."""

from collections.abc import Sequence

from .._geometry.planar.polygon import Polygon
from .._geometry.unions import covered, hull_of
from .._system.translations import GuardedTranslation, images
from .iterates import Iterate, pieces_of, union_of

MovesBySet = Sequence[Sequence[GuardedTranslation]]


def applied(moves: MovesBySet, iterate: Iterate, *, convex: bool) -> Iterate:
    """The iterate with its images under all moves; the very same object if they add nothing.

    As in the authors' program, hulls are taken set by set. A hull around all sets would bridge their images
    with edges whose numbers double in length at every iteration.
    """
    pieces = pieces_of(iterate)
    added = []
    for of_set in moves:
        found = [image for piece in pieces for image in images(of_set, piece) if image]
        added += [hull_of(found)] if convex else found
    added = [image for image in added if not any(image <= piece for piece in pieces)]
    following = union_of([*pieces, *added])
    if isinstance(iterate, Polygon) and isinstance(following, Polygon):
        return iterate if following.same_as(iterate) else following
    return iterate if all(covered(image, pieces) for image in added) else following
