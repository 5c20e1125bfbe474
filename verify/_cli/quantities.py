"""Norms and ranges in words, rounded to the safe side and with their units."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._model.exact import root_decimal, root_text
from .._model.problem import Problem
from .._model.results import Ranges
from .._model.units import axes_of, error_unit, period_of, total_in, total_of, unit_of
from .._model.words import decimal_text, end_text
from .screen import packed

LONGEST_ROOT = 18
"""In characters. A longer exact form is left to the JSON."""
_MOST_LINES_OF_RANGES = 2


def root(square: Fraction, *, up: bool = True) -> str:
    """`sqrt(85/4) ≈ 4.609772229`, with the decimal rounded to the safe side."""
    exact, decimal = root_text(square), root_decimal(square, up=up)
    shown, is_exact = decimal_text(decimal), Fraction(decimal) ** 2 == square
    if exact == shown:
        return exact
    if len(exact) > LONGEST_ROOT:
        return shown if is_exact else f"{shown} (rounded {'up' if up else 'down'})"
    return f"{exact} {'=' if is_exact else '≈'} {shown}"


def norm_text(problem: Problem, square: Fraction, *, up: bool = True, pace: bool = True) -> str:
    """First the figure that `--bound` takes, and then what it amounts to."""
    figure, mark, remark = root(square, up=up).partition(" (")
    raw = f"{figure} {error_unit(problem)}".rstrip() + mark + remark
    total = total_of(problem)
    if total is None:
        return raw
    return f"{raw}, or {total.of_norm(square, up=up)}" + f" {total.pace}" * pace


def _variables(problem: Problem, letter: str) -> list[str]:
    if problem.dimension == 1 and not problem.axes:
        return [letter]
    axes = axes_of(problem, problem.dimension, "")
    return [f"{letter}[{name}]" if name else f"{letter}{index}" for index, (name, _) in enumerate(axes, 1)]


def _interval(name: str, low: Fraction, high: Fraction) -> str:
    return f"{end_text(low, up=False)} ≤ {name} ≤ {end_text(high, up=True)}"


def _intervals(problem: Problem, ranges: Ranges, letter: str) -> list[str]:
    return [_interval(name, *ends) for name, ends in zip(_variables(problem, letter), ranges, strict=True)]


def _with_commas(parts: Sequence[str]) -> list[str]:
    return packed([*(f"{part}," for part in parts[:-1]), parts[-1]])


def limits_text(problem: Problem, limits: Ranges) -> str:
    """Of a claim, so no axis is left out."""
    return ", ".join(_intervals(problem, limits, "e"))


def _totals(problem: Problem, ranges: Ranges) -> list[str]:
    axes = axes_of(problem, problem.dimension, unit_of(problem))
    totals = [total_in(unit, period_of(problem)) for _, unit in axes]
    return [
        f"{total.of_end(low, up=False)} to {total.of_end(high, up=True)} {total.unit}"
        for total, (low, high) in zip(totals, ranges, strict=True)
        if total
    ]


def range_lines(problem: Problem, ranges: Ranges, letter: str, *, full: bool) -> Iterator[str]:
    """Those of the error e come with what they amount to. Many axes share one interval, unless `full`."""
    parts = _intervals(problem, ranges, letter)
    if not full and len(_with_commas(parts)) > _MOST_LINES_OF_RANGES:
        widest = _interval(letter, min(low for low, _ in ranges), max(high for _, high in ranges))
        yield f"{widest} on each of the {len(ranges)} axes; --full has their own ranges"
        return
    if letter == "e" and (totals := _totals(problem, ranges)):
        parts.append(f"or {' by '.join(totals)}")
    yield from _with_commas(parts)
