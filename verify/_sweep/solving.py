"""The work on one row, as a worker does it."""

from dataclasses import dataclass, replace
from fractions import Fraction

from .._evidence import answers as answers  # loaded once, and not again by each process
from .._evidence import solving
from .._model.errors import InputError, InternalError
from .._model.problem import Problem
from .._model.promise import Promise
from .._model.reasons import Reason
from .._model.results import Bound
from .._runtime.deadline import Deadline
from ..checker._comparing.requirements import decision
from ..checker._rules.limits import Limits
from .results import Row

_LEAST_SECONDS = 5.0
"""A row may take this long whatever its share, since many rows cut short are worth less than a few done."""
_EFFORT_FOR_BRACKET, _EFFORT_ONCE_CLOSE, _EFFORT_FOR_VERDICT = 12.0, 3.0, 10.0
"""In a quick sweep, about so many seconds' worth of work. More seldom moves the bound of a small palette.

Unlike a time limit, it gives the same answer on every machine."""
_SHARE_FOR_BRACKET = 2 / 3
"""Of a row's time, if a verdict may have to follow."""


def _decided(row: Row, result: Bound, squared: Fraction, deadline: Deadline, effort: float | None) -> Row:
    """Where the bracket leaves it open, `certify` is asked, so that the tolerance decides nothing."""
    certificate = result.certificate
    verdict = decision(certificate, Limits(squared, None))
    if verdict == "unknown" and not deadline.passed():
        answer = solving.certify(result.problem, Promise(squared), time_limit=deadline.left, effort=effort)
        verdict, certificate = answer.verdict, answer.certificate
        if verdict == "proved":
            if result.bound_squared is None:
                result = replace(
                    result, status="bracketed", region=answer.region, inequalities=answer.inequalities
                )
            result = replace(result, bound_squared=squared, certificate=answer.certificate)
    if verdict == "unknown" and deadline.passed():
        result = replace(result, timed_out=True)
    return replace(
        row, result=result, verdict=verdict, certificate=None if verdict == "unknown" else certificate
    )


@dataclass(frozen=True)
class Task:
    row: Row
    """As it stands if time runs out first."""
    problem: Problem
    tolerance: Fraction
    squared: Fraction | None
    deadline: Deadline
    share: float
    """Of the time that is left when it starts, so that one hard row does not starve the rest."""
    is_quick: bool
    """With no tolerance and no time limit asked for, a hard row settles for the bracket that it has soon."""


def _bracket(task: Task, deadline: Deadline) -> Bound:
    """A row without a bound tells nothing, so even in a quick sweep it gets the usual effort in the end."""
    if task.is_quick:
        result = solving.bound(
            task.problem,
            tolerance=task.tolerance,
            effort=_EFFORT_FOR_BRACKET,
            effort_once_close=_EFFORT_ONCE_CLOSE,
        )
        if result.status != "unknown":
            is_short = result._reason is Reason.EFFORT_SPENT
            return (
                replace(result, stopped=str(Reason.CUT_SHORT), _reason=Reason.CUT_SHORT)
                if is_short
                else result
            )
    return solving.bound(task.problem, tolerance=task.tolerance, time_limit=deadline.left)


def solve(task: Task) -> Row:
    if task.deadline.passed():
        return task.row
    left = task.deadline.left
    deadline = Deadline(left and min(left, max(left * task.share, _LEAST_SECONDS)))
    try:
        if task.squared is None:
            return replace(task.row, result=_bracket(task, deadline))
        result = _bracket(task, deadline.share(_SHARE_FOR_BRACKET))
        return _decided(
            task.row, result, task.squared, deadline, _EFFORT_FOR_VERDICT if task.is_quick else None
        )
    except InputError as error:
        return replace(task.row, result=None, refusal=str(error), verdict=None)
    except InternalError as error:
        failed = Bound(task.problem, "unknown", Fraction(0), stopped=f"internal error: {error}")
        return replace(task.row, result=failed)
