"""The .ine (inequalities) and .ext (vertices) files of cddlib and lrs.

A row `b -a1 … -ad` of the first means a·x ≤ b; a row `1 x1 … xd` of the second is a vertex. The rows stand
between `begin` and `end`. Of the lines around them, only the options in `_Sections` change the polytope.
The others are its name, or tell those programs what to compute.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from .._model.errors import InputError
from .._model.exact import Point, Vertices, point_json
from .fields import shown
from .limits import CELLS, COMPUTED, LINES, POINTS, at_most
from .numbers import number, same_dimension

Inequalities = tuple[tuple[Point, Fraction], ...]

_NUMBER_TYPES = ("integer", "rational", "real")
_SIZE_WORDS = 3
"""After `begin` come the number of rows, that of columns, and the type of the numbers."""
_STARRED_SIZE = re.compile(rf"\*++\s+[0-9]+\s+(?:{'|'.join(_NUMBER_TYPES)})", re.IGNORECASE)
"""lrs writes stars where it does not know the number of rows yet. That line is no comment."""
_REPRESENTATIONS = ("h-representation", "v-representation")
_LINEARITY = ("linearity", "equality", "partial_enum")


class _Word(NamedTuple):
    text: str
    place: str


class _MatrixRow(NamedTuple):
    entries: Point
    place: str


@dataclass
class _Sections:
    places: dict[str, str] = field(default_factory=dict)
    """Where `begin`, `end`, `hull`, `nonnegative` and the representation stand, if they do."""
    linearities: list[list[_Word]] = field(default_factory=list)
    """Each `linearity` with the numbers that follow it."""
    body: list[_Word] = field(default_factory=list)


def is_cdd(text: str, extension: str) -> bool:
    if extension in (".ine", ".ext", ".json", ".toml"):
        return extension in (".ine", ".ext")
    return re.search(r"^[ \t]*+(?:[HV]-representation\s++)?begin\b", text, re.I | re.MULTILINE) is not None


def _lines(text: str) -> Iterator[list[_Word]]:
    """The words of each line that is no comment. A representation gets a line of its own."""
    at_most(text.count("\n"), LINES, "lines", "the file")
    for count, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line.startswith(("*", "%")) and not _STARRED_SIZE.match(line):
            continue
        place = f"line {count}"
        words = [_Word(word, place) for word in line.partition("#")[0].split(maxsplit=CELLS)]
        if words and words[0].text.casefold() in _REPRESENTATIONS:
            yield [words.pop(0)]
        if words:
            yield words


def _count(word: _Word, what: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", word.text):
        raise InputError(f"{word.place}: expected {what}, found {shown(word.text)}")
    return int(word.text)


def _sections(text: str, dimension: int) -> _Sections:
    found = _Sections()
    places = found.places
    most_numbers = min(CELLS, POINTS * (dimension + 1))
    in_linearity = False
    for words in _lines(text):
        key, place = words[0].text.casefold(), words[0].place
        if key == "begin":
            if key in places:
                raise InputError(f"{place}: a second 'begin'; a file holds one polytope")
            places[key] = place
            del words[0]
        # A name such as `nonnegative orthant` or `equality test` is no option.
        has_no_more_text = len(words) < 2 or not words[1].text[0].isalpha()
        continues_linearity, in_linearity = in_linearity and key.isdigit(), False
        if "begin" in places and "end" not in places:
            for word in words:
                if word.text.casefold() == "end":
                    places["end"] = place
                elif "end" not in places:
                    found.body.append(word)
                else:
                    raise InputError(f"{place}: {shown(word.text)} follows 'end'; give it a line of its own")
            at_most(len(found.body) - _SIZE_WORDS, most_numbers, "numbers", place)
        elif continues_linearity:
            found.linearities[-1] += words
            in_linearity = True
        elif key in _LINEARITY and (has_no_more_text or places):
            found.linearities.append(words)
            in_linearity = True
        elif key == "end" and len(words) == 1 and "begin" not in places:
            raise InputError(f"{place}: 'end' comes before 'begin'")
        elif key in (*_REPRESENTATIONS, "hull", "nonnegative") and (has_no_more_text or places):
            places[key] = place
            if key == "nonnegative" and "end" in places:
                raise InputError(f"{place}: 'nonnegative' counts only before 'begin'; move or remove it")
    for key in ("begin", "end"):
        if key not in places:
            raise InputError(f"not a whole cdd file: the line {key!r} is missing")
    return found


def _matrix(body: list[_Word], dimension: int, begin: str) -> list[_MatrixRow]:
    if len(body) < _SIZE_WORDS or body[2].text.casefold() not in _NUMBER_TYPES:
        raise InputError(f"{begin}: expected 'ROWS COLUMNS integer|rational|real' after 'begin'")
    rows, columns, _, *words = body
    width = _count(columns, "the number of columns")
    same_dimension(width - 1, dimension, rows.place, "the problem")
    height = _count(rows, "the number of rows") if rows.text.strip("*") else len(words) // width
    if len(words) != height * width:
        raise InputError(
            f"{rows.place}: {height} rows of {width} numbers are announced, but {len(words)} follow"
        )
    if not words:
        raise InputError(f"{rows.place}: there are no rows")
    values = [number(word.text, word.place, digits=COMPUTED.digits) for word in words]
    return [_MatrixRow(tuple(values[i : i + width]), words[i].place) for i in range(0, len(words), width)]


def _equalities(linearities: list[list[_Word]], height: int) -> list[int]:
    """The rows that hold both ways, from 0. The option may be repeated, but not changed."""
    rows: set[int] | None = None
    for keyword, *words in linearities:
        counts = [_count(word, "a row number") for word in words]
        listed = counts[1:]
        if counts[:1] != [len(listed)] or not all(1 <= row <= height for row in listed):
            raise InputError(
                f"{keyword.place}: expected a count and that many row numbers from 1 to {height}"
            )
        if rows is not None and rows != set(listed):
            raise InputError(f"{keyword.place}: this 'linearity' contradicts the one before it; keep one")
        rows = set(listed)
    return sorted(row - 1 for row in rows or ())


def _vertices(rows: list[_MatrixRow], lines: list[int]) -> Vertices:
    for i, (entries, place) in enumerate(rows):
        if i in lines or entries[0] == 0:
            kind = "line" if i in lines else "ray"
            raise InputError(f"{place}: this row is a {kind}, but a candidate set must be bounded")
        if entries[0] != 1:
            raise InputError(f"{place}: the row of a vertex starts with 1")
    return tuple(dict.fromkeys(row.entries[1:] for row in rows))


def _inequalities(rows: list[_MatrixRow], equalities: list[int], nonnegative: bool) -> Inequalities:
    found = [(tuple(-c for c in row.entries[1:]), row.entries[0]) for row in rows]
    found += [(rows[i].entries[1:], -rows[i].entries[0]) for i in equalities]
    if nonnegative:
        axes = range(len(rows[0].entries) - 1)
        found += [(tuple(Fraction(-1 if i == axis else 0) for i in axes), Fraction(0)) for axis in axes]
    return tuple(found)


def parse_cdd(text: str, extension: str, dimension: int) -> tuple[Vertices, Inequalities]:
    """The vertices or the inequalities, whichever the file holds; the other is empty."""
    sections = _sections(text, dimension)
    places = sections.places
    rows = _matrix(sections.body, dimension, places["begin"])
    equalities = _equalities(sections.linearities, len(rows))
    says_vertices = "v-representation" in places or "hull" in places
    if says_vertices and "h-representation" in places:
        raise InputError(f"{places['h-representation']}: the file claims both representations")
    if "h-representation" in places or not (says_vertices or extension == ".ext"):
        return (), _inequalities(rows, equalities, "nonnegative" in places)
    if "nonnegative" in places:
        raise InputError(
            f"{places['nonnegative']}: 'nonnegative' is for inequalities, but these are vertices"
        )
    return _vertices(rows, equalities), ()


def _text(representation: str, rows: list[Point]) -> str:
    lines = [f"{representation}-representation", "begin", f"{len(rows)} {len(rows[0])} rational"]
    return "\n".join([*lines, *(" ".join(point_json(row)) for row in rows), "end", ""])


def ine_text(rows: Iterable[tuple[Point, Fraction]]) -> str:
    """Rows (a, b), each meaning a·x ≤ b, as a .ine file."""
    return _text("H", [(b, *(-c for c in a)) for a, b in rows])


def ext_text(vertices: Iterable[Point]) -> str:
    return _text("V", [(Fraction(1), *vertex) for vertex in vertices])
