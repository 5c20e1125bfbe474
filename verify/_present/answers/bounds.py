"""The answers of `bound`, and of `certify` on a bound or limits."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..._model.divergence import Divergence
from ..._model.exact import dot
from ..._model.image import Image
from ..._model.problem import Name, Problem
from ..._model.results import Bound, Region, Verdict
from ..._model.sets import Disc
from ..._model.units import error_unit, norm_text, total_of
from ..._model.words import end_text, plural, reached_point, short_number, short_point
from ..answer import Answer, Hint, Indented, Labelled, Part, Shrinkable
from .listings import cut, mode_listing, range_table, round_words, run_listing, set_listing

_MOST_ROWS_OF_REQUESTS = 5
_REGISTERS = {
    "e": "e",
    "z": "z",
    "sum": "z before its clamp",
    "weighted": "the weighted error before its division",
}
_CURES = {
    "requests": "keep them in the hull of their set",
    "carry": "any share below 1",
    "kernel": "weights that sum to less than 1, such as atkinson",
    "clamp": "on the error or on the input",
    "headroom": "any share above 0",
    "prediction": "perfect, so that each request is made for the member in force",
    "pv": "the paper's triangle in place of the disc",
}


def _image_size(image: Image) -> str:
    return f"an image of {image.width:,} × {image.height:,} pixels"


def saved_image_words(result: Bound | Verdict, image: Image) -> str:
    """Of a picture that stands in for the result's own."""
    problem, (row, column) = result.problem, image.at
    if isinstance(result, Bound):
        least = norm_text(problem, result.lower_bound_squared, up=False)
        outcome = f"the lower bound is {least}"
    else:
        claim = result._promise.words(problem, kept=False)
        why = "not in whole numbers" if result.image else "too large to save, or not in whole numbers"
        outcome = f"that does NOT break {claim}; the image that does is {why}"
        if result._promise.is_broken_by(image.error):
            outcome = f"that breaks {claim}"
    reached = norm_text(problem, dot(image.error, image.error), up=False)
    where = f"in row {row:,}, column {column:,} (from 0)"
    return f"saved {_image_size(image)}, which reaches {reached} {where}; {outcome}"


def _cure(key: str, divergence: Divergence) -> Labelled:
    least = divergence.least_headroom if key == "headroom" else None
    cure = _CURES[key] if least is None else f"a share of {end_text(least, up=True)} or more"
    return Labelled(f"{key}:", cure, max(len(f"{own}: ") for own in ("headroom", *divergence.cures)))


def _chase(problem: Problem, divergence: Divergence) -> Iterator[Part]:
    (flat, end), (circle, tip) = divergence.requests
    side = "a cut" if isinstance(problem.sets[flat], Disc) else "a flat side"
    yield "these two requests, taken in turn, make it grow like the cube root of time:"
    yield Indented(
        [
            f"{reached_point(end)}, after a step in set {flat!r} with {side} through that point",
            f"{short_point(tip)}, after a step in set {circle!r} with its circle through that point",
        ]
    )
    if circle not in problem.successors(flat) or flat not in problem.successors(circle):
        yield "after any set that must come between, the request is the setpoint that it gave"


def _drift(problem: Problem, divergence: Divergence) -> Iterator[Part]:
    (name, request), *others = divergence.requests
    drift = f"{reached_point(divergence.drift)} {error_unit(problem)}".rstrip()
    if total := total_of(problem):
        drift += f" ({total.of_norm(dot(divergence.drift, divergence.drift), up=False)})"
    if others:
        yield f"these sets and requests, taken in turn, add {drift} to the error a step in the long run:"
        listed = [f"in set {name!r}, request {short_point(x)}" for name, x in divergence.requests]
        yield Indented([cut(lambda: iter(listed), "--full lists them all", _MOST_ROWS_OF_REQUESTS)])
    else:
        yield f"the request {short_point(request)} lies outside the hull of set {name!r}"
        if problem.kernel is None:
            yield f"if it is kept up, each step adds {drift} to the error in the long run"
        else:
            yield f"in a large area of that colour, each pixel adds {drift} to the error that it passes on"


def _divergence(problem: Problem, divergence: Divergence) -> Iterator[Part]:
    yield from (_drift if divergence.nearer is None else _chase)(problem, divergence)
    if divergence.cures:
        yield "any one of these keys would stop that drift:"
        yield Indented(_cure(key, divergence) for key in divergence.cures)


def _cause(result: Bound | Verdict) -> Iterator[Labelled]:
    """With all that no certificate covers."""
    if result.divergence:  # the drift is its cause
        result = replace(result, cause=None)
    if result.cause:
        yield Labelled("cause:", result.cause.text)
    if result._unchecked:
        yield Labelled("unchecked:", "; ".join(dict.fromkeys(result._unchecked.values())))


def _headline(result: Bound) -> str:
    """The status `exact` is about the set. Standing alone before a number, it would vouch for that too."""
    if result.divergence:
        return "unbounded: the error can grow without end"
    if result.bound_squared is None:
        return "unknown: no bound on the error was proved"
    if result.status == "exact":
        opening = "exact" if result.tight else "exact set, bound not shown to be tight"
    else:
        opening = "tight" if result.tight else result.status
    return f"{opening}: ‖e‖ ≤ {norm_text(result.problem, result.bound_squared)}"


