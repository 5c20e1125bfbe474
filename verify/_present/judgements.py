"""What `check` says of a certificate beyond the checker's own words: its figures in the problem's units."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from .._model.problem import Problem
from .._model.promise import Promise
from .._model.units import error_unit, norm_text, total_of, totals
from ..checker._comparing.requirements import greatest_squared
from ..checker._describing.judging import Judgement
from ..checker._rules.conclusions import Conclusions
from ..checker._rules.limits import Limits

_CHECKERS_SIGNS = str.maketrans({"‖": "|", "≤": "<="})


def _in_units(shown: Conclusions, problem: Problem) -> Iterator[str]:
    limits, kept = shown.broken or shown.limits, not shown.broken
    square, parts = greatest_squared(limits) if kept else limits.squared, []
    if square is not None and square >= 0:
        parts.append(f"|e| <= {norm_text(problem, Fraction(square), up=kept)}")
    box = tuple((Fraction(low), Fraction(high)) for low, high in limits.box)
    if box and (amounts := totals(problem, box, kept=kept)):
        parts.append(f"e within {' by '.join(amounts)}")
    if parts:
        yield ("" if kept else "the run breaks ") + ", ".join(parts)
    if shown.lower_bound is not None and (least := max(shown.lower_bound, 0)) != greatest_squared(limits):
        yield f"the lower bound is {norm_text(problem, Fraction(least), up=False, pace=False)}"


def judged(certificate: Any, problem: Problem | None, promise: Promise) -> Judgement:
    judgement = Judgement(certificate)
    if problem:
        judgement.require_problem(problem.to_json())
    has_units = problem is not None and bool(error_unit(problem)) and not judgement.failure
    if (
        problem
        and has_units
        and judgement.shown
        and (figures := "; ".join(_in_units(judgement.shown, problem)))
    ):
        source = "unit and period" if total_of(problem) else "unit"
        judgement.remarks.append(
            f"by the {source} of the given problem, which no certificate holds: {figures}"
        )
    missed, met = (promise.words(problem, kept=kept).translate(_CHECKERS_SIGNS) for kept in (False, True))
    judgement.require_bound(Limits(promise.squared, promise.limits), missed, met if has_units else "")
    return judgement
