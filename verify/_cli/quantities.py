"""Ranges in words, rounded to the safe side and with their units."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._model.problem import Problem
from .._model.results import Ranges
from .._model.units import totals, variables
from .._model.words import end_text
from .screen import packed

_MOST_LINES_OF_RANGES = 2


def _interval(name: str, low: Fraction, high: Fraction) -> str:
    return f"{end_text(low, up=False)} ≤ {name} ≤ {end_text(high, up=True)}"


def _intervals(problem: Problem, ranges: Ranges, letter: str) -> list[str]:
    return [
        _interval(name, *ends)
        for name, ends in zip(variables(problem, len(ranges), letter), ranges, strict=True)
    ]


def _with_commas(parts: Sequence[str]) -> list[str]:
    return packed([*(f"{part}," for part in parts[:-1]), parts[-1]])


def range_lines(problem: Problem, ranges: Ranges, letter: str, *, full: bool) -> Iterator[str]:
    """Those of the error e come with what they amount to. Many axes share one interval, unless `full`."""
    parts = _intervals(problem, ranges, letter)
    if not full and len(_with_commas(parts)) > _MOST_LINES_OF_RANGES:
        widest = _interval(letter, min(low for low, _ in ranges), max(high for _, high in ranges))
        yield f"{widest} on each of the {len(ranges)} axes; --full has their own ranges"
        return
    if letter == "e" and (amounts := totals(problem, ranges)):
        parts.append(f"or {' by '.join(amounts)}")
    yield from _with_commas(parts)
