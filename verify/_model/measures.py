"""Units as products of powers, so that kW times hours is kWh and l/min times seconds is litres.

A word that is not known here is a unit of its own, which converts to nothing but itself.
"""

import re
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

SECONDS: dict[str, Fraction | int] = {
    **dict.fromkeys(("ns", "nanosecond", "nanoseconds"), Fraction(1, 10**9)),
    **dict.fromkeys(("us", "µs", "μs", "microsecond", "microseconds"), Fraction(1, 10**6)),
    **dict.fromkeys(("ms", "millisecond", "milliseconds"), Fraction(1, 1000)),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}
EXPONENTS = dict(zip("nuµμmcdhkKMGT", (-9, -6, -6, -6, -3, -2, -1, 2, 3, 3, 6, 9, 12), strict=True))
"""The power of ten that each prefix stands for."""
_ELECTRICAL = re.compile(r"([nuµμmkKMGT]?)((?i:w|var|va)|A)(s|min|h|H)?")
_PREFIXED = re.compile(r"([nuµμmcdhkMGT]?)(J|[lL]|g|m|V|Pa|bar|Nm?|Hz|lm|bit|B)")
_OTHERS: dict[str, tuple[Fraction | int, str]] = {
    **dict.fromkeys(("m³", "m3", "m^3"), (1000, "l")),
    **dict.fromkeys(("cm³", "cm3", "cm^3"), (Fraction(1, 1000), "l")),
    **dict.fromkeys(("litre", "litres", "liter", "liters"), (1, "l")),
    **dict.fromkeys(("step", "steps"), (1, "step")),
    "t": (10**6, "g"),
}
_FACTOR = re.compile(r"(/?)\s*([^\s/·⋅*×]+)")


class Measure(NamedTuple):
    size: Fraction
    """In the base units."""
    powers: frozenset[tuple[str, int]]
    """Of each base unit. A rate has a negative power of `s`, so W is J/s."""

    def times(self, other: "Measure", power: int = 1) -> "Measure":
        powers = Counter(dict(self.powers))
        powers.update({base: own * power for base, own in other.powers})
        return Measure(self.size * other.size**power, frozenset(item for item in powers.items() if item[1]))

    @property
    def is_rate(self) -> bool:
        return dict(self.powers).get("s", 0) < 0

    @property
    def is_amount(self) -> bool:
        """Whether it is an energy, a charge, a volume or a mass, whose sum over steps is one too."""
        return any(self.powers == {(base, 1)} for base in ("J", "var·s", "va·s", "a·s", "l", "g"))


def _of(size: Fraction | int, base: str) -> Measure:
    return Measure(Fraction(size), frozenset({(base, 1)}))


ONE, SECOND, STEP = Measure(Fraction(1), frozenset()), _of(1, "s"), _of(1, "step")


def _prefix(letter: str) -> Fraction:
    return Fraction(10) ** EXPONENTS.get(letter, 0)


def _word(word: str) -> Measure:
    if word in SECONDS:
        return _of(SECONDS[word], "s")
    if word in _OTHERS:
        return _of(*_OTHERS[word])
    if match := _ELECTRICAL.fullmatch(word):
        prefix, base, time = match.groups("")
        if prefix == "m" and base.islower():  # `mw` and `mvar` mean mega as often as milli
            prefix, base = "", f"m{base}"
        amount = _of(_prefix(prefix), "J" if base in "wW" else f"{base.casefold()}·s")
        return amount.times(SECOND, -1).times(_word(time.casefold()) if time else ONE)
    if match := _PREFIXED.fullmatch(word):
        return _of(_prefix(match[1]), match[2].replace("L", "l"))
    return _of(1, word)


def measure(unit: str) -> Measure:
    """From `kWh`, `kW·steps` or `l/min·steps`. A stroke divides by the next word alone."""
    found = ONE
    for stroke, word in _FACTOR.findall(unit):
        found = found.times(_word(word), -1 if stroke else 1)
    return found
