"""Palettes in PNG files: the colour table of an indexed picture, or else the colours of a swatch."""

from io import BytesIO

from PIL import Image, PngImagePlugin

from ..._model.errors import InputError
from ..._model.problem import Problem
from ..limits import PIXELS, SWATCH_COLOURS, at_most
from .colours import FULL, Colour, palette

_BIT_DEPTH_AT = 24
"""The byte of a PNG file that gives the bits of a channel. Pillow drops those beyond 8 without a word."""


def _indexed(image: Image.Image) -> Problem:
    """Every slot counts, but for a run of one colour at the end that no pixel uses: writers pad with it."""
    in_use = max(slot for slot, pixels in enumerate(image.histogram()) if pixels) + 1
    image.apply_transparency()
    levels = image.getpalette("RGBA") or []
    slots = [levels[at : at + 4] for at in range(0, len(levels), 4)]
    if in_use > len(slots):
        raise InputError(f"the picture uses slot {in_use - 1}, but its colour table has {len(slots)}")
    padding_from = len(slots)
    while padding_from > in_use and slots[padding_from - 1] == slots[-1]:
        padding_from -= 1
    notes = ["The colours are those of the picture's colour table."]
    if len(slots) - padding_from > 1:
        notes.append(
            f"Passed over as padding: slots {padding_from} to {len(slots) - 1}, "
            f"which are all #{bytes(slots[-1][:3]).hex()} and unused."
        )
        del slots[padding_from:]
    return palette((Colour(slot, f"slot {i}") for i, slot in enumerate(slots)), notes)


def _swatch(image: Image.Image) -> Problem:
    counted = image.convert("RGBA").getcolors(SWATCH_COLOURS)
    if counted is None:
        raise InputError(
            f"the picture has more than {SWATCH_COLOURS} colours, so it is no swatch; "
            "save it with indexed colours, or export its palette"
        )
    pixels = sorted(pixel for _, pixel in counted if isinstance(pixel, tuple))
    colours = (Colour(pixel, "#" + bytes(pixel[:3] if pixel[3] == FULL else pixel).hex()) for pixel in pixels)
    return palette(colours, ["The colours are those of the picture's pixels."])


def read_png(data: bytes) -> Problem:
    try:
        image = PngImagePlugin.PngImageFile(BytesIO(data))
        at_most(image.width * image.height, PIXELS, "pixels", "the picture")
        if data[_BIT_DEPTH_AT] > 8:
            raise InputError("the picture has 16 bits a channel; save it with 8")
        if image.n_frames > 1:
            raise InputError("the picture is animated; save one frame of it")
        image.load()
    except InputError:
        raise
    except (OSError, SyntaxError, ValueError, EOFError) as error:
        raise InputError(f"not a whole PNG picture: {error}") from None
    return _indexed(image) if image.mode == "P" else _swatch(image)
