"""Finds a picture to save for an answer whose own image is a run, or is not in whole numbers."""

from collections.abc import Iterator
from fractions import Fraction

from .._model.exact import dot
from .._model.image import Image
from .._model.promise import Promise
from .._model.results import Bound, Verdict
from .._runs.pictures import longest_run, picture_of
from .._search.effort import Effort
from .._search.images import LARGE
from .._search.images.search import Aim, ImageSearch
from .._search.objectives import limits_of
from .solving import certify

_NEAR = Fraction(99, 100) ** 2
"""A picture for a lower bound aims at this share of its square."""
_EFFORT_FOR_A_RUN = 15.0


def _exact(result: Bound | Verdict, aim: Promise) -> Image | None:
    """The result's own image, or that of a run which gets past the aim, if it fits."""
    if result.image:
        return result.image
    found = result if isinstance(result, Verdict) else certify(result.problem, aim, effort=_EFFORT_FOR_A_RUN)
    if found.trajectory and found.trajectory.length <= longest_run(result.problem, LARGE):
        return picture_of(result.problem, found.trajectory)
    return found.image


def _candidates(result: Bound | Verdict, aim: Promise, *, whole: bool) -> Iterator[Image]:
    search = ImageSearch(result.problem, Aim(limits_of(aim.squared, aim.limits)), LARGE, Effort())
    exact = _exact(result, aim)
    if exact and (exact.is_whole or not (whole and search.is_rounded)):
        yield exact
        return
    if exact:
        yield search.following(exact)
    yield search.nearest_to_aim()


def picture_for(result: Bound | Verdict, *, whole: bool) -> Image:
    """The first that gets past the claim, or near the lower bound, or else the one that gets nearest.

    It is `whole` only where the requests have enough whole numbers. Its error is that of an exact replay.
    """
    aim = (
        result._promise if isinstance(result, Verdict) else Promise(_NEAR * result.lower_bound_squared, None)
    )
    short = []
    for image in _candidates(result, aim, whole=whole):
        if aim.is_broken_by(image.error):
            return image
        short.append(image)
    return max(short, key=lambda image: dot(image.error, image.error))
