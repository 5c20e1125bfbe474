"""Palettes in JSON, TOML or Python: a list of colours, by itself or under the key `colors`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..._model.errors import InputError
from ..._model.problem import RGB, Problem
from ..fields import closest, entries, inside, is_list, shown
from ..keys import PROBLEM_KEYS
from ..limits import POINTS, at_most
from ..notes import Mentions
from ..numbers import is_number, number, numbers
from ..problems import problem_from
from .colours import FULL, HEX, Colour, check_alpha_order, css_as_hex, hex_colour, palette

_LIST_KEYS = ("colors", "colours", "palette")
_COLOUR_KEYS = ("color", "colour", "hex", "rgb", "value")
_CHANNEL_KEYS = (("r", "g", "b"), ("red", "green", "blue"))
_ALPHA_KEYS = ("a", "alpha", "opacity")
_MISSPELT = 0.8
"""A key this like one of a problem is taken for a misspelling of it, and refused."""


def _by_folded_key(value: Mapping[Any, Any]) -> dict[str, Any]:
    """The key as it is written, under its lower-case form."""
    return {str(key).strip().casefold(): key for key in value}


class _ColourReader:
    """Reads colours in any notation, and remembers what it passed over."""

    def __init__(self) -> None:
        self.hex_words: list[tuple[str, str]] = []
        self.other_keys: dict[str, None] = {}

    def colour(self, value: Any, place: str) -> Colour:
        if isinstance(value, Mapping):
            return self._from_table(value, place)
        if is_list(value):
            return self._from_levels(value, place)
        word = css_as_hex(value.strip()) if isinstance(value, str) else ""
        if not HEX.fullmatch(word):
            raise InputError(f'{place}: expected a colour such as "#ff8000", found {shown(value)}')
        self.hex_words.append((word, place))
        return hex_colour(word, place)

    def _from_levels(self, value: Any, place: str) -> Colour:
        levels = numbers(value, place, "levels", 4)
        if len(levels) < 3 or not all(level.denominator == 1 and 0 <= level <= FULL for level in levels):
            raise InputError(f"{place}: expected R, G and B as whole numbers from 0 to 255")
        if len(levels) == 4 and levels[3] not in (0, FULL):
            raise InputError(f"{place}: ambiguous: four numbers may be CMYK or have alpha; give R, G and B")
        return Colour([int(level) for level in levels], place)

    def _from_table(self, value: Mapping[Any, Any], place: str) -> Colour:
        unread = _by_folded_key(value)
        keys = [unread.pop(key) for key in _COLOUR_KEYS if key in unread]
        forms = [self.colour(value[key], inside(place, key)) for key in keys]
        for channels in _CHANNEL_KEYS:
            if all(key in unread for key in channels):
                forms.append(self._from_levels([value[unread.pop(key)] for key in channels], place))
        if not forms:
            raise InputError(f"{place}: expected the key 'color', or 'r', 'g' and 'b'")
        if len({tuple(form.levels[:3]) for form in forms}) > 1:
            raise InputError(f"{place}: ambiguous: it gives different colours; keep one")
        levels = min(forms, key=lambda form: form.is_opaque).levels
        for key in [unread.pop(key) for key in _ALPHA_KEYS if key in unread]:
            alpha = number(value[key], inside(place, key))
            if alpha not in (1, FULL):  # opaque on either scale
                levels = [*levels[:3], 1 if alpha else 0]
        self.other_keys |= {shown(str(written)): None for key, written in unread.items() if key != "name"}
        return Colour(levels, place)


def _colours(value: Any, place: str, other_keys: list[Any]) -> Problem:
    """From a list of colours, or a table of them by name."""
    listed = value if isinstance(value, Mapping) else dict(enumerate(entries(value, place, "colours")))
    at_most(len(listed), POINTS, "points", place)
    reader = _ColourReader()
    colours = [reader.colour(entry, inside(place, key)) for key, entry in listed.items()]
    check_alpha_order(reader.hex_words)
    passed_over = Mentions([*(shown(str(key)) for key in other_keys), *reader.other_keys])
    return palette(colours, passed_over.note("Passed over", "key"))


def _is_colour(value: Any) -> bool:
    """Whether a value can be nothing else."""
    if isinstance(value, Mapping):
        keys = _by_folded_key(value).keys()
        return any(key in keys for key in _COLOUR_KEYS) or any(keys >= set(rgb) for rgb in _CHANNEL_KEYS)
    word = css_as_hex(value.strip()) if isinstance(value, str) else ""
    return bool(HEX.fullmatch(word)) and not is_number(word)


def _from_list(value: list[Any] | tuple[Any, ...]) -> Problem | None:
    if any(map(_is_colour, value)):
        return _colours(value, "colours", [])
    like_colours = all(isinstance(entry, str) and HEX.fullmatch(entry.strip()) for entry in value)
    if like_colours and len(value) > 1:  # one colour is no palette
        word = value[0].strip()
        raise InputError(
            f'top level: ambiguous: "{word}" may be a number or a colour; write "#{word}", or drop the quotes'
        )
    return None


def _from_table(value: Mapping[Any, Any]) -> Problem | None:
    """The keys of a problem, such as `prediction`, may stand beside the colours."""
    keys = _by_folded_key(value)
    lists = [keys[key] for key in _LIST_KEYS if key in keys and not isinstance(value[keys[key]], str)]
    if "sets" in keys or "point_sets" in keys:
        return None
    if not lists:
        by_name = any(map(_is_colour, value.values())) and not any(key in PROBLEM_KEYS for key in keys)
        return _colours(value, "colours", []) if by_name else None
    if len(lists) > 1:
        raise InputError(
            f"top level: {shown(lists[0])} and {shown(lists[1])} both give the colours; keep one"
        )
    others = [key for key in value if key != lists[0]]
    ours = {key: value[key] for key in others if closest(str(key), PROBLEM_KEYS, _MISSPELT)}
    colours = _colours(value[lists[0]], lists[0], [key for key in others if key not in ours])
    problem = problem_from({"point_sets": [colours.sets[0].to_json()["points"]], **ours})
    return replace(problem, axes=problem.axes or RGB, notes=(*colours.notes, *problem.notes), tabulated=(0,))


def palette_from(value: Any) -> Problem | None:
    """None when the value is no palette."""
    if isinstance(value, list | tuple):
        return _from_list(value)
    return _from_table(value) if isinstance(value, Mapping) else None
