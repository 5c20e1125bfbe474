"""Writes an image that shows a large error: as PNG where that loses nothing, or as CSV or JSON."""

import csv
import io
import json
import os

from .._model.errors import InputError
from .._model.exact import point_json
from .._model.image import Image
from .decoding import FilePath
from .output import safe_cell, write_file

_SUFFIXES = (".png", ".csv", ".json")
_PNG_MODES = {1: "L", 3: "RGB"}
_USE_TEXT = "name a .csv or .json file"


def image_suffix(path: FilePath, dimension: int) -> str:
    """Refuses a name under which no image of this dimension can be written."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"{os.fspath(path)}: an image's name must end in .png, .csv or .json")
    if suffix == ".png" and dimension not in _PNG_MODES:
        raise InputError(f"{os.fspath(path)}: a PNG has 1 or 3 channels, not {dimension}; {_USE_TEXT}")
    return suffix


def _png(image: Image) -> bytes:
    from PIL.Image import frombytes

    pixels = [pixel for row in image.rows for pixel in row]
    values = [value for pixel in pixels for value in pixel.x]
    if not all(value.denominator == 1 and 0 <= value <= 255 for value in values):
        raise InputError(f"the pixels are not all whole numbers from 0 to 255; {_USE_TEXT}")
    if len({(pixel.set, pixel.parameter, pixel.heaters, pixel.either) for pixel in pixels}) > 1:
        raise InputError(f"the pixels are in different sets, which a PNG cannot tell; {_USE_TEXT}")
    stream, mode = io.BytesIO(), _PNG_MODES[len(image.error)]
    frombytes(mode, (image.width, image.height), bytes(map(int, values))).save(stream, "PNG")
    return stream.getvalue()


def _csv(image: Image) -> str:
    stream, dimension = io.StringIO(), len(image.error)
    axes = [""] if dimension == 1 else range(1, dimension + 1)
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["row", "column", "set", *(f"{letter}{axis}" for letter in "xy" for axis in axes)])
    for i, row in enumerate(image.rows):
        for j, pixel in enumerate(row):
            writer.writerow([i, j, safe_cell(str(pixel.set)), *point_json(pixel.x), *point_json(pixel.y)])
    return stream.getvalue()


def write_image(image: Image, path: FilePath) -> None:
    suffix = image_suffix(path, len(image.error))
    if suffix == ".png":
        write_file(path, _png(image))
    else:
        write_file(path, _csv(image) if suffix == ".csv" else json.dumps(image.to_json()) + "\n")
