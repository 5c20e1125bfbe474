"""`save_image`."""

from .._formats.decoding import FilePath
from .._formats.images import write_image
from .._model.errors import InputError
from .._model.results import Bound, Verdict
from .._runtime.inputs import sparing_inputs


@sparing_inputs
def save_image(result: Bound | Verdict, path: FilePath) -> None:
    """Write the image of a problem with a kernel, as .png, .csv or .json.

    It is the one that reaches the lower bound of `bound`, or that refutes the claim of `certify`.
    """
    if isinstance(result, Verdict) and result.divergence and result.image is None:
        raise InputError("the result has no image: the claim is refuted by a divergence")
    if not isinstance(result, Bound | Verdict) or result.image is None:
        raise InputError("the result has no image")
    write_image(result.image, path)
