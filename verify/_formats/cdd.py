"""The .ine (inequalities) and .ext (vertices) files of cddlib and lrs.

A row `b -a1 … -ad` of the first means a·x ≤ b; a row `1 x1 … xd` of the second is a vertex.
"""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction

from .._model.errors import InputError
from .._model.exact import Point, Vertices, point_json
from .fields import shown
from .limits import CELLS, COMPUTED, LINES, POINTS, at_most
from .numbers import number, same_dimension

Inequalities = tuple[tuple[Point, Fraction], ...]
_Word = tuple[str, str]
"""A word and its place."""


def is_cdd(text: str, extension: str) -> bool:
    if extension in (".ine", ".ext", ".json", ".toml"):
        return extension in (".ine", ".ext")
    return re.search(r"^[ \t]*+begin\b", text, re.IGNORECASE | re.MULTILINE) is not None


def _lines(text: str) -> Iterator[tuple[list[str], str]]:
    at_most(text.count("\n"), LINES, "lines", "the file")
    for count, line in enumerate(text.split("\n"), 1):
        if not re.match(r"\s*+(?!\*++ +[0-9]+ +(?:integer|rational|real))[*#%]", line):
            words = line.partition("#")[0].split(maxsplit=CELLS)
            if words:
                yield words, f"line {count}"


def _count(word: str, place: str, what: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", word):
        raise InputError(f"{place}: expected {what}, found {shown(word)}")
    return int(word)


def _sections(text: str, dimension: int) -> tuple[dict[str, tuple[list[str], str]], list[_Word]]:
    """The option lines by their first word, and the words between `begin` and `end`."""
    options: dict[str, tuple[list[str], str]] = {}
    body: list[_Word] = []
    for words, place in _lines(text):
        key = words[0].casefold()
        key = "linearity" if key in ("equality", "partial_enum") else key
        if key in ("begin", "linearity") and key in options:
            raise InputError(f"{place}: a second {key!r}; a file holds one polytope")
        if "begin" in options and "end" not in options and key != "end":
            body += [(word, place) for word in words]
            at_most(len(body) - 3, min(CELLS, POINTS * (dimension + 1)), "numbers", place)
        elif key == "end" and "begin" not in options:
            raise InputError(f"{place}: 'end' comes before 'begin'")
        else:
            options[key] = words[1:], place
            body += [(word, place) for word in words[1:] if key == "begin"]
    for key in ("begin", "end"):
        if key not in options:
            raise InputError(f"not a whole cdd file: the line {key!r} is missing")
    return options, body


def _matrix(body: list[_Word], dimension: int, begin: str) -> list[tuple[Point, str]]:
    if len(body) < 3 or body[2][0].casefold() not in ("integer", "rational", "real"):
        raise InputError(f"{begin}: expected 'ROWS COLUMNS integer|rational|real' after 'begin'")
    (stated, place), words = body[0], body[3:]
    width = _count(*body[1], "the number of columns")
    same_dimension(width - 1, dimension, place, "the problem")
    height = _count(stated, place, "the number of rows") if stated.strip("*") else len(words) // width
    if len(words) != height * width:
        raise InputError(f"{place}: {height} rows of {width} numbers are announced, but {len(words)} follow")
    if not words:
        raise InputError(f"{place}: there are no rows")
    values = [number(*word, digits=COMPUTED.digits) for word in words]
    return [(tuple(values[i : i + width]), words[i][1]) for i in range(0, len(words), width)]


def _linearity(words: list[str], place: str, height: int) -> list[int]:
    found = [_count(word, place, "a row number") for word in words]
    if not found or found[0] != len(found) - 1 or not all(1 <= row <= height for row in found[1:]):
        raise InputError(f"{place}: expected a count and that many row numbers from 1 to {height}")
    return [row - 1 for row in found[1:]]


def parse_cdd(text: str, extension: str, dimension: int) -> tuple[Vertices, Inequalities]:
    """The vertices or the inequalities, whichever the file holds; the other is empty."""
    options, body = _sections(text, dimension)
    rows = _matrix(body, dimension, options["begin"][1])
    both_ways = _linearity(*options["linearity"], len(rows)) if "linearity" in options else []
    if "nonnegative" in options:
        raise InputError(f"{options['nonnegative'][1]}: write 'nonnegative' out as rows")
    generators = "v-representation" in options or "hull" in options
    if generators and "h-representation" in options:
        raise InputError(f"{options['h-representation'][1]}: the file claims both representations")
    if "h-representation" in options or not (generators or extension == ".ext"):
        sides = [row for row, _ in rows] + [tuple(-c for c in rows[i][0]) for i in both_ways]
        return (), tuple((tuple(-c for c in row[1:]), row[0]) for row in sides)
    for i, (row, place) in enumerate(rows):
        if i in both_ways or row[0] == 0:
            kind = "line" if i in both_ways else "ray"
            raise InputError(f"{place}: this row is a {kind}, but a candidate set must be bounded")
        if row[0] != 1:
            raise InputError(f"{place}: the row of a vertex starts with 1")
    return tuple(dict.fromkeys(row[1:] for row, _ in rows)), ()


def _text(representation: str, rows: list[Point]) -> str:
    lines = [f"{representation}-representation", "begin", f"{len(rows)} {len(rows[0])} rational"]
    return "\n".join([*lines, *(" ".join(point_json(row)) for row in rows), "end", ""])


def ine_text(rows: Iterable[tuple[Point, Fraction]]) -> str:
    """Rows (a, b), each meaning a·x ≤ b, as a .ine file."""
    return _text("H", [(b, *(-c for c in a)) for a, b in rows])


def ext_text(vertices: Iterable[Point]) -> str:
    return _text("V", [(Fraction(1), *vertex) for vertex in vertices])
