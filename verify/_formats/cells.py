"""Numbers in the cells of a table, where a comma or a point may be a decimal mark or group thousands."""

import re
from fractions import Fraction
from typing import NamedTuple

from .._model.errors import InputError
from .fields import shown
from .numbers import MINUS_SIGNS, is_number, number
from .units import Unit, parse_unit

_GROUPED = re.compile(
    r"""[+-]?[1-9][0-9]{0,2}
    (?P<separator>[.,'’ \xa0\u2009\u202f])[0-9]{3}(?:(?P=separator)[0-9]{3})*+
    (?P<fraction>(?!(?P=separator))[.,][0-9]++)?""",
    re.VERBOSE,
)
_OTHER_MARK = {".": ",", ",": "."}
_WITH_UNIT = re.compile(r"(.*[0-9])\s*+([^0-9\s]{1,8})")
_MISSING = re.compile(
    r"[+-]?(?:nan|inf|infinity|∞)|n/?a|null|#(?:n/a|nv|[\w/]+[!?])|#{4,9}|[-–—?]", re.IGNORECASE
)


class _Numeral(NamedTuple):
    plain: str
    """With a decimal point, and without grouping."""
    mark: str
    """The decimal mark that this reading takes; empty if the cell shows none."""
    doubtful: bool = False
    """The mark may group thousands instead, as in `1,500`."""


def _numeral(cell: str) -> _Numeral | None:
    cell = cell.translate(MINUS_SIGNS)
    if grouped := _GROUPED.fullmatch(cell):
        separator, fraction = grouped["separator"], grouped["fraction"]
        if separator in _OTHER_MARK and not fraction and cell.count(separator) == 1:
            return _Numeral(cell.replace(",", "."), separator, doubtful=True)
        mark = fraction[0] if fraction else _OTHER_MARK.get(separator, "")
        return _Numeral(cell.replace(separator, "").replace(",", "."), mark)
    plain = cell.replace(",", ".")
    if not is_number(plain):
        return None
    return _Numeral(plain, next((mark for mark in ",." if mark in cell), ""))


def is_numeric(cell: str) -> bool:
    return (cell.isascii() and cell.isdigit()) or _numeral(cell) is not None


def split_unit(cell: str) -> tuple[str, Unit | None]:
    """`4 kW` as its number and its unit. Any other cell comes back whole."""
    match = None if cell[-1:].isdigit() else _WITH_UNIT.fullmatch(cell)
    if match and (unit := parse_unit(match[2])) and is_numeric(match[1]):
        return match[1], unit
    return cell, None


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number, with a unit or without."""
    return is_numeric(split_unit(cell)[0])


def is_missing(cell: str) -> bool:
    """What programs write where they have no number."""
    return _MISSING.fullmatch(cell) is not None


def is_meant_as_number(cell: str) -> bool:
    """True for numbers, and for what stands in their place: `1O`, `~5`, `NaN`, `#DIV/0!`; not `3-phase`."""
    return bool(re.match(r"[^\w]*+\d++(?!-[^\W\d]{4})", cell) or is_missing(cell))


class CellReader:
    """Reads `1.234` and `1,234` by the decimal mark that the table's other cells show."""

    def __init__(self, delimiter: str) -> None:
        self._usual = "," if delimiter == ";" else "."
        self._marks: set[str] = set()

    def learn(self, cell: str) -> None:
        numeral = _numeral(cell) if "." in cell or "," in cell else None
        if numeral and numeral.mark and not numeral.doubtful:
            self._marks.add(numeral.mark)

    def number(self, cell: str, place: str) -> Fraction:
        if not cell:
            raise InputError(f"{place}: the cell is empty")
        plain, mark, doubtful = _numeral(cell) or _Numeral(cell, "")
        if doubtful and (self._marks or {self._usual}) != {mark}:
            whole, decimal = plain.replace(".", ""), cell + "0"
            raise InputError(f"{place}: {shown(cell)} is ambiguous; write {whole} or {decimal}, as is meant")
        if mark and not doubtful:
            self._marks.add(mark)
        return number(plain, place)
