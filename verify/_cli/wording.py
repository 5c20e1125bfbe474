"""The results of `bound`, `certify` and `iterate` in words.

Each fits a screen: what must be said comes first, and vertices or steps get the rows that are left.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from .._model.cause import Cause
from .._model.problem import Problem
from .._model.results import Bound, Iteration, Verdict
from .._model.units import norm_text
from .._model.words import in_a_row, plural
from .context import with_context
from .listings import mode_lines, region_lines, set_lines, trajectory_lines
from .loop_wording import bits_lines, clamp_lines, divergence_lines, drift_lines, image_size, pixel_line
from .quantities import range_lines
from .screen import ENDLESS, ROWS, flowed, wrapped

_MOST_ROUNDINGS = 6


def _opening(lines: Iterable[str], problem: Problem | None, assumed: Sequence[str] = ()) -> list[str]:
    return list(wrapped(with_context(lines, problem, assumed) if problem else lines))


def _rows_left(*said: Sequence[str], full: bool) -> int:
    return ENDLESS if full else ROWS - sum(map(len, said))


def _cause_lines(cause: Cause | None) -> list[str]:
    return flowed(cause.text, "cause: ", " " * len("cause: ")) if cause else []


def _unchecked_lines(result: Bound | Verdict) -> list[str]:
    parts = list(dict.fromkeys(result._unchecked.values()))
    return flowed("; ".join(parts), "unchecked: ", " " * len("unchecked: ")) if parts else []


def _invariant_set(problem: Problem) -> str:
    return "invariant set" if problem.dynamics.state_is_error else "invariant set of z = e + x"


def _headline(result: Bound) -> str:
    """The status `exact` is about the set. Standing alone before a number, it would vouch for that too."""
    if result.bound_squared is None:
        return "unknown: no bound on the error was proved"
    if result.status == "exact":
        opening = "exact" if result.tight else "exact set, bound not shown to be tight"
    else:
        opening = "tight" if result.tight else result.status
    return f"{opening}: ‖e‖ ≤ {norm_text(result.problem, result.bound_squared)}"


def _lower_bound(result: Bound) -> str:
    least = norm_text(result.problem, result.lower_bound_squared, up=False, pace=result.bound_squared is None)
    if result.image:
        reaches = f"{image_size(result.image)} reaches"
        if result.tight:
            return f"no smaller bound holds: {reaches} it"
        return f"{reaches} {least}"
    of_runs = result._runs_approach_lower_bound
    if result.tight:
        return "no smaller bound holds" if of_runs else "no invariant set gives a smaller bound"
    at_least = "the worst error is at least" if of_runs else "no invariant set gives less than"
    return f"{at_least} {least}"


def _why_stopped(result: Bound) -> Iterator[str]:
    if result.stopped:
        yield f"stopped: {result.stopped}"
    elif result.timed_out:
        yield "stopped: the time limit was reached"
    elif result.bound_squared is None:
        yield "stopped: the search gave up before an invariant set was found"


def _invariant_lines(result: Bound, rows: int) -> list[str]:
    if result.bound_squared is None:
        return []
    title = _invariant_set(result.problem)
    if result.status == "exact":
        title = f"minimal convex {title}" if result.problem.convex else f"minimal {title}"
    if result.modes:
        return mode_lines(title, result.modes, rows)
    return set_lines(title, result.region, result.inequalities, rows)


def _bracket_lines(result: Bound, *, full: bool) -> Iterator[str]:
    problem = result.problem
    if result.divergence:
        yield from divergence_lines(problem, result.divergence, full=full)
        yield from _unchecked_lines(replace(result, cause=None))
        return
    yield _headline(result)
    if result.lower_bound_squared or result.tight:
        yield _lower_bound(result)
    yield from _why_stopped(result)
    if result.ranges:
        yield from range_lines(problem, result.ranges, "e", full=full)
    if result.input_ranges:
        yield from range_lines(problem, result.input_ranges, "z", full=full)
    yield from bits_lines(result)
    yield from clamp_lines(result)
    yield from _cause_lines(result.cause)
    yield from _unchecked_lines(result)
    if result._set_exceeds_bound:
        yield "the bound is proved without hulls, so the convex set below reaches farther"


def bound_lines(result: Bound, *, full: bool = False) -> Iterator[str]:
    said = _opening(_bracket_lines(result, full=full), result.problem)
    yield from said
    yield from _invariant_lines(result, _rows_left(said, full=full))


def _decision_lines(result: Verdict, *, full: bool, saves_image: bool) -> Iterator[str]:
    problem = result.problem
    claim = result._promise.words(problem, kept=result.verdict == "proved")
    witness = "an image" if problem.kernel else "a run"
    if result.verdict == "proved":
        yield f"proved: every {'image, of any size,' if problem.kernel else 'run'} keeps {claim}"
    elif result.trajectory:
        yield f"refuted: this run breaks {claim}"
    elif result.image:
        yield f"refuted: {image_size(result.image)} breaks {claim}"
        yield pixel_line(result.image, result._promise.breach_words(problem, result.image.error))
        if not saves_image:
            yield "--image saves the image"
    elif result.divergence:
        yield f"refuted: the error can grow without end, so {witness} breaks {claim}"
        yield "none was found that is small enough to write down; the certificate holds the divergence"
        yield from drift_lines(problem, result.divergence, full=full)
    else:
        yield f"unknown: neither an invariant set nor {witness} decides {claim}"
        if result.reason:
            yield result.reason
        if result.known:
            headline, *rest = _bracket_lines(result.known, full=full)
            yield f"what is known: {headline}"
            yield from rest


def verdict_lines(result: Verdict, *, full: bool = False, saves_image: bool = False) -> Iterator[str]:
    said = _opening(_decision_lines(result, full=full, saves_image=saves_image), result.problem)
    told = replace(result, cause=None) if result.divergence else result  # the drift is its cause
    cause = [*_cause_lines(told.cause), *_unchecked_lines(told)]
    rows = _rows_left(said, cause, full=full)
    yield from said
    if result.verdict == "proved":
        yield from set_lines(_invariant_set(result.problem), result.region, result.inequalities, rows)
    elif result.trajectory:
        yield from trajectory_lines(result.problem, result.trajectory, result._promise, rows)
    elif result.known and full:
        yield from _invariant_lines(result.known, rows)
    yield from cause


def _convergence_lines(result: Iteration, *, full: bool) -> Iterator[str]:
    done = f"{plural(result.iterations, 'iteration')} of {result.operator}"
    yield f"converged after {done}" if result.converged else f"unknown: not converged after {done}"
    if numbers := list(map(str, result.rounded_at)):
        which = in_a_row(numbers, len(numbers) if full else _MOST_ROUNDINGS)
        yield f"rounded in iteration{'s' * (len(numbers) > 1)} {which}, so the set may not be minimal"
    elif result.converged:
        yield "nothing was rounded, so the set is minimal"
    if result.converged:
        yield "unchecked: this is the solver's own result; `bound` gives one with a certificate"


def iteration_lines(result: Iteration, diagnosis: Iterable[str] = (), *, full: bool = False) -> Iterator[str]:
    said = _opening(_convergence_lines(result, full=full), result.problem, result.assumes)
    ending = list(wrapped(diagnosis))
    yield from said
    if result.region.pieces:
        title = "invariant set" if result.converged else "last iterate"
        yield from region_lines(title, result.region, _rows_left(said, ending, full=full), "--full")
    yield from ending
