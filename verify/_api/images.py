"""`save_image`."""

import warnings

from .._formats.decoding import FilePath
from .._formats.images import image_suffix, write_image
from .._model.errors import InputError
from .._model.results import Bound, Verdict
from .._present.answers.bounds import saved_image_words
from .._runtime.inputs import sparing_inputs


def _has_image(result: Bound | Verdict) -> bool:
    """Listed, or as a run or a tiling."""
    if isinstance(result, Verdict):
        return bool(result.problem.kernel and result.verdict == "refuted")
    return bool(result.problem.kernel and (result.image or result.lower_bound_squared))


def saved(result: Bound | Verdict, path: FilePath) -> str | None:
    """If the picture is not the result's own image, says what it reaches."""
    if isinstance(result, Verdict) and result.divergence and result.image is None:
        raise InputError("the result has no image: the claim is refuted by a divergence")
    if not isinstance(result, Bound | Verdict) or not _has_image(result):
        raise InputError("the result has no image")
    image = result._image_of_lower_bound if isinstance(result, Bound) else result.image
    whole = image_suffix(path, result.problem.dimension) == ".png"
    if image is None or (whole and not image.is_whole):
        from .._evidence.pictures import picture_for

        image = picture_for(result, whole=whole)
    write_image(image, path)
    return None if image is result.image else saved_image_words(result, image)


@sparing_inputs
def save_image(result: Bound | Verdict, path: FilePath) -> None:
    """Write the image of a problem with a kernel, as .png, .csv or .json.

    It is the one that reaches the lower bound of `bound`, or that refutes the claim of `certify`. Where that
    is too large, or a PNG cannot hold its fractions, another is sought, and a warning says what it reaches.
    """
    if words := saved(result, path):
        warnings.warn(words, stacklevel=3)
