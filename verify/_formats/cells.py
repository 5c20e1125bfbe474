"""Numbers in the cells of a table, where a comma or a point may be a decimal mark or group thousands."""

import re
from fractions import Fraction

from .._model.errors import InputError
from .fields import shown
from .numbers import MINUS_SIGNS, is_number, number

_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([.,'’ \xa0\u2009\u202f])[0-9]{3}(?:\1[0-9]{3})*+((?!\1)[.,][0-9]++)?"
)
_MISSING = re.compile(
    r"[+-]?(?:nan|inf|infinity|∞)|n/?a|null|#(?:n/a|nv|[\w/]+[!?])|#{4,9}|[-?]", re.IGNORECASE
)


def _reading(cell: str) -> tuple[str, str, bool] | None:
    """The number in plain form, the decimal mark that this takes, and whether that mark is in doubt."""
    cell = cell.translate(MINUS_SIGNS)
    if grouped := _GROUPED.fullmatch(cell):
        separator, fraction = grouped[1], grouped[2] or ""
        if separator in ".," and not fraction and cell.count(separator) == 1:
            return cell.replace(",", "."), separator, True
        mark = fraction[:1] or {".": ",", ",": "."}.get(separator, "")
        return cell.replace(separator, "").replace(",", "."), mark, False
    plain = cell.replace(",", ".")
    return (plain, "," if "," in cell else "." * ("." in cell), False) if is_number(plain) else None


def is_numeric(cell: str) -> bool:
    return (cell.isascii() and cell.isdigit()) or _reading(cell) is not None


def is_missing(cell: str) -> bool:
    """What programs write where they have no number."""
    return _MISSING.fullmatch(cell) is not None


def is_spoilt(cell: str) -> bool:
    """Whether text stands where a number was meant: `5 kW`, `1O`, `NaN`, `#DIV/0!`."""
    return bool(re.match(r"[^\w]*+\d", cell) or is_missing(cell))


class CellReader:
    """Reads `1.234` and `1,234` by the decimal mark that the table's other cells show."""

    def __init__(self, delimiter: str) -> None:
        self._usual = "," if delimiter == ";" else "."
        self._marks: set[str] = set()

    def learn(self, cell: str) -> None:
        reading = _reading(cell) if "." in cell or "," in cell else None
        if reading and reading[1] and not reading[2]:
            self._marks.add(reading[1])

    def number(self, cell: str, place: str) -> Fraction:
        if not cell:
            raise InputError(f"{place}: the cell is empty")
        plain, mark, doubtful = _reading(cell) or (cell, "", False)
        if doubtful and (self._marks or {self._usual}) != {mark}:
            whole, decimal = plain.replace(".", ""), cell + "0"
            raise InputError(f"{place}: {shown(cell)} is ambiguous; write {whole} or {decimal}, as is meant")
        if mark and not doubtful:
            self._marks.add(mark)
        return number(plain, place)
