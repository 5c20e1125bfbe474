"""Palettes in text files: GIMP's and Aseprite's .gpl, JASC .pal, and lists of hex colours."""

import re
from collections.abc import Iterator

from ..._model.errors import InputError
from ..._model.problem import Problem
from ..columns import role
from ..fields import shown
from ..limits import LINE, LINES, POINTS, at_most
from ..notes import Mentions
from ..numbers import is_number
from .colours import COLOUR_WORDS, FULL, HEX, Colour, hex_palette, not_a_colour, not_rgb, palette

_SEPARATORS = re.compile(r"""[\s,;:="']+""")
_SAMPLE = 20_000
"""Characters from which a list of hex colours is told from a table."""
_NUMBERED_NAME = re.compile(r"(?<=[^\W\d]) [0-9]++(?=\"?[,;:\t])")
"""The 50 of `Grey 50,#808080` is no cell of a table."""
_CMYK_LINE = re.compile(r'(?:"[^"]*"\s*)?(?:[0-9]{1,3}\s+){3}[0-9]{1,3}')


def _lines(text: str) -> Iterator[tuple[str, str]]:
    """The place and the text of each line that is not blank."""
    at_most(text.count("\n"), LINES, "lines", "the file")
    for count, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            at_most(len(line), LINE, "characters", f"line {count}")
            yield f"line {count}", line


def _decimal_colour(line: str, channels: int, place: str) -> Colour:
    """From the first words of a line. The rest is its name."""
    words = line.split(maxsplit=channels)[:channels]
    levels = [int(word) for word in words if re.fullmatch("[0-9]{1,3}", word)]
    if len(levels) < channels or max(levels) > FULL:
        raise InputError(f"{place}: expected {channels} whole numbers from 0 to 255, found {shown(line)}")
    return Colour(levels, place)


def _gimp(text: str) -> Iterator[Colour]:
    channels = 3
    for place, line in _lines(text):
        key, colon, value = (part.strip().casefold() for part in line.partition(":"))
        is_heading = key == "gimp palette" or (colon and key in ("name", "columns"))
        if colon and key == "channels":
            if value not in ("rgb", "rgba"):
                raise InputError(f"{place}: expected the channels RGB or RGBA, found {shown(value)}")
            channels = len(value)
        elif not is_heading and not line.startswith("#"):
            yield _decimal_colour(line, channels, place)


def _jasc(text: str) -> Iterator[Colour]:
    """`JASC-PAL`, a version, the number of colours, and a line for each. Aseprite adds alpha to those."""
    lines = [(place, line) for place, line in _lines(text) if not line.startswith(("#", ";"))]
    if len(lines) < 3 or not all(re.fullmatch("[0-9]{1,9}", line) for _, line in lines[1:3]):
        raise InputError(f"{lines[0][0]}: expected a version and the number of colours on the next two lines")
    (stated_at, stated), rows = lines[2], lines[3:]
    if int(stated) != len(rows):
        raise InputError(f"{stated_at}: {stated} colours are announced, but {len(rows)} follow")
    for place, line in rows:
        has_alpha = any(is_number(word) for word in line.split(maxsplit=4)[3:4])
        yield _decimal_colour(line, 4 if has_alpha else 3, place)


def _words(text: str) -> Iterator[tuple[str, list[str]]]:
    """Those of each line that is not a comment."""
    for place, line in _lines(text):
        if not re.match(r";|//|#+(?:\s|$)|```", line):
            before_comment = re.split(r"\s(?://|#\s)", line)[0]
            if words := [word for word in _SEPARATORS.split(before_comment) if word]:
                yield place, words


def _is_hex_list(text: str) -> bool:
    """Colours, perhaps with names; but a column of them beside numbers belongs to a table."""
    sample = _NUMBERED_NAME.sub("", text[:_SAMPLE])
    words = [(place, word) for place, line in _words(sample) for word in line]
    colours = [(place, word) for place, word in words if HEX.fullmatch(word)]
    lines_with_numbers = {place for place, word in words if is_number(word) and not HEX.fullmatch(word)}
    lines_with_colours = {place for place, _ in colours} - lines_with_numbers
    if len(lines_with_colours) <= len(lines_with_numbers):
        return False
    if any(not is_number(word) for _, word in colours):
        return True
    for place, word in colours:
        if not lines_with_numbers and word.startswith("0"):
            raise InputError(f"{place}: ambiguous: {word} may be a number or a colour; write #{word}")
    return False


def _is_mistyped(word: str) -> bool:
    """Nearly a colour, so not to be passed over as a title or a name."""
    if HEX.fullmatch(word):
        return False
    one_wrong_digit = 5 <= len(word) <= 9 and re.fullmatch(r"[0-9a-f]*+\w?[0-9a-f]*+", word, re.IGNORECASE)
    return bool(one_wrong_digit) or bool(re.match(r"#|0x|(?:rgba?|hsla?)\W+\d", word, re.IGNORECASE))


def _is_header(words: list[str], place: str) -> bool:
    """`name,hex` or the like. Every line below it must hold a colour."""
    header = len(words) <= 3 and any(word.casefold() in COLOUR_WORDS for word in words)
    if header and any(role(word) == "set" for word in words):
        raise InputError(f"{place}: hex colours make one set; for several, use the columns set, R, G and B")
    return header


def _hex_list(text: str) -> Problem | None:
    """None for a table with several columns of colours."""
    found: list[tuple[str, str]] = []
    titles, below_header = Mentions(), False
    for place, words in _words(text):
        colours = [word for word in words if HEX.fullmatch(word)]
        if any(word.startswith("#") for word in colours):  # then 'facade' is a name
            colours = [word for word in colours if not word.isalpha()]
        mistyped = next(filter(_is_mistyped, words), None)
        is_header = not colours and _is_header(words, place)
        like_levels = sum(map(is_number, words)) >= 3
        if mistyped or (not colours and (found or like_levels or (below_header and not is_header))):
            raise not_a_colour(mistyped or words[0], place)
        if below_header and len(colours) > 1:
            return None
        if not colours:
            titles.add(f"{place} ({shown(' '.join(words))})")
            below_header = is_header
        found += [(word, place) for word in colours]
        at_most(len(found), POINTS, "points", place)
    return hex_palette(found, titles.note("Passed over above the colours"))


def parse_palette(text: str, extension: str, *, is_table: bool = False) -> Problem | None:
    """None when the text is no palette, or a list of colours that is to be read as a table."""
    opening = text.lstrip()[:20].casefold()
    if opening.startswith("jasc-pal"):
        return palette(_jasc(text))
    if extension == ".gpl" or opening.startswith("gimp palette"):
        return palette(_gimp(text))
    if extension == ".pal":
        for place, line in _lines(text):
            if _CMYK_LINE.fullmatch(line):  # as CorelDRAW writes them
                raise not_rgb(place, "CMYK, to judge by its four numbers")
    return _hex_list(text) if not is_table and (extension == ".hex" or _is_hex_list(text)) else None
