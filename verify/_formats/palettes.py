"""Reads palettes as one set of points (R, G, B): GIMP and Aseprite .gpl files, and lists of hex colours."""

import re
from collections.abc import Iterator
from fractions import Fraction

from .._model.errors import InputError
from .._model.problem import Problem
from .._model.sets import Points
from .fields import shown
from .limits import LINE, LINES, POINTS, at_most
from .numbers import is_number

_Colour = tuple[list[int], int]
"""Red, green, blue and perhaps alpha; and the line."""

_HEX = re.compile(r"(?:#|0x)?([0-9a-f]{6}(?:[0-9a-f]{2})?)|#([0-9a-f]{3,4})", re.IGNORECASE)
_SEPARATORS = re.compile(r"""[\s,;:="']+""")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    at_most(text.count("\n"), LINES, "lines", "the file")
    for count, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            at_most(len(line), LINE, "characters", f"line {count}")
            yield count, line


def _gimp(text: str) -> Iterator[_Colour]:
    channels = 3
    for count, line in _lines(text):
        key, colon, value = (part.strip().casefold() for part in line.partition(":"))
        if colon and key == "channels":
            if value not in ("rgb", "rgba"):
                raise InputError(f"line {count}: expected the channels RGB or RGBA, found {shown(value)}")
            channels = len(value)
        elif not (line.startswith("#") or key == "gimp palette" or (colon and key in ("name", "columns"))):
            levels = line.split(maxsplit=channels)[:channels]
            if len(levels) < channels or not all(
                re.fullmatch("[0-9]{1,3}", v) and int(v) < 256 for v in levels
            ):
                raise InputError(
                    f"line {count}: expected {channels} whole numbers from 0 to 255, found {shown(line)}"
                )
            yield list(map(int, levels)), count


def _words(text: str) -> Iterator[tuple[int, list[str]]]:
    """Those of each line that is not a comment."""
    for count, line in _lines(text):
        if not re.match(r";|//|#+(?:\s|$)", line):
            words = [word for word in _SEPARATORS.split(re.split(r"\s(?://|#\s)", line)[0]) if word]
            if words:
                yield count, words


def _is_hex_list(text: str) -> bool:
    """Colours, perhaps with names; but a column of them beside numbers belongs to a table."""
    lines = list(_words(text[:20_000]))
    colours = [(count, word) for count, words in lines for word in words if _HEX.fullmatch(word)]
    numeric = {count for count, words in lines for w in words if is_number(w) and not _HEX.fullmatch(w)}
    if len({count for count, _ in colours} - numeric) <= len(numeric):
        return False
    if any(not is_number(word) for _, word in colours):
        return True
    for count, word in colours:
        if not numeric and word.startswith("0"):
            raise InputError(f"line {count}: ambiguous: {word} may be a number or a colour; write #{word}")
    return False


def _channels(word: str) -> list[int]:
    digits = word.lower().removeprefix("#").removeprefix("0x")
    levels = list(bytes.fromhex(digits if len(digits) > 4 else "".join(2 * digit for digit in digits)))
    alpha_first = len(levels) == 4 and not word.startswith("#")  # Paint.NET's AARRGGBB, not CSS's #RRGGBBAA
    return levels[1:] + levels[:1] if alpha_first else levels


def _is_spoilt(word: str) -> bool:
    """Nearly a colour, so not to be passed over as a title or a name."""
    nearly = re.fullmatch(r"[0-9a-f]*+\w?[0-9a-f]*+", word, re.IGNORECASE) and 5 <= len(word) <= 9
    return not _HEX.fullmatch(word) and bool(word.lower().startswith(("#", "0x")) or nearly)


def _hex(text: str) -> Iterator[_Colour]:
    started = False
    for count, words in _words(text):
        colours = [word for word in words if _HEX.fullmatch(word)]
        if any(word.startswith("#") for word in colours):  # then 'facade' is a name
            colours = [word for word in colours if not word.isalpha()]
        spoilt = list(filter(_is_spoilt, words))
        if spoilt or (started and not colours):
            raise InputError(
                f"line {count}: expected a colour such as #ff8000, found {shown((spoilt or words)[0])}"
            )
        started = started or bool(colours)
        yield from ((_channels(word), count) for word in colours)


def parse_palette(text: str, extension: str) -> Problem | None:
    """None when the text is no palette."""
    if extension == ".gpl" or text.lstrip()[:12].casefold() == "gimp palette":
        colours = _gimp(text)
    elif extension == ".hex" or _is_hex_list(text):
        colours = _hex(text)
    else:
        return None
    found = []
    for levels, count in colours:
        if levels[3:] not in ([], [255]):
            raise InputError(f"line {count}: this colour is not opaque; remove it or make it opaque")
        found.append(tuple(levels[:3]))
        at_most(len(found), POINTS, "points", f"line {count}")
    if not found:
        raise InputError("the palette is empty")
    return Problem({0: Points(tuple(tuple(map(Fraction, colour)) for colour in dict.fromkeys(found)))})
