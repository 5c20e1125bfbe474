"""Colours, labels and number conversion that all plots share."""

from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from matplotlib.font_manager import FontProperties, findfont, get_font
from numpy.typing import NDArray

from .._control.inexact import floats
from .._model.errors import InputError
from .._model.exact import root_decimal, root_text
from .._model.problem import Problem
from .._model.sets import PV, Heaters

Array = NDArray[np.float64]

# Okabe and Ito's palette for colour-blind readers. Line styles and markers repeat each distinction.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY, PALE = "#222222", "#808080", "#E6E6E6"
SERIES = (BLUE, PURPLE, GREEN, INK, SKY, ORANGE)
DASHES = ("-", "--", "-.", ":")
_LARGEST = 1e150
"""Squares of larger numbers overflow in floats."""
_SHOWN_DIGITS = 4
_LONGEST_EXACT = 20
_PLAIN_EXPONENTS = range(-4, 7)


def checked(values: Any) -> Array:
    found = np.asarray(values, dtype=np.float64)
    if not np.all(np.abs(found) < _LARGEST):
        raise InputError("numbers beyond 1e150 cannot be drawn")
    return found


def array(points: Iterable[Iterable[Any]]) -> Array:
    """Exact points as rows of floats."""
    return checked([[float(c) for c in floats(point)] for point in points])


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(get_font(findfont(FontProperties())).get_charmap())


def plain(name: object, longest: int = 28) -> str:
    """A user's text as a label: never mathtext, with escapes for what the font cannot show."""
    characters = str(name)[: longest + 1]
    shown = "".join(c if c.isprintable() and ord(c) in _glyphs() else ascii(c)[1:-1] for c in characters)
    if len(shown) > longest:
        shown = shown[: longest - 1] + "…"
    return shown.replace("$", r"\$")


def _decimal(value: Decimal) -> str:
    rounded = value.normalize(Context(prec=_SHOWN_DIGITS))
    return f"{rounded:f}" if rounded.adjusted() in _PLAIN_EXPONENTS else f"{rounded:e}"


def norm_text(square: Fraction, *, up: bool = True) -> str:
    """`√(85/4) ≈ 4.61`; where the exact form is long, a decimal rounded in the stated direction."""
    exact, rounded = root_text(square), root_decimal(square, up=up, digits=_SHOWN_DIGITS)
    if len(exact) > _LONGEST_EXACT or Fraction(rounded) ** 2 == square:
        return _decimal(rounded)
    exact = exact.replace("sqrt", "√") if "/" in exact else exact.replace("sqrt(", "√").removesuffix(")")
    return f"{exact} ≈ {_decimal(root_decimal(square, up=up))}"


def unit_of(problem: Problem | None) -> str:
    if problem is None:
        return ""
    unit = problem.unit or (problem.simulation or {}).get("unit")
    return unit if isinstance(unit, str) else ""


def axes_of(problem: Problem | None, dimension: int, unit: str) -> list[tuple[str, str]]:
    """Each axis's name, if the problem gives one or it is a power, and its unit."""
    if problem and problem.axes:
        return [(plain(name), plain(unit)) for name in problem.axes]
    if problem and all(isinstance(feasible, PV | Heaters) for feasible in problem.sets.values()):
        reactive = unit[:-1] + "var" if unit.endswith("W") else unit
        return [("P", plain(unit)), ("Q", plain(reactive))][:dimension]
    return [("", plain(unit))] * dimension