def _lower_bound(result: Bound) -> str:
    least = norm_text(result.problem, result.lower_bound_squared, up=False, pace=result.bound_squared is None)
    if image := result._image_of_lower_bound:
        reaches = f"{_image_size(image)} reaches"
        return f"no smaller bound holds: {reaches} it" if result.tight else f"{reaches} {least}"
    of_runs = result._runs_approach_lower_bound
    if result.tight:
        return "no smaller bound holds" if of_runs else "no invariant set gives a smaller bound"
    at_least = "the worst error is at least" if of_runs else "no invariant set gives less than"
    return f"{at_least} {least}"


def _clamp(result: Bound) -> str:
    if (run := result.engagement) is not None:
        where = _image_size(run) if isinstance(run, Image) else f"a run of {plural(run.length, 'step')}"
        return f"a clamp can engage, as in {where}; the mean of the requests is then not tracked"
    if result.clamp_engages is None:
        return "whether a clamp can engage is unknown; if one does, the mean of the requests is not tracked"
    if result.problem.carry == 1 and result.problem.kernel is None:
        return "no clamp ever engages, so the mean of the requests is tracked"
    return "no clamp ever engages"


def _counted_in(problem: Problem) -> str:
    if problem.rounding is None:
        return ", not counting any for fractions"
    return "" if problem.rounding.step == 1 else f", in steps of {short_number(problem.rounding.step)}"


def _bracket(result: Bound) -> Iterator[Part]:
    if result.divergence:
        yield from _divergence(result.problem, result.divergence)
        yield from _cause(result)
        return
    if result.lower_bound_squared or result.tight:
        yield _lower_bound(result)
    if result.stopped or result.bound_squared is None:
        yield Labelled("stopped:", result.stopped or "the search gave up before an invariant set was found")
    yield from range_table(result.problem, result.ranges, result.input_ranges)
    if result.bits is not None:
        widths = (f"{max(bits)} for {_REGISTERS[variable]}" for variable, bits in result.bits.items())
        yield f"signed bits{_counted_in(result.problem)}: {', '.join(widths)}"
    if result.problem.clamp is not None:
        yield _clamp(result)
    yield from _cause(result)
    if result._set_exceeds_bound:
        yield "the bound is proved without hulls, so the convex set below reaches farther"


def _set_title(problem: Problem) -> str:
    of_z = " of z = e + x" if problem.dynamics.tracks_the_mean else " of z"
    title = "invariant set" if problem.dynamics.state_is_error else f"invariant set{of_z}"
    if problem.rounding is None:
        return title
    grid = (
        "whole points"
        if problem.rounding.step == 1
        else f"multiples of {short_number(problem.rounding.step)}"
    )
    return f"{title} (its {grid})"


def _invariant_set(result: Bound) -> list[Part]:
    if result.bound_squared is None:
        return []
    title = _set_title(result.problem)
    if result.status == "exact":
        is_convex = result.problem.convex and not result.problem.rounding
        title = f"minimal convex {title}" if is_convex else f"minimal {title}"
    return _listed(title, result, result.modes)


def _listed(title: str, result: Bound | Verdict, modes: Mapping[Name, Region]) -> list[Part]:
    if result.round_sets and not result.region:
        return [round_words(title, result.problem, [own]) for own in result.round_sets]
    if result.round_sets:
        title = f"{round_words(title, result.problem, result.round_sets)}, and in a polygon"
    return [mode_listing(title, modes) if modes else set_listing(title, result.region, result.inequalities)]


def of_bound(result: Bound) -> Answer:
    return Answer.of(
        result.status, [_headline(result), *_bracket(result), *_invariant_set(result)], result.problem
    )


def _decision(result: Verdict, *, saves_image: bool) -> Iterator[Part]:
    problem, promise = result.problem, result._promise
    claim = promise.words(problem, kept=result.verdict == "proved")
    witness = "an image" if problem.kernel else "a run"
    if result.verdict == "proved":
        yield f"proved: every {'image, of any size,' if problem.kernel else 'run'} keeps {claim}"
        yield from _listed(_set_title(problem), result, {})
    elif result.trajectory:
        yield f"refuted: {'an image made from ' * bool(problem.kernel)}this run breaks {claim}"
        yield from run_listing(problem, result.trajectory, promise)
        if problem.kernel:
            yield "each step of the run fills a band of pixels with its error"
    elif result.image:
        yield f"refuted: {_image_size(result.image)} breaks {claim}"
        (row, column), error = result.image.at, promise.breach_words(problem, result.image.error)
        yield f"the pixel in row {row:,}, column {column:,} (from 0) has the error {error}"
        if not result.image.is_whole:
            yield "its pixels are not all whole numbers"
        if not saves_image:
            yield Hint("--image saves the image")
    elif result.divergence:
        yield f"refuted: the error can grow without end, so {witness} breaks {claim}"
        yield "none was found that is small enough to write down; the certificate holds the divergence"
        yield from _divergence(problem, result.divergence)
    elif result.verdict == "refuted":
        yield from (f"refuted: a large image breaks {claim}", result.reason or "")
    else:
        yield f"unknown: neither an invariant set nor {witness} decides {claim}"
        if result.reason:
            yield result.reason
        if known := result.known:
            yield f"what is known: {_headline(known)}"
            yield from _bracket(known)
            yield Shrinkable(lambda: _invariant_set(known), [[]], most=0)


def of_verdict(result: Verdict, *, saves_image: bool = False) -> Answer:
    parts = [*_decision(result, saves_image=saves_image), *_cause(result)]
    return Answer.of(result.verdict, parts, result.problem)
