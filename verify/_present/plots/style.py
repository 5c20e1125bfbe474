"""Colours, labels and number conversion that all plots share."""

import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._control.inexact import floats
from ..._model import units
from ..._model.errors import InputError
from ..._model.exact import Vertices, rational_root, root_decimal
from ..._model.problem import Problem
from ..._model.promise import Promise
from ..._model.words import decimal_text, exact_root
from .fonts import can_draw

Array = NDArray[np.float64]

# Okabe and Ito's palette for colour-blind readers. Line styles and markers repeat each distinction.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY, PALE = "#222222", "#808080", "#E6E6E6"
SERIES = (BLUE, PURPLE, GREEN, INK, SKY, ORANGE)
DASHES = ("-", "--", "-.", ":")
_LARGEST = 1e150
"""Squares of larger numbers overflow in floats."""
_WHITE = 255
_JOINERS = "\u200c\u200d"
"""Invisible, but part of the spelling in Persian and in the scripts of India."""
_SHOWN_DIGITS = 4
_LONGEST_EXACT = 16
_PLAIN_EXPONENTS = range(-4, 7)


def checked(values: Any) -> Array:
    found = np.asarray(values, dtype=np.float64)
    if not np.all(np.abs(found) < _LARGEST):
        raise InputError("numbers beyond 1e150 cannot be drawn")
    return found


def array(points: Iterable[Iterable[Any]]) -> Array:
    """Exact points as rows of floats."""
    return checked([[float(c) for c in floats(point)] for point in points])


def _shown(character: str) -> str:
    is_text = character.isprintable() or character in _JOINERS or unicodedata.category(character) == "Zs"
    return character if is_text and can_draw(character) else ascii(character)[1:-1]


def plain(name: object, longest: int = 28) -> str:
    """A user's text as a label: never mathtext, with escapes for what no installed font can show."""
    characters = str(name)[: longest + 1]
    shown = "".join(map(_shown, characters))
    if len(shown) > longest:
        shown = shown[: longest - 1] + "…"
    return shown.replace("$", r"\$")


def norm_text(square: Fraction, *, up: bool = True) -> str:
    """`√(85/4) ≈ 4.61`; where the exact form is long, a decimal rounded in the stated direction."""
    exact, rounded = exact_root(square), root_decimal(square, up=up, digits=_SHOWN_DIGITS)
    decimal = decimal_text(rounded, _PLAIN_EXPONENTS)
    if len(exact) > _LONGEST_EXACT or Fraction(rounded) ** 2 == square:
        return decimal
    if rational_root(square) is None:
        exact = f"√{square}" if square.denominator == 1 else f"√({square})"
    return f"{exact} ≈ {decimal}" if set(exact) & set("/√") else exact


def axes_of(problem: Problem | None, dimension: int, unit: str) -> list[tuple[str, str]]:
    """Each axis's name and unit, as labels."""
    return [(plain(name), plain(own)) for name, own in units.axes_of(problem, dimension, unit)]


def amount_text(problem: Problem, square: Fraction, *, up: bool = True) -> str:
    """A bound with its unit, and what it amounts to: `228 kW·steps (3.8 kWh)`."""
    total = units.total_of(problem)
    amount = f" ({plain(total.of_norm(square, up=up))})" if total else ""
    return f"{norm_text(square, up=up)} {plain(units.error_unit(problem))}".strip() + amount


def promised_text(problem: Problem, promise: Promise, *, kept: bool) -> str:
    """A bound that was asked for: in the unit that was typed, or else rounded to the safe side."""
    assert promise.squared is not None
    typed = promise.typed_bound
    if typed and typed.unit and len(typed.figure) <= _LONGEST_EXACT:
        return plain(typed, 2 * _LONGEST_EXACT)
    return amount_text(problem, promise.squared, up=kept)


def add_total_axis(axes: Any, side: str, total: units.Total | None) -> None:
    """A second scale beside one of errors, in what they amount to."""
    if total is None or not 1 / _LARGEST < total.factor < _LARGEST:
        return
    factor, label = float(total.factor), plain(total.unit)
    scales = (lambda error: error * factor, lambda amount: amount / factor)
    if side == "top":
        second = axes.secondary_xaxis(side, functions=scales, xlabel=label)
    else:
        second = axes.secondary_yaxis(side, functions=scales, ylabel=label)
    second.locator_params(axis="x" if side == "top" else "y", nbins=5)
    second.tick_params(labelsize="small")


def colours_of(points: Vertices) -> Array:
    """A palette's colours for matplotlib. Channels run to 255, or to 1 if none is above that."""
    channels = array(points)
    return np.clip(channels / (1 if channels.max() <= 1 else _WHITE), 0, 1)
