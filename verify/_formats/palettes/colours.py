"""What all palettes share: hex notation, and what becomes of colours that repeat or are not opaque."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..._model.errors import InputError
from ..._model.problem import RGB, Problem
from ..._model.sets import Points
from ..fields import shown
from ..limits import POINTS, at_most
from ..notes import Mentions

FULL = 255
"""The highest level of a channel. As alpha it means opaque."""
HEX = re.compile(r"(?:#|0x)?[0-9a-f]{6}(?:[0-9a-f]{2})?|#[0-9a-f]{3,4}", re.IGNORECASE)
COLOUR_WORDS = {"hex", "color", "colour", "rgb"}
"""Those that head a column of colours."""
_CSS = re.compile(
    r"rgba?\( *([0-9]{1,3})[ ,]+([0-9]{1,3})[ ,]+([0-9]{1,3}) *(?:[,/] *([01]|[01]?\.[0-9]{1,9}) *)?\)",
    re.IGNORECASE,
)


class Colour(NamedTuple):
    levels: Sequence[int]
    """Red, green, blue and perhaps alpha."""
    place: str

    @property
    def is_opaque(self) -> bool:
        return len(self.levels) == 3 or self.levels[3] == FULL


def css_as_hex(text: str) -> str:
    """With `#191e21` for each `rgb(25, 30, 33)`, whose commas then split no cell."""

    def as_hex(match: re.Match[str]) -> str:
        levels = [*map(int, match.groups()[:3]), *([int(Fraction(match[4]) * FULL)] if match[4] else [])]
        if max(levels) > FULL:  # it stays one word, to be refused as a colour
            return re.sub("[ ,]+", "/", match[0])
        return "#" + bytes(levels).hex()

    return _CSS.sub(as_hex, text)


def _digits(word: str) -> str:
    return word.lower().removeprefix("#").removeprefix("0x")


def _has_alpha_first(word: str) -> bool:
    """Paint.NET and Android write AARRGGBB, where CSS writes #RRGGBBAA."""
    return len(_digits(word)) == 8 and not word.startswith("#")


def hex_colour(word: str, place: str) -> Colour:
    digits = _digits(word)
    if len(digits) <= 4:
        digits = "".join(2 * digit for digit in digits)
    levels = list(bytes.fromhex(digits))
    return Colour(levels[1:] + levels[:1] if _has_alpha_first(word) else levels, place)


def check_alpha_order(words: Iterable[tuple[str, str]]) -> None:
    """Refuse hex colours, given with their places, if more are opaque with alpha at the other end.

    Read the wrong way, most of them would be passed over.
    """
    long = [(word, place) for word, place in words if len(_digits(word)) == 8]
    gain, example = 0, None
    for word, place in long:
        opaque_as_read = hex_colour(word, place).is_opaque
        other_alpha = _digits(word)[-2:] if _has_alpha_first(word) else _digits(word)[:2]
        gain += (other_alpha == "ff") - opaque_as_read
        if other_alpha == "ff" and not opaque_as_read:
            example = example or f"{place}: ambiguous: {word}"
    if gain > 0:
        raise InputError(
            f"{example} may have its alpha first or last; write #RRGGBBAA, or AARRGGBB without #"
        )


def palette(colours: Iterable[Colour], notes: Sequence[str] = ()) -> Problem:
    """The opaque colours, since a display has no others. `notes` is read after `colours` is exhausted."""
    points: dict[tuple[int, ...], None] = {}
    repeated, transparent, translucent = Mentions(), Mentions(), Mentions()
    for count, colour in enumerate(colours, 1):
        at_most(count, POINTS, "points", colour.place)
        point = tuple(colour.levels[:3])
        if not colour.is_opaque:
            (translucent if colour.levels[3] else transparent).add(colour.place)
        elif point in points:
            repeated.add(colour.place)
        else:
            points[point] = None
    if not points:
        passed = transparent if transparent.count else translucent
        if passed.count:
            raise InputError(f"{passed}: this colour is not opaque, and the palette has none that is")
        raise InputError("the palette is empty")
    return Problem(
        {0: Points(tuple(tuple(map(Fraction, point)) for point in points))},
        axes=RGB,
        tabulated=(0,),
        notes=(
            *notes,
            *transparent.note("Passed over as transparent"),
            *translucent.note("Passed over as not opaque"),
            *repeated.note("Repeated, and counted once"),
        ),
    )


def not_a_colour(word: str, place: str) -> InputError:
    return InputError(f"{place}: expected a colour such as #ff8000 or rgb(255, 128, 0), found {shown(word)}")


def hex_palette(words: Sequence[tuple[str, str]], notes: Sequence[str]) -> Problem:
    """From hex colours, each with its place."""
    for word, place in words:
        if not HEX.fullmatch(word):
            raise not_a_colour(word, place)
    check_alpha_order(words)
    return palette((hex_colour(word, place) for word, place in words), notes)


def not_rgb(place: str, model: str) -> InputError:
    return InputError(
        f"{place}: this colour is {model}, and its R, G and B depend on a profile; save the palette as RGB"
    )
