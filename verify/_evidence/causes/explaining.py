"""Gives an answer its `cause`, and says how much of the bound that accounts for."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from ..._model.cause import Cause
from ..._model.divergence import Divergence
from ..._model.exact import dot
from ..._model.problem import Problem
from ..._model.results import Bound, Verdict
from ..._model.sets import Disc
from ..._model.words import in_a_row, short_point
from ..._runs.shares import run_with_shares
from . import buildup
from .kinds import Attribution, of_arithmetic, root_words, rounding_words
from .rounding import near_miss, precision_of

_CLOSE = Fraction(101, 100) ** 2
"""Of squares. A lower bound this close to the bound leaves little to other causes."""
_FAR = Fraction(110, 100) ** 2

_INITIAL = Cause("initial", "is one that the initial set allows from the start. Try a smaller initial set.")


def _advice(divergence: Divergence) -> str:
    cures = ['`prediction = "perfect"`' if key == "prediction" else f"`{key}`" for key in divergence.cures]
    return f" Try {' or '.join(cures)}." if cures else ""


def of_circle(problem: Problem, divergence: Divergence) -> Cause:
    (flat, end), (circle, tip) = divergence.requests
    side = "cut" if isinstance(problem.sets[flat], Disc) else "flat side"
    text = (
        f"No bound holds under persistent prediction. A request along the {side} of set {flat!r} moves z "
        f"sideways, and the circle of set {circle!r} turns it back and further out.{_advice(divergence)}"
    )
    return Cause("circle", text, tuple(dict.fromkeys((flat, circle))), requests=(end, tip), is_worst=True)


def _of_divergence(problem: Problem, divergence: Divergence) -> Cause:
    if divergence.nearer is not None:
        return of_circle(problem, divergence)
    names, requests = zip(*divergence.requests, strict=True)
    listed = in_a_row([f"{short_point(x)} in set {name!r}" for name, x in divergence.requests], 3)
    text = f"The error grows without end under requests that the setpoints cannot match: {listed}."
    typed = [
        own for name in names for own in (problem.sets[name].hull_points, (problem.requests or {}).get(name))
    ]
    precision = max((precision_of(points) for points in typed if points), default=None)
    if precision and max(map(abs, divergence.drift)) < precision.doubt:
        text += (
            f" They miss by just {root_words(dot(divergence.drift, divergence.drift))}, which may be "
            f"rounding in the input: the last digit typed is worth {root_words(precision.last_digit**2)}."
        )
    text += _advice(divergence)
    return Cause("outside", text, tuple(dict.fromkeys(names)), requests=requests, is_worst=True)


def _read(problem: Problem, found: buildup.Buildup, bound_squared: Fraction | None = None) -> Cause | None:
    if not any(found.error):
        return None
    if cause := of_arithmetic(problem, found):
        return cause
    if not found.pushes:
        return _INITIAL if problem.initial else None
    return Attribution(problem, found, bound_squared).cause()


def _starts_that_large(problem: Problem, square: Fraction) -> bool:
    pieces = () if problem.initial_is_state else problem.initial or ()
    return any(dot(corner, corner) >= square for piece in pieces for corner in piece)


def _rounding_behind_the_bound(result: Bound) -> str:
    """No run has come near it, so the far corner of the invariant set has to tell."""
    corner = max(result.vertices, key=lambda vertex: dot(vertex, vertex))
    miss = near_miss(result.problem, buildup.Buildup(corner, ()), result.bound_squared)
    return f" Its size may come from {rounding_words(result.problem, miss)}" if miss else ""


def _hedged(cause: Cause, result: Bound) -> Cause:
    lower, upper = result.lower_bound_squared, result.bound_squared
    is_close = upper is not None and upper <= _CLOSE * lower
    if result._runs_approach_lower_bound or cause is _INITIAL:
        subject = "The worst error" if is_close else "The largest error found"
    else:
        subject = "The bound" if is_close else "The lower bound"
    text = f"{subject} {cause.text}"
    if upper is None:
        text += " No bound is known, so other requests may do much worse."
    elif upper > _FAR * lower:
        ratio = root_words(upper / lower)
        text += f" The bound is {ratio} times as large, so other requests may do worse."
        if cause.kind != "rounding" and result.vertices and not result.problem.rounding:
            text += _rounding_behind_the_bound(result)
    return replace(cause, text=text, is_worst=is_close)


def _of_bound(result: Bound) -> Cause | None:
    if result.divergence:
        return _of_divergence(result.problem, result.divergence)
    if not result.lower_bound_squared:
        return None
    if _starts_that_large(result.problem, result.lower_bound_squared):
        return _hedged(_INITIAL, result)
    if image := result._image_of_lower_bound:
        found = buildup.of_image(image)
    elif result.certificate and "peak" in result.certificate:
        found = buildup.of_peak(result.problem, result.certificate)
    elif result.certificate and "trajectory" in result.certificate:
        found = buildup.of_trajectory(result.problem, result.certificate)
    else:
        return None
    cause = _read(result.problem, found, result.bound_squared)
    return cause and _hedged(cause, result)


def _of_refutation(result: Verdict) -> Cause | None:
    if result.trajectory:
        found = buildup.of_run(result.trajectory)
    elif result.image:
        found = buildup.of_image(result.image)
    else:
        return None
    is_initial = result.trajectory and any(found.error) and result.trajectory.start == found.error
    cause = _INITIAL if is_initial else _read(result.problem, found)
    return cause and replace(cause, text=f"This error {cause.text}")


def explained_bound(result: Bound) -> Bound:
    return replace(
        result,
        cause=_of_bound(result),
        image=run_with_shares(result.problem, result.image),
        engagement=run_with_shares(result.problem, result.engagement),
    )


def explained(items: Iterable[str | Bound | Verdict]) -> Iterator[str | Bound | Verdict]:
    """What a search yields, with a cause in each answer, and in a sum with the shares of its runs."""
    for item in items:
        if isinstance(item, Verdict):
            yield replace(
                item,
                cause=item.cause or _of_refutation(item),
                known=item.known and explained_bound(item.known),
                trajectory=run_with_shares(item.problem, item.trajectory),
                image=run_with_shares(item.problem, item.image),
            )
        else:
            yield explained_bound(item) if isinstance(item, Bound) else item
