"""Numbers in the cells of a table, where a mark may be decimal or group thousands: rule 3 of "Tables"."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from .._model.errors import InputError
from .fields import shown
from .numbers import MINUS_SIGNS, is_number
from .reading import ReadingOptions
from .units import FULL_WIDTH, Unit, parse_unit

_GROUPED = re.compile(
    r"""[+-]?[1-9][0-9]{0,2}
    (?P<separator>[.,'’ \xa0\u2009\u202f])[0-9]{3}(?:(?P=separator)[0-9]{3})*+
    (?P<fraction>(?!(?P=separator))[.,][0-9]++)?""",
    re.VERBOSE,
)
_TO_ASCII: dict[int, int | str] = {**FULL_WIDTH, **MINUS_SIGNS}
_OTHER_MARK = {".": ",", ",": "."}
_WITH_UNIT = re.compile(r"(.*\d)\s*+([^\d\s]{1,9})")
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
    grouped: bool = False
    """A comma or a point surely does, as in `1,500.5`."""


def _numeral(cell: str) -> _Numeral | None:
    cell = cell.translate(_TO_ASCII)
    if grouped := _GROUPED.fullmatch(cell):
        separator, fraction = grouped["separator"], grouped["fraction"]
        if separator in _OTHER_MARK and not fraction and cell.count(separator) == 1:
            return _Numeral(cell.replace(",", "."), separator, doubtful=True)
        mark = fraction[0] if fraction else _OTHER_MARK.get(separator, "")
        return _Numeral(cell.replace(separator, "").replace(",", "."), mark, grouped=separator in ".,")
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


class DecimalMarks:
    """Reads `1.234` and `1,234` by the decimal mark that is stated, or that the table's other cells show."""

    def __init__(self, separator: str, reading: ReadingOptions, sample: Iterable[str]) -> None:
        self._reading = reading
        numerals = {numeral for cell in sample if (numeral := _numeral(split_unit(cell)[0]))}
        shown_marks = {numeral.mark for numeral in numerals if not numeral.doubtful}
        self._marks = reading.decimal or "".join(sorted(shown_marks))
        self._groups_thousands = bool(reading.decimal) or any(numeral.grouped for numeral in numerals)
        # Beside 500, the cell 1.500 may well be the next level; and beside 0, it would be written 1.5.
        whole = [numeral.plain.lstrip("+-") for numeral in numerals if not numeral.mark]
        padded = any(numeral.doubtful and numeral.plain.endswith("0") for numeral in numerals)
        like_thousands = any(len(digits) == 3 or padded for digits in whole)
        self._usual = "," if separator == ";" else "" if like_thousands and separator != "," else "."
        self.assumed: str | None = None
        """The first cell that was read by the usual mark alone."""

    def plain(self, cell: str, place: str) -> str:
        """The number with a decimal point, and without grouping. Any other text comes back as it is."""
        digits = cell.replace(self._marks, "", 1) if len(self._marks) == 1 else cell
        if digits.isascii() and digits.removeprefix("-").isdigit():
            return cell.replace(",", ".")  # nearly every cell of a long log
        if not cell:
            raise InputError(f"{place}: the cell is empty")
        plain, mark, doubtful, _ = _numeral(cell) or _Numeral(cell, "")
        if not mark or mark == self._marks:
            return plain
        if doubtful and len(self._marks) == 1 and self._groups_thousands:
            return plain.replace(".", "")
        if self._reading.decimal:
            raise InputError(f"{place}: {shown(cell)} is not a number with the decimal mark that was stated")
        if doubtful and not self._marks and mark == self._usual:
            self.assumed = self.assumed or cell
        elif doubtful or (self.assumed and mark != self._usual):
            in_doubt = shown(cell if doubtful else self.assumed)
            cause = f"{in_doubt} is ambiguous: its mark may be decimal or group thousands"
            raise InputError(f"{place}: {cause}. {self._reading.remedy('decimal', '.', ',')}")
        elif mark not in self._marks:  # it shows only after the first rows
            self._marks += mark
        return plain
