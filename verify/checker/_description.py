"""A certificate's problem and bound in words, so that a reader can tell whether they are the ones meant."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from math import isqrt

from ._fields import Field, show
from ._limits import Limits
from ._meaning import kind_and_body, other_keys, set_fields
from ._polyhedra import Number, Point
from ._problem import Problem

_MOST_LISTED = 8
"""Of sets, points or rows of transitions. `--problem` compares them all."""
_MOST_CHARACTERS = 200
_DIGITS = 10


def root(square: Number, *, up: bool = True) -> str:
    """The square root as a decimal, rounded in the stated direction."""
    top, bottom = square.numerator, square.denominator
    scale = 10 ** (2 * _DIGITS)  # the root of top/bottom is the root of top·bottom, over bottom
    radicand = top * bottom * scale**2
    whole = isqrt(radicand)
    if up and whole * whole < radicand:
        whole += 1
    context = Context(prec=_DIGITS, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    decimal = context.divide(Decimal(whole), Decimal(bottom * scale))
    return f"{decimal:g}" + (
        "" if Fraction(decimal) ** 2 == square else f" (rounded {'up' if up else 'down'})"
    )


def _point(point: Point) -> str:
    return show(point[0] if len(point) == 1 else point)


def _listed(words: Sequence[str], separator: str = ", ") -> str:
    more = [f"and {len(words) - _MOST_LISTED} more"] if len(words) > _MOST_LISTED else []
    return separator.join([*words[:_MOST_LISTED], *more])


def _literally(value: object) -> str:
    written = json.dumps(value, default=str)
    return written if len(written) <= _MOST_CHARACTERS else f"{written[:_MOST_CHARACTERS]}..."


def _extent(points: Sequence[Point]) -> str:
    return " by ".join(f"{show(min(axis))} to {show(max(axis))}" for axis in zip(*points, strict=True))


def _set(field: Field) -> str:
    kind, body = kind_and_body(field)
    if kind in ("points", "polytope"):
        points = _listed([_point(point) for point in dict.fromkeys(body.points())])
        return f"the points {points}" if kind == "points" else f"the polytope spanned by {points}"
    if kind == "union":
        return f"the union of {_listed([_set(part) for part in body.items()], '; ')}"
    if kind == "heaters":
        return f"heaters of the powers {_listed([show(power) for power in body.numbers()])}"
    if kind == "pv":
        p_max, tan_phi = body["p_max"].number(), body["tan_phi"].number()
        return f"PV triangles with p_max {show(p_max)} and tan_phi {show(tan_phi)}"
    return f"the {kind} {_literally(body.value)}"


def _sets(field: Field, problem: Problem) -> Iterator[str]:
    fields = list(set_fields(field).values())
    for name, own in zip(problem.sets, fields[:_MOST_LISTED], strict=False):
        yield f"set {name!r}: {_set(own)}"
    kinds = Counter(kind_and_body(own)[0] for own in fields[_MOST_LISTED:])
    if kinds:
        yield f"further sets: {', '.join(f'{count} of the kind {kind}' for kind, count in kinds.items())}"


def _requests(problem: Problem) -> str:
    whose = "the set of the step before" if problem.persistent else "the set in force"
    extent = _extent([request for device in problem.sets.values() for request in device.requests])
    return f"requests: each lies in the hull of {whose} (greatest extent: {extent})"


def _start(problem: Problem) -> str:
    pieces = [sorted(piece.vertices) for piece in problem.initial]
    words = [_point(p[0]) if len(p) == 1 else f"the hull of {_listed(list(map(_point, p)))}" for p in pieces]
    subject = "initial error plus request" if problem.initial_is_state else "initial error"
    return f"{subject}: {_listed(words, '; or ')}"


def _transitions(problem: Problem) -> str:
    rows = problem.successors
    if not problem.restricts_order:
        return "transitions: any set may follow any"
    if not any(rows.values()):
        return "transitions: NONE, so every run ends after its first step"
    following = {name: _listed(sorted(map(repr, row))) or "none" for name, row in rows.items()}
    return "transitions: only " + _listed([f"{name!r} -> {row}" for name, row in following.items()], "; ")


def _bounds(claim: Field) -> Iterator[str]:
    limits = Limits.read(claim)
    greatest = limits.greatest_squared
    if claim["kind"].value != "bound":
        yield "bound: NONE, this is a refutation"
        if limits.squared is not None and limits.squared >= 0 and not limits.box:
            yield f"the run reaches: |e| > {root(limits.squared, up=False)}"
    elif greatest is None:
        yield "bound: NONE, this is a lower bound alone"
    else:
        yield f"bound: |e| <= {root(greatest)}"
    if "lower_bound_squared" in claim:
        least = max(claim["lower_bound_squared"].number(), 0)
        yield f"lower bound: {'the same' if least == greatest else root(least, up=False)}"


def describe(certificate: Field, problem: Problem) -> list[str]:
    """For a valid certificate, and the problem as the checker read it."""
    field = certificate["problem"]
    return [
        *_bounds(certificate["claim"]),
        *_sets(field, problem),
        _requests(problem),
        _start(problem),
        _transitions(problem),
        *(f"{key}: {_literally(value)}" for key, value in other_keys(field).items()),
    ]
