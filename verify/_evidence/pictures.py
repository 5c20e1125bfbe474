"""Finds a picture to save for an answer whose own image is a run, or is not in whole numbers."""

from fractions import Fraction

from .._model.exact import dot
from .._model.image import Image
from .._model.promise import Promise
from .._model.results import Bound, Verdict
from .._model.trajectory import Trajectory
from .._runs.pictures import beginning, picture_of
from .._search.effort import Effort
from .._search.images import LARGE
from .._search.images.search import Aim, ImageSearch
from .._search.objectives import limits_of
from .solving import certify

_NEAR = Fraction(99, 100) ** 2
"""A picture for a lower bound aims at this share of its square."""
_EFFORT_FOR_A_RUN = 15.0


def _size(run: Image | Trajectory) -> Fraction:
    return dot(run.end, run.end)


def _witness(result: Bound | Verdict, aim: Promise) -> Image | Trajectory | None:
    """The result's own image, or as much as fits of a run that gets past the aim."""
    found = result
    if isinstance(found, Bound) and not found._image_of_lower_bound:
        found = certify(result.problem, aim, effort=_EFFORT_FOR_A_RUN)
    if isinstance(found, Verdict) and found.trajectory:
        return beginning(result.problem, found.trajectory, LARGE)
    return found.image


def picture_for(result: Bound | Verdict, *, whole: bool) -> Image:
    """One that gets past the claim, or near the lower bound, or else as near to that as is found.

    It is `whole` only where the requests have enough whole numbers. Its error is that of an exact replay.
    """
    problem = result.problem
    aim = (
        result._promise if isinstance(result, Verdict) else Promise(_NEAR * result.lower_bound_squared, None)
    )
    search = ImageSearch(problem, Aim(limits_of(aim.squared, aim.limits)), LARGE, Effort())

    def painted(witness: Image | Trajectory) -> Image:
        exact = witness if isinstance(witness, Image) else picture_of(problem, witness)
        return search.following(exact) if whole and search.is_rounded and not exact.is_whole else exact

    witness, pictures = _witness(result, aim), []
    if witness and aim.is_broken_by(witness.end):
        pictures, witness = [painted(witness)], None
    if not any(aim.is_broken_by(picture.error) for picture in pictures):
        pictures.append(search.nearest_to_aim())
    if witness and _size(witness) > _size(pictures[0]):
        pictures.append(painted(witness))
    return max(pictures, key=lambda picture: (aim.is_broken_by(picture.error), _size(picture)))
