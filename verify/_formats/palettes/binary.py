"""Palettes in binary files: Adobe's colour tables (.act) and swatch exchange (.ase), and RIFF .pal."""

import struct
from collections.abc import Iterator

from ..._model.errors import InputError
from ..._model.problem import Problem
from ..notes import Mentions
from .colours import FULL, Colour, not_rgb, palette

_ACT_SLOTS = 256
_ACT_SIZE = 3 * _ACT_SLOTS
_ASE_HEADER = 12
_ASE_COLOUR_BLOCK = 1
_ASE_CHANNELS = {"RGB": 3, "GRAY": 1}
_FLOAT_SLACK = 0.01
"""How far from a whole level a channel may be, only because it was stored as a float."""
_RIFF_HEADER = 12


def _unpack(layout: str, data: bytes, offset: int) -> tuple[int, ...]:
    try:
        return struct.unpack_from(layout, data, offset)
    except struct.error:
        raise InputError("the palette is cut short") from None


def _act(data: bytes) -> Problem:
    """256 slots of three bytes. Four more bytes may give the number in use, and the transparent slot."""
    if len(data) not in (_ACT_SIZE, _ACT_SIZE + 4):
        raise InputError(
            f"a colour table has {_ACT_SIZE} or {_ACT_SIZE + 4} bytes, but this has {len(data):,}"
        )
    slots = [data[at : at + 3] for at in range(0, _ACT_SIZE, 3)]
    used, transparent = _unpack(">HH", data, _ACT_SIZE) if len(data) > _ACT_SIZE else (0, None)
    notes = []
    if used > _ACT_SLOTS:
        raise InputError(f"{used} colours are announced, but a colour table holds {_ACT_SLOTS}")
    if not used:
        used = _ACT_SLOTS
        while used > 1 and slots[used - 2] == slots[-1]:
            used -= 1
        if used < _ACT_SLOTS:
            notes.append(
                f"The file does not say how many slots are in use, so the #{slots[-1].hex()} that fills "
                f"slots {used - 1} to {_ACT_SLOTS - 1} counts as a colour."
            )
    colours = (Colour([*slots[i], 0 if i == transparent else FULL], f"slot {i}") for i in range(used))
    return palette(colours, notes)


def _ase_blocks(data: bytes) -> Iterator[bytes]:
    """The blocks that hold a colour. Others open and close groups."""
    (count,) = _unpack(">I", data, _ASE_HEADER - 4)
    at = _ASE_HEADER
    while count > 0 or data[at : at + 6].strip(b"\0"):  # some writers leave groups out of the count
        kind, length = _unpack(">HI", data, at)
        start, at, count = at + 6, at + 6 + length, count - 1
        if at > len(data):
            raise InputError("the palette is cut short")
        if kind == _ASE_COLOUR_BLOCK:
            yield data[start:at]


def _ase_levels(block: bytes, place: str) -> list[float]:
    """A block has a name in UTF-16 after its length, four letters for the model, and a float a channel."""
    (name_length,) = _unpack(">H", block, 0)
    at = 2 + 2 * name_length
    model = block[at : at + 4].decode("ascii", "replace").strip().upper()
    if model in ("CMYK", "LAB"):
        raise not_rgb(place, model)
    if model not in _ASE_CHANNELS:
        raise InputError(f"{place}: the swatch is damaged: it names no colour model")
    shares = _unpack(f">{_ASE_CHANNELS[model]}f", block, at + 4)
    levels = [float(share * FULL) for share in shares]
    if not all(-_FLOAT_SLACK <= level <= FULL + _FLOAT_SLACK for level in levels):
        raise InputError(f"{place}: expected channels from 0 to 1")
    return levels * 3 if model == "GRAY" else levels


def _ase(data: bytes) -> Problem:
    colours, rounded = [], Mentions()
    for count, block in enumerate(_ase_blocks(data), 1):
        place = f"swatch {count}"
        levels = _ase_levels(block, place)
        if any(abs(level - round(level)) > _FLOAT_SLACK for level in levels):
            rounded.add(place)
        colours.append(Colour([round(level) for level in levels], place))
    return palette(colours, rounded.note("Rounded to whole levels from 0 to 255"))


def _riff(data: bytes) -> Problem:
    """The chunk `data` has a version, a count, and for each colour red, green, blue and flags."""
    at = _RIFF_HEADER
    while data[at : at + 4] != b"data":
        (length,) = _unpack("<I", data, at + 4)
        at += 8 + length + length % 2
    (count,) = _unpack("<H", data, at + 10)
    return palette(Colour(_unpack("3Bx", data, at + 12 + 4 * i), f"slot {i}") for i in range(count))


def read_binary_palette(data: bytes, extension: str) -> Problem | None:
    """None when the bytes are no such palette."""
    if data.startswith(b"\x89PNG"):
        from .png import read_png

        return read_png(data)
    if data.startswith(b"ASEF"):
        return _ase(data)
    if data.startswith(b"RIFF") and data[8:12] == b"PAL ":
        return _riff(data)
    if extension == ".act":  # which has no signature
        return _act(data)
    if extension in (".ase", ".aseprite") and data[4:6] == b"\xe0\xa5":
        raise InputError("this is a sprite of Aseprite, not Adobe's swatches; save its palette as .gpl")
    return None
