"""The answer of `audit`."""

import json
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from ..._audit.results import CAVEAT, Audit, Deviation, Spans, Whereabouts
from ..._model.problem import Problem
from ..._model.words import exact_number, in_a_row, plural, reached_norm, short_number, short_point
from ..answer import Answer, Indented, Labelled, Part, Phrases
from .listings import cut, range_table

_MOST_ROWS_OF_SUGGESTIONS = 10
_SHOWN_SPANS = 4
_PATCH = 8
"""Pixels across."""
_KINDS = {
    "transition": "in the order of the sets",
    "request": "with a request that is not allowed",
    "grid": "with a request off the grid",
    "setpoint": "with no setpoint of the set",
    "hold": "in a hold",
    "choice": "in the choice",
}


def _toml(value: Any) -> str:
    """Numbers come as text, and are written as a user would."""
    if isinstance(value, Mapping):
        names = (key if re.fullmatch(r"[\w-]+", key, re.ASCII) else json.dumps(key) for key in value)
        entries = (f"{name} = {_toml(entry)}" for name, entry in zip(names, value.values(), strict=True))
        return f"{{{', '.join(entries)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str) and re.fullmatch(r"-?\d+(/\d+)?", value):
        number = exact_number(Fraction(value))
        return json.dumps(number) if "/" in number else number
    return json.dumps(value, ensure_ascii=False)


def _change(problem: Problem, key: str, value: Any) -> str:
    if key == "serpentine":
        return "a serpentine scan (--serpentine)" if value else "no serpentine scan"
    if value in (None, {}):
        return f"no {key}"
    before = problem.to_json().get(key) if key in ("choice", "clamp") else None
    kept = value if isinstance(value, Mapping) else ()
    lost = [part for part in before if part not in kept] if isinstance(before, Mapping) else []
    return f"{key} = {_toml(value)}" + (f", without {in_a_row(lost)}" if lost else "")


def _suggestions(result: Audit) -> Iterator[Part]:
    def entries() -> Iterator[Part]:
        for keys in result.suggestions:
            *changes, last = (_change(result.problem, key, value) for key, value in keys.items())
            yield Indented([Labelled("-", Phrases([*(f"{change};" for change in changes), last]))])

    if not result.suggestions:
        ending = "" if result.tried_all else ", and the search ended at its limit"
        yield f"none of the changes of keys that were tried makes the whole record conform{ending}"
        return
    which = "this change" if len(result.suggestions) == 1 else "any one of these changes"
    yield f"the whole record conforms with {which}:"
    yield cut(entries, "--full lists them all", _MOST_ROWS_OF_SUGGESTIONS, gives_way=True)


def _first(first: Deviation, names_set: bool) -> Iterator[Part]:
    place = f"step {first.step:,}" if first.row is None else f"row {first.row}, column {first.column}"
    yield f"the first is at {place}, counted from 0: {first.reason}"
    z = short_point(first.z)
    allowed = in_a_row(list(map(short_point, first.allowed)))
    facts = [
        f"request {short_point(first.request)},",
        f"z {'= ' if first.z_is_exact and '≈' not in z else '≈ '}{z.lstrip('≈')},",
    ]
    implemented = f"implemented {short_point(first.setpoint)}"
    facts += [implemented] if first.setpoint in first.allowed else [f"{implemented},", f"allowed {allowed}"]
    yield Indented([Phrases([f"set {first.set!r},"] * names_set + facts)])


def _spans(noun: str, spans: Spans, runs: int, last: int) -> str:
    words = [f"{low:,}" if low == high else f"{low:,} to {high:,}" for low, high in spans[:_SHOWN_SPANS]]
    if runs > _SHOWN_SPANS:
        words[-1] = f"{runs - _SHOWN_SPANS + 1:,} more runs up to {last:,}"
    return f"{noun}{'s' * (spans[0][0] < last)} {in_a_row(words)}"


def _whereabouts(where: Whereabouts) -> Iterator[Part]:
    if where.rows:
        names = f"{' and '.join(where.edges)} edge{'s' * (len(where.edges) > 1)}"
        # One fault disturbs the pixels around it, so a single patch says nothing of the edge that it is near.
        along = where.rows if {"left", "right"} & set(where.edges) else where.columns
        is_spread = len(along) > 1 or along[0][1] - along[0][0] >= _PATCH
        edges = f"all near the {names}, " if where.edges and is_spread else ""
        rows, columns = (
            _spans(noun, spans, len(spans), spans[-1][1])
            for noun, spans in (("row", where.rows), ("column", where.columns))
        )
        yield f"they lie {edges}in {columns}; and in {rows}"
    else:
        yield f"they lie in {_spans('step', where.steps, where.runs, where.last)}"
    if len(where.kinds) > 1:
        yield Indented(
            [in_a_row([f"{count:,} {_KINDS[kind]}" for kind, count in where.kinds.items()], len(_KINDS))]
        )


def _parts(result: Audit) -> Iterator[Part]:
    noun = "pixel" if result.width else "step"
    if result.first and result.where:
        verb = "does" if result.deviations == 1 else "do"
        yield f"deviates: {result.deviations:,} of {plural(result.steps, noun)} {verb} not obey the problem"
        yield from _first(result.first, len(result.problem.sets) > 1)
        if result.deviations > 1:
            yield from _whereabouts(result.where)
        yield from _suggestions(result)
    else:
        yield f"conforms: every {noun} obeys the problem ({plural(result.steps, noun)})"
    yield "the errors that the record implies:"
    yield Indented(range_table(result.problem, result.ranges, None))
    yield from (f"in the log: {note}" for note in result.log_notes)
    if (moved := result.rounding).numbers:
        largest = reached_norm(moved.largest_squared, digits=3)
        yield (
            f"taken as rounded, within the tolerance {short_number(moved.tolerance)}: "
            f"{plural(moved.numbers, 'logged value')}, by up to about {largest}"
        )
    yield CAVEAT


def of_audit(result: Audit) -> Answer:
    return Answer.of(result.verdict, _parts(result), result.problem, result.assumes)
