"""What a column's name and cells say that it is: a coordinate, the set, an index or a time, or a remark."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from .cells import is_meant_as_number, is_numeric, is_quantity
from .fields import folded, shown
from .units import FULL_WIDTH, Unit, parse_unit, split_name

Role = Literal["axis", "value", "set", "group", "index", "counter", "remark", "unknown"]
"""A `value`, such as `level`, is a coordinate if it holds numbers. A `group` may name the set or describe the
row, and a `counter` may be an index or a coordinate."""
COORDINATE_ROLES = ("axis", "value")

_AXES = (("x", "y", "z", "w"), ("p", "q"), ("r", "g", "b"), ("red", "green", "blue"), ("c", "m", "y", "k"))
_SET = {"set", "sets"}
_BESIDE_SET = {"feasible", "name", "label", "id", "index", "no", "nr", "number"}
_GROUP = {*_SET, "mode", "group", "scenario", "palette"}
_INDEX = {"index", "idx", "id", "no", "nr", "num", "number", "row", "line", "unnamed", "seq", "rownames"}
TIME_WORDS = {
    "time",
    "timestamp",
    "date",
    "datetime",
    "seconds",
    "sec",
    "ms",
    "epoch",
    "hour",
    "minute",
    "zeit",
}
_STEPS = {"step", "timestep", "tick", "sample", "iteration", "elapsed", "ts"}
_COUNTER = {"i", "j", "k", "n", "t", "point"}
UNIT_WORDS = {"unit", "units", "einheit"}
_REMARK = {"comment", "comments", "note", "notes", "remark", "remarks", "description", "unit", "units", "hex"}
_QUANTITY = {"power", "value", "setpoint", "setpoints", "level", "request", "requests", "requested", "req"}
_PHASES = {"active", "reactive", "real", "imag"}
DATE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}(?!\d)|\d\d? [A-Z][a-z]{2,8} \d{4}|\d{1,2}:\d\d")


def words(name: str) -> list[str]:
    """Those of a column's name, without the unit: `Time_s`, `P [kW]`, `setName`."""
    before_unit = re.split(r"[(\[/]", name[:200].translate(FULL_WIDTH))[0]
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", before_unit)
    return re.findall(r"[^\W_]+", spaced.casefold())


def _position(name: str, axes: Sequence[str]) -> int | None:
    """Which of these axes a column's name mentions, if it mentions just one."""
    found = [word for word in words(name) if word in axes]
    return axes.index(found[0]) if len(found) == 1 else None


def role(name: str) -> Role:
    found = words(name)
    if not found:
        return "index"
    ends, quantities = {found[0], found[-1]}, _QUANTITY | {"p", "q"}
    if ends & _SET and set(found) <= _SET | _BESIDE_SET:
        return "set"
    if ends & _GROUP and not ends & quantities and {"point", "points", "of"}.isdisjoint(found):
        return "group"
    if found[-1] in quantities:
        return "value" if found[-1] in _QUANTITY else "axis"
    if ends & (_INDEX | TIME_WORDS | _STEPS):
        return "index"
    if ends & _REMARK:
        return "remark"
    if found[0] in _COUNTER:
        return "counter"
    numbered = re.fullmatch(r"[a-z] ?\d+", " ".join(found))
    lettered = any(_position(name, axes) is not None for axes in _AXES)
    if numbered or lettered or ends & _PHASES:
        return "axis"
    return "value" if ends & _QUANTITY else "unknown"


def is_known(name: str) -> bool:
    return name == "#" or (bool(words(name)) and role(name) != "unknown" and not is_meant_as_number(name))


def title(at: int, name: str | None) -> str:
    """What messages call a column."""
    return f"column {at + 1} ({shown(name)})" if name else f"column {at + 1}"


@dataclass(eq=False)
class Column:
    at: int
    name: str | None
    cells: list[str]
    """Those of the first rows."""
    unit: Unit | None = None
    """The one that the header states."""

    @cached_property
    def role(self) -> Role:
        blank_corner = self.name == "" and self.at == 0  # as pandas and R write it above their index
        found = role(self.name or "") if self.name or blank_corner else "unknown"
        if found == "value" and not self.has_numbers:
            return "remark"
        return "index" if found == "unknown" and all(map(DATE.match, self.cells)) else found

    @property
    def is_coordinate(self) -> bool:
        """Whether its name says so."""
        return self.role in COORDINATE_ROLES

    @property
    def title(self) -> str:
        return title(self.at, self.name)

    @property
    def key(self) -> str:
        """What `columns` may call it."""
        return self.name if self.name and re.fullmatch(r"[^\W\d]\w*", self.name) else str(self.at + 1)

    @property
    def spellings(self) -> tuple[str, ...]:
        """All that `columns` may call it, the surest first."""
        name, unit = self.name or "", self.unit.text if self.unit else ""
        return str(self.at + 1), name, folded(name), folded(split_name(name)[0] or name), unit

    @cached_property
    def has_numbers(self) -> bool:
        """Whether numbers are meant, even if some or all cannot be read."""
        is_label = words(self.name or "") in (["name"], ["label"])  # which may be `11 kW`
        if any(map(is_numeric if is_label else is_quantity, self.cells)):
            return True
        return all(is_meant_as_number(cell) and not cell.startswith("#") for cell in self.cells if cell)

    @property
    def has_units(self) -> bool:
        """Whether its cells are the units of the numbers beside them."""
        units = [parse_unit(cell) for cell in set(self.cells) if cell]
        if UNIT_WORDS.intersection(words(self.name or "")):
            return any(units)
        if self.role != "unknown" or self.has_numbers:
            return False
        return any(unit and unit.is_unmistakable for unit in units) or (all(units) and self.at > 0)

    def rows_counted(self, sets: "Column | None") -> int:
        """How many rows it numbers from 0 or 1, right through or afresh in each set; 0 if it does not."""
        start = int(self.cells[0].startswith("1"))
        for names in ([""] * len(self.cells), *([sets.cells] if sets else [])):
            counts = Counter[str]()
            for name, cell in zip(names, self.cells, strict=True):
                if not re.fullmatch(rf"0*{start + counts[name]}(?:[.,]0*)?", cell):
                    break
                counts[name] += 1
            else:
                return max(counts.values())
        return 0


def _ordered(columns: list[Column], letters: Sequence[str]) -> list[Column] | None:
    """The columns in the order of their axes, if they are named as in `_AXES` or by a letter and a number."""
    count = len(columns)
    numbered = [[f"{letter}{first + i}" for i in range(count)] for letter in letters for first in (0, 1)]
    for axes in (*_AXES, *numbered):
        positions = [_position(column.name or "", axes) for column in columns]
        if set(positions) == set(range(count)):
            return [columns[positions.index(axis)] for axis in range(count)]
    return None


def in_axis_order(columns: list[Column]) -> list[Column]:
    """P before Q, and x before y, wherever they stand; other columns stay as they are."""
    return _ordered(columns, ("x", "p", "")) or columns


def are_named_as_axes(columns: list[Column]) -> bool:
    """True for `x,y`, `P,Q` and `x1,x2`, but not for `P1,P2` or `level 1,level 2`, which may be setpoints."""
    return _ordered(columns, ("x",)) is not None
