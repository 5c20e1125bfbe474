"""Finds installed fonts for the characters that the plot's own font lacks."""

from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.font_manager import FontEntry, FontProperties, findfont, findSystemFonts
from matplotlib.ft2font import FaceFlags, FT2Font, StyleFlags
from matplotlib.text import Text

_WEIGHTS = (400, 700)
"""Plots use normal and bold text."""
_PLACEHOLDERS = "lastresort"
"""Fonts of this name have a box for every character."""


@cache
def _face(path: str) -> tuple[frozenset[int], bool]:
    """The characters that a font can draw as outlines, and whether it is upright and of normal weight."""
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # not a font that FreeType reads
        return frozenset(), False
    has_outlines = FaceFlags.SCALABLE in font.face_flags and FaceFlags.COLOR not in font.face_flags
    return frozenset(font.get_charmap() if has_outlines else ()), font.style_flags == StyleFlags.NORMAL


@cache
def _installed() -> tuple[str, ...]:
    """Sans-serif ones first. The system is asked too, as matplotlib's list misses fonts that came later."""
    paths = {*findSystemFonts(), *(str(entry.fname) for entry in font_manager.fontManager.ttflist)}
    names = {path: Path(path).name.lower() for path in paths}
    usable = (path for path, name in names.items() if _PLACEHOLDERS not in name)
    return tuple(sorted(usable, key=lambda path: ("sans" not in names[path], names[path], path)))


@cache
def _fallback(character: str) -> str | None:
    styled = None
    for path in _installed():
        characters, is_regular = _face(path)
        if ord(character) in characters:
            if is_regular:
                return path
            styled = styled or path
    return styled


def _has(path: str, character: str) -> bool:
    return ord(character) in _face(str(path))[0]


def can_draw(character: str) -> bool:
    return _has(findfont(FontProperties()), character) or _fallback(character) is not None


@cache
def _family(path: str) -> str:
    """A family of its own for this very file, in each weight, so that matplotlib warns of none."""
    name = f"driftproof fallback {_installed().index(path)}"
    entries = [FontEntry(fname=path, name=name, weight=weight, size="scalable") for weight in _WEIGHTS]
    font_manager.fontManager.ttflist += entries
    return name


def add_fallbacks(text: Text) -> None:
    if text.get_text().isascii():
        return
    paths: list[str] = [findfont(text.get_fontproperties())]
    for character in text.get_text().replace("\n", ""):
        if not any(_has(path, character) for path in paths) and (found := _fallback(character)):
            paths.append(found)
    if len(paths) > 1:
        text.set_fontfamily([*text.get_fontfamily(), *map(_family, paths[1:])])
