"""Decides what each column of a table is: a coordinate, the set, an index or a time, or a remark."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from .cells import is_numeric, is_spoilt

Role = Literal["axis", "set", "index", "counter", "remark", "unknown"]

_AXES = (("x", "y", "z", "w"), ("p", "q"), ("r", "g", "b"), ("red", "green", "blue"), ("c", "m", "y", "k"))
_SET = {"set", "sets", "mode", "group", "scenario", "palette"}
_INDEX = {"index", "idx", "id", "no", "nr", "num", "number", "row", "line", "unnamed", "seq", "rownames"}
_TIME = {"time", "timestamp", "date", "datetime", "seconds", "sec", "ms", "epoch", "hour", "minute", "zeit"}
_STEPS = {"step", "timestep", "tick", "sample", "iteration", "elapsed", "ts"}
_COUNTER = {"i", "j", "k", "n", "t", "point"}
"""Names that indices and quantities share."""
_REMARK = {"comment", "comments", "note", "notes", "remark", "remarks", "description", "unit", "units", "hex"}
_QUANTITY = {"power", "value", "setpoint", "setpoints", "level", "request", "requests", "requested", "req"}
_PHASES = {"active", "reactive", "real", "imag"}
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}(?!\d)|\d{1,2}:\d\d")


def words(name: str) -> list[str]:
    """Those of a column's name, without the unit: `Time_s`, `P [kW]`, `setName`."""
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.split(r"[(\[/]", name[:200])[0])
    return re.findall(r"[^\W_]+", name.casefold())


def _axis(name: str, group: Sequence[str]) -> int | None:
    found = [word for word in words(name) if word in group]
    return group.index(found[0]) if len(found) == 1 else None


def role(name: str) -> Role:
    found = words(name)
    ends = {*found[:1], *found[-1:]}
    if ends & _SET and not {"point", "points", "of"} & {*found} and not ends & (_QUANTITY | {"p", "q"}):
        return "set"
    if {*found[-1:]} & (_QUANTITY | {"p", "q"}):
        return "axis"
    if not found or ends & (_INDEX | _TIME | _STEPS):
        return "index"
    if ends & _REMARK:
        return "remark"
    if found[0] in _COUNTER:
        return "counter"
    numbered = re.fullmatch(r"[a-z] ?\d+", " ".join(found))
    named = ends & (_QUANTITY | _PHASES) or any(_axis(name, group) is not None for group in _AXES)
    return "axis" if numbered or named else "unknown"


def is_known(name: str) -> bool:
    return bool(name) and role(name) != "unknown"


class Column(NamedTuple):
    at: int
    name: str | None
    cells: list[str]
    """Those of the first rows."""

    @property
    def role(self) -> Role:
        if self.name is None:
            return "index" if all(map(_DATE.match, self.cells)) else "unknown"
        found = role(self.name)
        if found == "index" and not self.name and self.at > 0:
            found = "unknown"
        return "index" if found == "unknown" and all(map(_DATE.match, self.cells)) else found

    @property
    def title(self) -> str:
        return f"column {self.at + 1}" + (f" ({self.name[:40]!r})" if self.name else "")

    @property
    def has_numbers(self) -> bool:
        """Whether numbers are meant, even if some or all are spoilt."""
        return any(map(is_numeric, self.cells)) or all(
            is_spoilt(cell) and not cell.startswith("#") for cell in self.cells if cell
        )

    def numbered(self, sets: "Column | None") -> int:
        """How many rows it numbers from 0 or 1, right through or afresh in each set; 0 if it does not."""
        if not all(re.fullmatch(r"[0-9]{1,9}(?:[.,]0*)?", cell) for cell in self.cells):
            return 0
        values = [int(re.split("[.,]", cell)[0]) for cell in self.cells]
        groups: dict[str, list[int]] = {}
        for name, value in zip(sets.cells if sets else (), values, strict=False):
            groups.setdefault(name, []).append(value)
        for runs in ([values], list(groups.values())) if values[0] < 2 else ():
            if runs and all(run == list(range(values[0], values[0] + len(run))) for run in runs):
                return max(map(len, runs))
        return 0


def in_axis_order(columns: list[Column]) -> list[Column]:
    """P before Q, and x before y, wherever they stand; other columns stay as they are."""
    numbered = [
        tuple(f"{c}{i}" for i in range(first, first + len(columns)))
        for c in ("x", "p", "")
        for first in (0, 1)
    ]
    for group in (*_AXES, *numbered):
        axes = [_axis(column.name or "", group) for column in columns]
        if set(axes) == set(range(len(columns))):
            return [columns[axes.index(axis)] for axis in range(len(columns))]
    return columns
