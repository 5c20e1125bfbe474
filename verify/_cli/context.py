"""Puts what was read and what is assumed into an answer."""

import argparse
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from .._model.describing import assumptions, context_json, read
from .._model.problem import Problem
from .common import emit
from .screen import flowed

_MARGIN = " " * len("  assumes: ")
_MOST_APART = 4
"""Sentences that would take more lines than this, each on its own, run on as a paragraph."""


def with_context(lines: Iterable[str], problem: Problem, assumed: Sequence[str] = ()) -> Iterator[str]:
    """An answer, with what was read and what is assumed under its first line."""
    rest = iter(lines)
    yield next(rest)
    for label, (first, *others) in (("read:", read(problem)), ("assumes:", assumed or assumptions(problem))):
        yield from flowed(first, f"  {label}".ljust(len(_MARGIN)), _MARGIN)
        apart = [line for sentence in others for line in flowed(sentence, _MARGIN, _MARGIN)]
        yield from apart if len(apart) <= _MOST_APART else flowed(" ".join(others), _MARGIN, _MARGIN)
    yield from rest


def emit_about(
    problem: Problem | None, arguments: argparse.Namespace, result: Mapping[str, Any], lines: Iterable[str]
) -> None:
    """`emit`, for a result that does not itself say what was read and what is assumed."""
    if problem is None:
        emit(arguments, result, lines)
    else:
        emit(arguments, {**context_json(problem), **result}, with_context(lines, problem))
