"""What `unit`, `axes` and `period` mean for an error, in text and in plots.

An error is a sum over steps of requests less setpoints. If those are in kW it is in kW·steps, and
multiplied by the length of a step it is an energy.
"""

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .exact import Vertices, root_decimal
from .measures import SECONDS, measure
from .problem import RGB, Name, Problem
from .sets import Alternatives, Heaters, Sum
from .words import decimal_text, in_a_row, reached_norm, root_words, rounded, short_number, short_point

_ELECTRICAL = re.compile(r"[nuµμmkMGT]?(W|VA|var|VAr|VAR|A)")
"""Powers and currents, whose sums over time are counted in hours: kWh, kvarh, mAh."""
_DIGITS = 4
_MOST_POWERS = 5
_MOST_ALTERNATIVES = 3


class Total(NamedTuple):
    """What an error amounts to in time: an energy, a charge or a volume."""

    unit: str
    factor: Fraction
    """An error of 1 is this much."""
    period: Fraction

    def of_norm(self, square: Fraction, *, up: bool = True) -> str:
        return f"{decimal_text(root_decimal(square * self.factor**2, up=up, digits=_DIGITS))} {self.unit}"

    def of_reached(self, square: Fraction, passed: Fraction | None) -> str:
        """As `reached_norm` rounds it."""
        scale = self.factor**2
        return f"{reached_norm(square * scale, passed and passed * scale, _DIGITS)} {self.unit}"

    def of_end(self, value: Fraction, *, up: bool) -> str:
        """Without the unit."""
        return rounded(value * self.factor, up=up, digits=_DIGITS)

    @property
    def pace(self) -> str:
        return f"at {short_number(self.period)} s a step"


def _summed(unit: str) -> tuple[str, Fraction] | None:
    """If the unit is a rate: that of its sum over time, and the seconds in which a rate of 1 adds 1."""
    if _ELECTRICAL.fullmatch(unit):
        return f"{unit}h", Fraction(SECONDS["h"])
    amount, _, time = (part.strip() for part in unit.rpartition("/"))
    return (amount, Fraction(SECONDS[time])) if amount and time in SECONDS else None


def total_in(unit: str, period: Fraction | None) -> Total | None:
    if not unit or not period or measure(unit).is_amount:
        return None
    summed, seconds = _summed(unit) or (f"{unit}·s", Fraction(1))
    return Total(summed, period / seconds, period)


def unit_of(problem: Problem | None) -> str:
    """Of requests and setpoints."""
    if problem is None:
        return ""
    unit = problem.unit or (problem.simulation or {}).get("unit")
    return unit if isinstance(unit, str) else ""


def period_of(problem: Problem | None) -> Fraction | None:
    """None with a kernel, whose errors are summed over pixels and not over time."""
    return problem.period if problem and problem.kernel is None else None


def total_of(problem: Problem | None) -> Total | None:
    return total_in(unit_of(problem), period_of(problem))


def error_unit(problem: Problem, unit: str | None = None) -> str:
    """Of a bound that names no unit. A sum of amounts, such as grey levels, keeps their unit."""
    unit = unit_of(problem) if unit is None else unit
    over_time = problem.kernel is None and (_summed(unit) or total_in(unit, period_of(problem)))
    return f"{unit}·steps" if unit and over_time else unit


def axes_of(problem: Problem | None, dimension: int, unit: str) -> list[tuple[str, str]]:
    """Each axis's name, if the problem gives one or it is a power, and its unit."""
    if problem and problem.axes:
        names = list(problem.axes)
    elif problem and all(feasible.is_power for feasible in problem.sets.values()):
        names = ["P", "Q"][:dimension]
    else:
        names = [""] * dimension
    is_reactive = names == ["P", "Q"] and unit.endswith("W")
    return [(name, f"{unit[:-1]}var" if is_reactive and name == "Q" else unit) for name in names]


