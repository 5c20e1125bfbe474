"""What a candidate needs, beyond being invariant in the loop with one tap, to bound the errors of images.

The error that reaches a pixel is the kernel's sum times a weighted mean of earlier errors and, at an edge,
of zero. That mean is in the candidate only if the candidate is convex and holds zero. Under
rounding, no mean stands for the errors: each tap has its own, and the candidate needs nothing more.
"""

from .._geometry.unions import covered, hull_of
from .._geometry.vectors import zero
from .._model.problem import Problem
from .passages import Modes


def unfit_for_images(problem: Problem, modes: Modes) -> str | None:
    """The reason, as a clause. None if the candidate is fit, or the problem has no kernel."""
    if problem.kernel is None or problem.rounding is not None:
        return None
    regions = [[piece.polyhedron for piece in region] for region in modes.values()]
    hull = hull_of(piece for region in regions for piece in region)
    if not all(covered(hull, region) for region in regions):
        return "the set bounds no image: with a kernel it must be one convex set, the same for all modes"
    if zero(problem.dimension) not in hull:
        return "the set bounds no image: with a kernel it must hold zero"
    return None
