"""Reads the pixels of a picture: from a PNG file, an image of Pillow's, or an array."""

import os
from math import lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .._model.errors import InputError
from .._model.words import plural
from .decoding import label, located, read_bytes
from .fields import shown
from .limits import COMPUTED
from .numbers import number
from .palettes.colours import FULL
from .palettes.png import read_picture

_GREY, _GREY_ALPHA, _RGB, _RGBA = 1, 2, 3, 4
"""Numbers of channels."""
_NUMERIC_MODES = ("I", "I;16", "I;16B", "I;16L", "F")
_COLOUR_MODES = ("1", "L", "LA", "P", "PA", "RGB", "RGBA")


class Pixels(NamedTuple):
    label: str
    values: NDArray[Any]
    """Whole numbers, by row, column and axis."""
    denominator: int

    @property
    def height(self) -> int:
        return int(self.values.shape[0])

    @property
    def width(self) -> int:
        return int(self.values.shape[1])


def is_picture(source: object) -> bool:
    """Whether it can be nothing else. An array may be a picture or a column of a log."""
    is_path = isinstance(source, str | os.PathLike)
    return isinstance(source, Image.Image) or (is_path and str(source).lower().endswith(".png"))


def _refuse_any(wrong: NDArray[Any], cause: str) -> None:
    if wrong.any():
        row, column = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(f"row {row}, column {column}: {cause}")


def _of_png(data: bytes) -> NDArray[Any]:
    if not data.startswith(b"\x89PNG"):
        raise InputError("not a PNG picture; save it as one, straight from the pixels that the ditherer had")
    picture = read_picture(data)
    if picture.slots is not None:
        slots = np.asarray(picture.pixels)
        _refuse_any(slots >= len(picture.slots), "the pixel's slot is not in the colour table")
        return np.array(list(map(list, picture.slots)), dtype=np.uint8).take(slots, axis=0)
    values = np.array(picture.pixels.convert("RGBA"))
    if picture.transparent:
        values[(values[..., :_RGB] == picture.transparent).all(axis=2), -1] = 0
    return values


def _of_image(image: Image.Image) -> NDArray[Any]:
    if image.mode not in (*_NUMERIC_MODES, *_COLOUR_MODES):
        raise InputError(f"the picture has the mode {image.mode}; pass it as RGB, or as an array")
    try:
        return np.asarray(image if image.mode in _NUMERIC_MODES else image.convert("RGBA"))
    except (OSError, ValueError) as error:
        raise InputError(f"its pixels cannot be read: {error}") from None


def _of_array(source: Any) -> NDArray[Any]:
    try:
        values = np.asarray(source)
    except ValueError:
        raise InputError("its rows or its pixels differ in length") from None
    if values.ndim not in (2, 3):
        raise InputError(f"expected a picture, or rows of pixels, found {shown(source)}")
    return values


def _whole(values: NDArray[Any]) -> tuple[NDArray[Any], int]:
    """And their denominator."""
    if values.dtype == bool:
        return np.where(values, FULL, 0), 1
    if values.dtype.kind in "iu":
        return (values if np.can_cast(values.dtype, np.int64) else values.astype(object)), 1
    exact = []
    for place, value in enumerate(values.flat):
        try:
            exact.append(number(value, "the pixel"))
        except InputError as error:
            row, column, _ = np.unravel_index(place, values.shape)
            raise InputError(f"row {row}, column {column}: {error}") from None
    denominator = lcm(*{c.denominator for c in exact})
    whole = [c.numerator * (denominator // c.denominator) for c in exact]
    return np.array(whole, dtype=object).reshape(values.shape), denominator


def _on_axes(values: NDArray[Any], dimension: int, opaque: int) -> NDArray[Any]:
    if values.shape[2] == dimension:
        return values
    if values.shape[2] in (_GREY_ALPHA, _RGBA):
        _refuse_any(
            values[..., -1] != opaque, "the pixel is transparent, so its colour is open; flatten the picture"
        )
        values = values[..., :-1]
    if values.shape[2] not in (_GREY, _RGB) or dimension not in (_GREY, _RGB):
        raise InputError(
            f"it has {plural(values.shape[2], 'channel')}, but the problem has dimension {dimension}"
        )
    if dimension == _GREY:
        cause = "the pixel is not grey, but the problem has one axis; give the greys that the ditherer got"
        _refuse_any((values != values[..., :1]).any(axis=2), cause)
    return np.broadcast_to(values[..., :dimension], (*values.shape[:2], dimension))


def read_pixels(source: Any, dimension: int, otherwise: str) -> Pixels:
    """`otherwise` is what messages call a picture that is no file. One bit stands for 0 or 255."""
    is_file = isinstance(source, str | os.PathLike)
    with located(source if is_file else otherwise):
        if is_file:
            values = _of_png(read_bytes(source, COMPUTED.size))
        else:
            values = _of_image(source) if isinstance(source, Image.Image) else _of_array(source)
        if not values.size:
            raise InputError("it has no pixels")
        if (is_file or isinstance(source, Image.Image)) and dimension not in (_GREY, _RGB):
            raise InputError(f"a picture is grey or RGB, but the problem has dimension {dimension}")
        whole, denominator = _whole(np.atleast_3d(values))
        on_axes = _on_axes(whole, dimension, FULL * denominator)
    return Pixels(label(source) if is_file else otherwise, on_axes, denominator)
