"""Puts what was read and what is assumed into an answer."""

import argparse
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from .._model.describing import assumptions, context_json, read
from .._model.problem import Problem
from .common import emit


def with_context(lines: Iterable[str], problem: Problem, assumed: Sequence[str] = ()) -> Iterator[str]:
    """An answer, with what was read and what is assumed under its first line."""
    rest = iter(lines)
    yield next(rest)
    for label, sentences in (("read:", read(problem)), ("assumes:", assumed or assumptions(problem))):
        for index, sentence in enumerate(sentences):
            yield f"  {'' if index else label:9}{sentence}"
    yield from rest


def emit_about(
    problem: Problem | None, arguments: argparse.Namespace, result: Mapping[str, Any], lines: Iterable[str]
) -> None:
    """`emit`, for a result that does not itself say what was read and what is assumed."""
    if problem is None:
        emit(arguments, result, lines)
    else:
        emit(arguments, {**context_json(problem), **result}, with_context(lines, problem))
