"""`answers.bounds` and `answers.verdicts`, with what the keys of the deployed loop add to them.

`images` is imported only where there is a kernel, since it loads NumPy.
"""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice
from typing import TYPE_CHECKING

from .._geometry.vectors import to_point
from .._model.exact import dot, root_decimal, text
from .._model.image import Image
from .._model.problem import Problem
from .._model.results import Bound, Ranges, Verdict
from .._model.trajectory import Trajectory
from .._runs.driving import Ending, held_runs, steady_runs
from .._runs.stepping import Stepper
from .._search.divergence import Cycle, described, diverging_cycle
from .._search.runs import engagements as clamps
from .._search.runs.escapes import escapes
from . import answers
from . import runs as evidence
from .certificates import checked
from .intervals import Extents, lies_within, scaled
from .pace import Pace

if TYPE_CHECKING:
    from .._search.images.search import Aim, Search

_LONGEST_LOWER_BOUND = 10**24
"""An image's error with a larger denominator is rounded down, as it can have a thousand digits."""
_MOST_OFFERED = 8
"""Runs that engage a clamp. The checker declines one only beside a curved border, and slowly."""
_WORTH_A_FRACTION = Fraction(102, 100)
"""An image of whole numbers can be saved as a PNG. Another must have this many times its squared error."""


def _unbounded(problem: Problem, cycle: Cycle) -> Bound:
    divergence = described(problem, cycle)
    certificate = checked(evidence.of_divergence(problem, divergence))
    return Bound(problem, "unbounded", Fraction(0), certificate=certificate, divergence=divergence)


def _breaking(asked: Verdict) -> Ending:
    return lambda state: asked._promise.is_broken_by(to_point(state.error))


def _refuted(asked: Verdict, runs: Iterable[Trajectory | Image]) -> Verdict | None:
    """By the first of the runs that the checker accepts."""
    for run in runs:
        written = evidence.of_refutation(asked.problem, asked.bound_squared, asked.limits, run)
        if certificate := evidence.accepted(asked.problem, written, run):
            refuted = replace(asked, verdict="refuted", certificate=certificate)
            return replace(refuted, image=run) if isinstance(run, Image) else replace(refuted, trajectory=run)
    return None


def _image_searches(problem: Problem, aim: "Aim") -> Iterator["Search"]:
    """In whole numbers, which can be saved as a PNG. If that has rounded anything, then without rounding."""
    from .._search.images.search import Search

    yield (whole := Search(problem, aim, whole=True))
    if whole.is_rounded:
        yield Search(problem, aim, whole=False)


def _breaking_images(asked: Verdict, *, thorough: bool) -> Iterator[Image]:
    from .._search.images.search import LARGE, SMALL, Aim

    searches = _image_searches(asked.problem, Aim(asked.bound_squared, asked.limits))
    for search in searches if thorough else islice(searches, 1):
        image = search.image_past_aim(LARGE if thorough else SMALL)
        if image and asked._promise.is_broken_by(image.error):
            yield image


def _with_image(result: Bound) -> Bound:
    """A run of the one-tap loop is no image, so the lower bound has to come from one."""
    from .._search.images.search import Aim, Search

    image, *finer = Search(result.problem, Aim()).worst_images()
    lower = dot(image.error, image.error)
    for other in finer:
        square = dot(other.error, other.error)
        if square == result.bound_squared or square > _WORTH_A_FRACTION * lower:
            image, lower = other, square
    if lower.denominator > _LONGEST_LOWER_BOUND:
        lower = Fraction(root_decimal(lower, up=False)) ** 2
    upper = result.certificate or evidence.opening(result.problem, {"kind": "bound", "minimal": False})
    written = evidence.extended(upper, {"lower_bound_squared": text(lower)}, evidence.of_run(image))
    if certificate := evidence.accepted(result.problem, written, image):
        return replace(result, lower_bound_squared=lower, image=image, certificate=certificate)
    return result


def _engaged(result: Bound, runs: Iterable[Trajectory | Image]) -> Bound | None:
    """By the first of the runs that the checker accepts."""
    if result.certificate is None:
        return None
    for run in islice(runs, _MOST_OFFERED):
        written = evidence.extended(
            result.certificate, {"clamp_engages": True}, {"engagement": evidence.of_run(run)}
        )
        if certificate := evidence.accepted(result.problem, written, run):
            return replace(result, engagement=run, certificate=certificate)
    return None


