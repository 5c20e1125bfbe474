"""What a user may state about a table, to settle a doubt, and the words that say how."""

import re
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._model.errors import InputError
from .fields import entries, is_list, shown

READING_KEYS = ("columns", "separator", "decimal", "header", "transpose")
ONE_COLUMN = "\0"
"""The separator of a single column: no text holds it."""
SEPARATOR_NAMES = {"tab": "\t", "space": " ", "none": ONE_COLUMN}
_SPELT = {**SEPARATOR_NAMES, "\\t": "\t", "comma": ",", "semicolon": ";", "point": "."}


class ReadingOptions(NamedTuple):
    columns: tuple[str, ...] = ()
    """Names or numbers of the coordinates, and entries such as `set=mode`."""
    separator: str | None = None
    decimal: str | None = None
    header: int | None = None
    """Its line, or 0 if there is none."""
    transpose: bool = False
    of_log: bool = False
    """Then the names of flags and arguments start with `log`."""

    @property
    def stated(self) -> list[str]:
        return [key for key in READING_KEYS if getattr(self, key) != self._field_defaults[key]]

    def _name(self, key: str) -> str:
        return f"log_{key}" if self.of_log else key

    def flag(self, key: str) -> str:
        return "--" + self._name(key).replace("_", "-")

    def remedy(self, key: str, *values: str) -> str:
        """How to state `key`, with a value for each reading that remains."""
        name, flag = self._name(key), self.flag(key)
        flags = " or ".join(f"{flag} {shlex.quote(value)}" for value in values) or flag
        where = "in Python" if self.of_log else 'in Python, or beside file = "…"'
        return f"Settle it with {flags} ({where}: `{name}`)"


UNSTATED = ReadingOptions()


def _mark(value: Any, place: str, allowed: str, expected: str) -> str:
    mark = _SPELT.get(value.casefold(), value) if isinstance(value, str) else ""
    if not re.fullmatch(allowed, mark):
        raise InputError(f"{place}: expected {expected}, found {shown(value)}")
    return mark


def _columns(value: Any, place: str) -> tuple[str, ...]:
    listed = value.split(",") if isinstance(value, str) else value if is_list(value) else [value]
    found = entries(listed, place, "columns")
    if not all(type(entry) in (str, int) and str(entry).strip() for entry in found):
        raise InputError(f"{place}: expected the names or numbers of columns, such as P,Q")
    return tuple(str(entry).strip() for entry in found)


def reading_from(given: Mapping[str, Any], prefix: str = "", *, of_log: bool = False) -> ReadingOptions:
    """From the `READING_KEYS` that are not None. In messages, `prefix` goes before a key."""
    found: dict[str, Any] = {key: given[key] for key in READING_KEYS if given.get(key) is not None}
    for key, value in found.items():
        place = prefix + key
        if key == "columns":
            found[key] = _columns(value, place)
        elif key == "separator":
            found[key] = _mark(value, place, r'[^\w".\r\n]', "one sign such as ';', or tab, space or none")
        elif key == "decimal":
            found[key] = _mark(value, place, "[.,]", "'.' or ','")
        elif key == "header" and (type(value) is not int or value < 0):
            raise InputError(f"{place}: expected the number of the header's line, or 0 if there is none")
        elif key == "transpose" and not isinstance(value, bool):
            raise InputError(f"{place}: expected true or false, found {shown(value)}")
    return ReadingOptions(**found, of_log=of_log)
