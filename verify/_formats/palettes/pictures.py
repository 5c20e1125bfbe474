"""Palettes in PNG files: the colour table of an indexed picture, or else the colours of a swatch."""

from PIL import Image

from ..._model.errors import InputError
from ..._model.problem import Problem
from ..limits import SWATCH_COLOURS
from .colours import FULL, Colour, palette
from .png import read_picture


def _indexed(image: Image.Image, slots: list[bytes]) -> Problem:
    """Every slot counts, but for a run of one colour at the end that no pixel uses: writers pad with it."""
    in_use = max(slot for slot, pixels in enumerate(image.histogram()) if pixels) + 1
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
        slots = slots[:padding_from]
    return palette((Colour(slot, f"slot {i}") for i, slot in enumerate(slots)), notes)


def _swatch(image: Image.Image, transparent: tuple[int, ...] | None) -> Problem:
    counted = image.convert("RGBA").getcolors(SWATCH_COLOURS)
    if counted is None:
        raise InputError(
            f"the picture has more than {SWATCH_COLOURS} colours, so it is no swatch; "
            "save it with indexed colours, or export its palette"
        )
    found = sorted(pixel for _, pixel in counted if isinstance(pixel, tuple))
    pixels = [(*transparent, 0) if pixel[:3] == transparent else pixel for pixel in found]
    colours = (Colour(pixel, "#" + bytes(pixel[:3] if pixel[3] == FULL else pixel).hex()) for pixel in pixels)
    return palette(colours, ["The colours are those of the picture's pixels."])


def read_png(data: bytes) -> Problem:
    picture = read_picture(data)
    if picture.slots is None:
        return _swatch(picture.pixels, picture.transparent)
    return _indexed(picture.pixels, picture.slots)