def _engaging_images(problem: Problem, idle: Ranges) -> Iterator[Image]:
    from .._search.images.search import LARGE, Aim

    aim = Aim(limits=scaled(problem.dynamics.carried, idle), of_carried=True)
    for search in _image_searches(problem, aim):
        if image := search.engaging_image(LARGE):
            yield image


def _decided(problem: Problem, limits: Ranges, pace: Pace) -> Generator[str, None, Verdict | None]:
    verdict = None
    if all(low <= high for low, high in limits):
        for item in answers.verdicts(problem, None, limits, pace):
            if isinstance(item, str):
                yield f"can a clamp engage? {item}"
            elif isinstance(item, Verdict):
                verdict = item
    return verdict


def _with_clamp(result: Bound, idle: Ranges, pace: Pace) -> Generator[str, None, Bound]:
    """No clamp engages if the errors stay within `idle`. If they leave it, a further step mostly does."""
    problem, never = result.problem, {"clamp_engages": False}
    if result.certificate and result.ranges and lies_within(result.ranges, idle):
        certificate = checked(evidence.extended(result.certificate, never, {}))
        return replace(result, certificate=certificate, clamp_is_idle=True)
    runs = _engaging_images(problem, idle) if problem.kernel else clamps.plain_engagements(problem)
    if engaged := _engaged(result, runs):
        return engaged
    verdict = yield from _decided(problem, idle, pace.aside())
    if verdict and verdict.verdict == "proved" and verdict.certificate:
        # The bound's own ranges are too wide to show it, so this rests on a certificate of its own.
        checked(evidence.extended(verdict.certificate, never, {}))
        return replace(result, clamp_is_idle=True)
    if problem.kernel is not None:
        return result
    run = verdict and verdict.trajectory
    continued = clamps.continued_engagements(problem, run) if run else ()
    return _engaged(result, chain(continued, clamps.random_engagements(problem))) or result


def bounds(problem: Problem, tolerance: Fraction, pace: Pace, *, convex_only: bool) -> Iterator[str | Bound]:
    """Words on the progress, and brackets; the last is the answer."""
    if cycle := diverging_cycle(problem):
        yield _unbounded(problem, cycle)
        return
    result = None
    for item in answers.bounds(problem, tolerance, pace, convex_only=convex_only):
        if isinstance(item, Bound):
            result = item
        yield item
    assert result is not None
    if problem.kernel is not None:
        yield "searching for an image"
        yield (result := _with_image(result))
    if problem.clamp is not None:
        yield "can a clamp engage?"
        yield (yield from _with_clamp(result, Extents(problem).idle_errors(), pace))


def _verdicts_if_unbounded(asked: Verdict, cycle: Cycle) -> Iterator[str | Bound | Verdict]:
    """The divergence refutes every claim. A run or an image shows it better, if a small one is found."""
    problem = asked.problem
    yield (known := _unbounded(problem, cycle))
    if problem.kernel is None:
        yield "following the drift"
        refuted = _refuted(asked, escapes(Stepper(problem), cycle, _breaking(asked)))
    else:
        yield "searching for an image"
        refuted = _refuted(asked, _breaking_images(asked, thorough=True))
    yield refuted or replace(asked, known=known)


def _verdicts_for_images(
    asked: Verdict, search: Iterator[str | Bound | Verdict]
) -> Iterator[str | Bound | Verdict]:
    yield "searching for an image"
    if refuted := _refuted(asked, _breaking_images(asked, thorough=False)):
        yield refuted
        return
    for item in search:
        if not isinstance(item, Verdict) or item.verdict == "proved":
            yield item
            continue
        if item.known:
            yield item.known
        yield "searching for a larger image"
        reason = "no convex set of the one-tap loop was found to prove it, and no image to refute it"
        yield _refuted(asked, _breaking_images(asked, thorough=True)) or replace(
            item, known=item.known and _with_image(item.known), reason=reason
        )


def verdicts(
    problem: Problem, squared: Fraction | None, limits: Ranges | None, pace: Pace
) -> Iterator[str | Bound | Verdict]:
    """Words on the progress, brackets, and last the verdict."""
    asked = Verdict(problem, "unknown", squared, limits)
    if cycle := diverging_cycle(problem):
        return _verdicts_if_unbounded(asked, cycle)
    search = answers.verdicts(problem, squared, limits, pace)
    if problem.kernel is not None:
        return _verdicts_for_images(asked, search)
    if not problem.dynamics.can_rest:
        stepper, ends = Stepper(problem), _breaking(asked)
        if refuted := _refuted(asked, chain(steady_runs(stepper, ends), held_runs(stepper, ends))):
            return iter([refuted])
    return search
