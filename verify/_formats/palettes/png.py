"""Palettes in PNG files: the colour table of an indexed picture, or else the colours of a swatch.

Pillow forgives what would change a palette: it fills missing rows with black, skips the checksums of the
pixels, and drops the bits of a channel beyond 8. It also leaves the transparent grey of a 2-bit or 4-bit
picture unscaled, while it scales the pixels. So it gets only the chunks that it needs, once they are checked.
"""

import struct
import zlib
from io import BytesIO
from typing import NamedTuple

from PIL import Image, PngImagePlugin

from ..._model.errors import InputError
from ..._model.problem import Problem
from ..limits import PIXELS, SWATCH_COLOURS, at_most
from .colours import FULL, Colour, palette

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_HEADER = struct.Struct(">IIBBBBB")
_GREY, _RGB, _INDEXED, _GREY_ALPHA, _RGBA = 0, 2, 3, 4, 6
_CHANNELS = {_GREY: 1, _RGB: 3, _INDEXED: 1, _GREY_ALPHA: 2, _RGBA: 4}
_MOST_SLOTS = 256
_BEFORE_THE_PIXELS = (b"IHDR", b"PLTE", b"tRNS")
_WHOLE = ((0, 0, 1, 1),)
_ADAM7 = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))
"""Each pass of an interlaced picture: its first column and row, and its steps across and down."""


def _damaged(cause: str) -> InputError:
    return InputError(f"not a whole PNG picture: {cause}")


def _packed(kind: bytes, body: bytes) -> bytes:
    return len(body).to_bytes(4) + kind + body + zlib.crc32(kind + body).to_bytes(4)


def _parts(data: bytes) -> tuple[dict[bytes, bytes], bytes]:
    """The chunks that say what the pixels mean, and the compressed pixels."""
    if not data.startswith(_SIGNATURE):
        raise _damaged("its signature is damaged, as by a transfer as text")
    found: dict[bytes, bytes] = {}
    compressed: list[bytes] = []
    at, kind = len(_SIGNATURE), b""
    while kind != b"IEND":
        kind, end = data[at + 4 : at + 8], at + 12 + int.from_bytes(data[at : at + 4])
        name, body = repr(kind)[2:-1], data[at + 8 : end - 4]
        if end > len(data):
            raise _damaged("the file is cut short")
        if data[at:end] != _packed(kind, body):
            raise _damaged(f"the checksum of its {name} chunk is wrong")
        if kind == b"IDAT":
            compressed.append(body)
        elif kind in _BEFORE_THE_PIXELS:
            if kind in found or compressed:
                raise _damaged(f"its {name} chunk is repeated or comes after the pixels")
            found[kind] = body
        elif kind == b"fdAT":  # a frame other than the first
            raise InputError("the picture is animated; save one frame of it")
        elif kind[:1].isupper() and kind != b"IEND":  # a capital marks a chunk that no reader may skip
            raise InputError(f"the picture needs a {name} chunk, which is no part of standard PNG")
        at = end
    if len(found.get(b"IHDR", b"")) != _HEADER.size:
        raise _damaged("it has no header")
    return found, b"".join(compressed)


def _check_rows(compressed: bytes, width: int, height: int, bits: int, *, interlaced: bool) -> None:
    """A row is a byte that names its filter, and then `bits` for each pixel."""
    expected = 0
    for left, top, across, down in _ADAM7 if interlaced else _WHOLE:
        if columns := len(range(left, width, across)):
            expected += len(range(top, height, down)) * (1 + (columns * bits + 7) // 8)
    stream = zlib.decompressobj()
    try:
        found = len(stream.decompress(compressed, expected + 1))
    except zlib.error as error:
        raise _damaged(f"its pixels cannot be unpacked: {error}") from None
    if found > expected:
        raise _damaged(f"it holds more than its {width:,} × {height:,} pixels")
    if found < expected:
        raise _damaged(f"rows of its {width:,} × {height:,} pixels are missing")
    if not stream.eof:
        raise _damaged("its pixels are cut short")


def _slots(table: bytes, alphas: bytes) -> list[bytes]:
    """The colour table, as red, green, blue and alpha."""
    count, rest = divmod(len(table), 3)
    if rest or not 0 < count <= _MOST_SLOTS:
        raise _damaged(f"it is indexed, but has no table of 1 to {_MOST_SLOTS} whole colours")
    if len(alphas) > count:
        raise _damaged(f"its tRNS chunk gives the transparency of {len(alphas):,} slots, but it has {count}")
    opacities = alphas.ljust(count, bytes([FULL]))
    return [table[3 * slot : 3 * slot + 3] + opacities[slot : slot + 1] for slot in range(count)]


def _transparent(body: bytes, colour_type: int, depth: int) -> tuple[int, ...]:
    """The one colour that stands for none. A channel takes two bytes, whose lowest `depth` bits count."""
    channels, highest = _CHANNELS[colour_type], 2**depth - 1
    if colour_type not in (_GREY, _RGB) or len(body) != 2 * channels:
        raise _damaged("its tRNS chunk does not fit its kind of colours")
    levels = tuple((sample & highest) * FULL // highest for sample in struct.unpack(f">{channels}H", body))
    return levels * 3 if colour_type == _GREY else levels


def _decoded(header: bytes, compressed: bytes) -> Image.Image:
    """Of an indexed picture, the numbers of the slots."""
    bare = _SIGNATURE + _packed(b"IHDR", header) + _packed(b"IDAT", compressed) + _packed(b"IEND", b"")
    try:
        image = PngImagePlugin.PngImageFile(BytesIO(bare))
        image.load()
    except (OSError, SyntaxError, ValueError, EOFError) as error:
        raise _damaged(str(error)) from None
    return image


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


class PngPicture(NamedTuple):
    pixels: Image.Image
    slots: list[bytes] | None
    """The colour table, if it is indexed."""
    transparent: tuple[int, ...] | None


def read_picture(data: bytes) -> PngPicture:
    found, compressed = _parts(data)
    width, height, depth, colour_type, compression, filters, interlace = _HEADER.unpack(found[b"IHDR"])
    at_most(width * height, PIXELS, "pixels", "the picture")
    if depth == 16:
        raise InputError("the picture has 16 bits a channel; save it with 8")
    depths = (1, 2, 4, 8) if colour_type in (_GREY, _INDEXED) else (8,)
    if colour_type not in _CHANNELS or depth not in depths or compression or filters or interlace > 1:
        raise _damaged("its header names no kind of picture that PNG has")
    if not width * height:
        raise _damaged("it has no pixels")
    _check_rows(compressed, width, height, depth * _CHANNELS[colour_type], interlaced=bool(interlace))
    pixels = _decoded(found[b"IHDR"], compressed)
    if colour_type == _INDEXED:
        return PngPicture(pixels, _slots(found.get(b"PLTE", b""), found.get(b"tRNS", b"")), None)
    transparent = _transparent(found[b"tRNS"], colour_type, depth) if b"tRNS" in found else None
    return PngPicture(pixels, None, transparent)


def read_png(data: bytes) -> Problem:
    pixels, slots, transparent = read_picture(data)
    return _swatch(pixels, transparent) if slots is None else _indexed(pixels, slots)
