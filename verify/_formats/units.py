"""Units in a table: recognises them, and brings `W`, `kW` and `kvar` to one prefix."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .._model.errors import InputError
from .._model.measures import EXPONENTS
from .fields import shown
from .notes import Mentions

FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
"""To ASCII, from the forms that East Asian keyboards type."""
_POWER = ("w", "watt", "watts", "var", "va")
"""Active, reactive and apparent power share a scale, as the axes P and Q must."""
_SPELT_OUT = {
    "A": "amps?|amp[eè]res?",
    "V": "volts?",
    "kW": "kilowatts?",
    "MW": "megawatts?",
    "%": "percent|prozent|pct",
}
_UNIT = re.compile(
    rf"([µμumckKMG]?)((?i:{'|'.join(_POWER)}|wh|v|hz|bar|rpm|ohm|btu)|Ah?|J|Nm?|Pa|Ω|lm|[msglL])"
    r"|%|°[CF]?|(?i:p\.?u\.?)|h|min|hp"
)
_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]]")
_LAST_WORD = re.compile(r"(?:(.*?)( in |\s*/\s*|[_ ]))?([^\s_/]+)")


class Unit(NamedTuple):
    text: str
    prefix: str
    quantity: str
    """Equal for units that differ only by their prefix."""

    @property
    def is_unmistakable(self) -> bool:
        """`A`, `W` and `min` may as well be labels."""
        return len(self.text) > 1 and self.text != "min"


@lru_cache(maxsize=256)
def parse_unit(text: str) -> Unit | None:
    text = next((unit for unit, word in _SPELT_OUT.items() if re.fullmatch(word, text, re.IGNORECASE)), text)
    match = _UNIT.fullmatch(text)
    if not match:
        return None
    prefix, base = match[1] or "", match[2] or text
    base = base.casefold() if len(base) > 1 or base in "WVL" else base
    return Unit(text, prefix.replace("K", "k"), "power" if base in _POWER else base)


def split_name(name: str) -> tuple[str, Unit | None]:
    """A column's name and unit, from `P [kW]`, `P/kW`, `P in kW`, `P_kW` or `kW`."""
    name = name.translate(FULL_WIDTH)
    if match := _IN_BRACKETS.fullmatch(name[:200]):
        unit = parse_unit(match[2])
        return (match[1], unit) if unit else (name, None)
    if (match := _LAST_WORD.fullmatch(name[:200])) and (unit := parse_unit(match[3])):
        marked = match[2] not in (None, " ") and unit.text != "min"  # `Phase A` and `P_min` have none
        if marked or unit.is_unmistakable or match[3] != unit.text or (match[1] and unit.text == "W"):
            return match[1] or "", unit
    return name, None


class PrefixConverter:
    """Brings the numbers of one table to one prefix for each quantity.

    That is the prefix of `wanted`, or else the first that the table states. With `only_to_wanted` the table
    may not choose: a log has to be in the unit of its problem.
    """

    def __init__(self, wanted: Unit | None = None, *, only_to_wanted: bool = False) -> None:
        self._wanted, self._only_to_wanted = wanted, only_to_wanted
        self._targets = {wanted.quantity: wanted} if wanted else {}
        self._of_axis: dict[int, Unit] = {}
        self._converted: dict[str, None] = {}

    def factor(self, unit: Unit, axis: int, place: str) -> Fraction | int:
        """What to multiply a number by on this axis and in this unit."""
        first, target = self._of_axis.setdefault(axis, unit), self._targets.setdefault(unit.quantity, unit)
        if unit.quantity != first.quantity:
            raise InputError(f"{place}: {unit.text} cannot be converted to {first.text}; use one unit")
        if unit.prefix == target.prefix:
            return 1
        if self._only_to_wanted and target is not self._wanted:
            advice = "use one, or give the problem a `unit`"
            raise InputError(f"{place}: {unit.text} stands beside {target.text}; {advice}")
        for text, prefix, quantity in (unit, target):
            if prefix == "m" and quantity in ("power", "wh") and text.islower():
                raise InputError(f"{place}: ambiguous: {shown(text)} may be milli or mega; write mW or MW")
        self._converted[f"{unit.text} to {target.prefix}{unit.text[len(unit.prefix) :]}"] = None
        return Fraction(10) ** (EXPONENTS.get(unit.prefix, 0) - EXPONENTS.get(target.prefix, 0))

    def common_unit(self, dimension: int) -> str | None:
        """The unit of the result, if all axes state one and measure the same."""
        quantities = {unit.quantity for unit in self._of_axis.values()}
        if len(self._of_axis) < dimension or len(quantities) > 1:
            return None
        return self._targets[quantities.pop()].text

    def notes(self) -> list[str]:
        notes = Mentions(self._converted).note("Converted")
        if self._wanted:
            foreign = (u.text for u in self._of_axis.values() if u.quantity != self._wanted.quantity)
            notes += Mentions(foreign).note(
                f"Taken as written, although the problem is in {self._wanted.text}"
            )
        return notes
