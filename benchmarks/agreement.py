"""Holds an answer of `driftproof bound` against what is known of the problem (see `suites.py`)."""

import math
from collections.abc import Iterator
from enum import IntEnum
from fractions import Fraction

from suites import Json

_DIGITS_GIVEN = 1e-6
"""The relative precision of an expected `bound`."""


class Agreement(IntEnum):
    """From best to worst. A loose answer may be true, but is less sharp than what is known."""

    yes = 0
    loose = 1
    WRONG = 2


def _judged(*, same: bool, possible: bool) -> Agreement:
    return Agreement.yes if same else Agreement.loose if possible else Agreement.WRONG


def _corners(vertices: list[list[str]] | None) -> set[tuple[Fraction, ...]]:
    return {tuple(map(Fraction, vertex)) for vertex in vertices or ()}


def _of_numbers(result: Json, expected: Json) -> Iterator[Agreement]:
    upper, lower = Fraction(result["bound_squared"]), Fraction(result["lower_bound_squared"])
    inexact = result["status"] != "exact"
    if "vertices" in expected:
        yield _judged(same=_corners(result["vertices"]) == _corners(expected["vertices"]), possible=inexact)
    if "bound_squared" in expected:
        square = Fraction(expected["bound_squared"])
        yield _judged(same=lower == square == upper, possible=lower <= square <= upper)
    if "bound" in expected:
        close = math.isclose(math.sqrt(upper), expected["bound"], rel_tol=_DIGITS_GIVEN)
        yield _judged(same=close, possible=lower <= expected["bound"] ** 2 <= upper)
    overlap = upper >= expected.get("at_least", 0) ** 2 and lower <= expected.get("at_most", math.inf) ** 2
    yield _judged(same=overlap, possible=False)
    ranges = [expected["each_axis"]] * len(result["ranges"]) if "each_axis" in expected else None
    if ranges := expected.get("ranges", ranges):
        for found, known in zip(result["ranges"], ranges, strict=True):
            low, high, least, most = map(Fraction, (*found, *known))
            yield _judged(
                same=(low, high) == (least, most), possible=inexact and low <= least <= most <= high
            )


def agreement(result: Json, expected: Json) -> Agreement:
    status = result.get("status", "unknown")
    if status == "unknown":
        return Agreement.loose
    if "unbounded" in (status, expected.get("status")):
        return _judged(same=status == expected.get("status"), possible=False)
    findings = list(_of_numbers(result, expected))
    if "status" in expected:
        findings.append(_judged(same=status == expected["status"], possible=True))
    if "clamp_engages" in expected:
        engages = result["clamp_engages"]
        findings.append(_judged(same=engages == expected["clamp_engages"], possible=engages is None))
    return max(findings)