def variables(problem: Problem | None, dimension: int, letter: str) -> list[str]:
    """`e`, or `e1` and `e2`, or `e[P]` and `e[Q]`."""
    if dimension == 1 and not (problem and problem.axes):
        return [letter]
    axes = axes_of(problem, dimension, "")
    return [f"{letter}[{name}]" if name else f"{letter}{index}" for index, (name, _) in enumerate(axes, 1)]


def norm_text(
    problem: Problem, square: Fraction, *, up: bool = True, pace: bool = True, written: str = ""
) -> str:
    """First the sum over steps, and then what it amounts to. `written` is the user's own form of the sum."""
    raw, total = root_words(square, up=up, written=written, unit=error_unit(problem)), total_of(problem)
    if total is None:
        return raw
    return f"{raw}, or {total.of_norm(square, up=up)}" + f" {total.pace}" * pace


def totals(problem: Problem, ranges: Sequence[tuple[Fraction, Fraction]], *, kept: bool = True) -> list[str]:
    """What the ranges amount to, rounded outward if they are kept and inward if they are broken."""
    axes = axes_of(problem, problem.dimension, unit_of(problem))
    found = [total_in(unit, period_of(problem)) for _, unit in axes]
    return [
        f"{total.of_end(low, up=not kept)} to {total.of_end(high, up=kept)} {total.unit}"
        for total, (low, high) in zip(found, ranges, strict=True)
        if total
    ]


def is_palette(problem: Problem) -> bool:
    return tuple(name.upper() for name in problem.axes or ()) in (RGB, ("RED", "GREEN", "BLUE"))


def heaters_text(problem: Problem, name: Name, indices: Sequence[int]) -> str:
    """Some heaters of a set, by their power: `the heater of 7 kW`, `the heaters of 2 × 3 and 5 kW`."""
    feasible, unit = problem.sets[name], unit_of(problem)
    assert isinstance(feasible, Heaters)
    counts = Counter(sorted(feasible.powers[index] for index in indices))
    if not counts:
        return "no heater"
    if len(counts) > _MOST_POWERS:
        subject = f"{len(indices):,} heaters"
        powers = f"{short_number(min(counts))} to {short_number(max(counts))}"
    else:
        is_one_of_several = len(indices) == 1 and feasible.powers.count(min(counts)) > 1
        subject = "the heaters" if len(indices) > 1 else "a heater" if is_one_of_several else "the heater"
        each = [f"{count} × " * (count > 1) + short_number(power) for power, count in counts.items()]
        powers = in_a_row(each, _MOST_POWERS)
    return f"{subject} of {powers} {unit}" if unit else f"{subject} of power {powers}"


def either_text(problem: Problem | None, name: Name, either: Alternatives) -> str:
    """Empty without `either`. With the problem, the alternatives are named by their places in its file."""
    feasible = problem and problem.sets[name]
    if not (either and isinstance(feasible, Sum)):
        return f" with the alternatives {list(either)}" * bool(either)
    places = [
        f"sum[{device}].either[{which}]" for device, which in zip(feasible.varying, either, strict=True)
    ]
    if len(places) > _MOST_ALTERNATIVES:
        return f" with the alternatives {list(either)}"
    return f" with {in_a_row(places)}"


def shares_text(shares: Vertices) -> str:
    """What follows a setpoint of a sum: ` = 1.2 + 0 + 7`."""
    return f" = {' + '.join(map(short_point, shares))}".replace(" + -", " − ") * (len(shares) > 1)


def locks_text(problem: Problem, name: Name, locked_on: Sequence[int], free: Sequence[int]) -> str:
    """Heaters that it does not name are locked off."""
    if not locked_on:
        return f"with {heaters_text(problem, name, free)} free and none locked on"
    on = heaters_text(problem, name, locked_on)
    return f"with {on} locked on and {heaters_text(problem, name, free) if free else 'none'} free"
