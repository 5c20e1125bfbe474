"""Words for what the keys of the deployed loop add to an answer."""

from collections.abc import Iterator

from .._model.divergence import Divergence
from .._model.exact import dot
from .._model.image import Image
from .._model.problem import Problem
from .._model.results import Bound
from .._model.units import error_unit, total_of
from .._model.words import end_text, plural, reached_point, short_point

_MOST_REQUESTS = 4


def _cure(key: str, divergence: Divergence) -> str:
    if key == "headroom" and divergence.least_headroom is not None:
        return f"a share of {end_text(divergence.least_headroom, up=True)} or more"
    return {
        "requests": "keep them in the hull of their set",
        "carry": "any share below 1",
        "kernel": "weights that sum to less than 1, such as atkinson",
        "clamp": "on the error or on the input",
    }[key]


def _cause(problem: Problem, divergence: Divergence, *, full: bool) -> Iterator[str]:
    (name, request), *others = divergence.requests
    drift = f"{reached_point(divergence.drift)} {error_unit(problem)}".rstrip()
    if total := total_of(problem):
        drift += f" ({total.of_norm(dot(divergence.drift, divergence.drift), up=False)})"
    if others:
        yield f"these sets and requests, taken in turn, add {drift} to the error a step in the long run:"
        for name, request in divergence.requests[: None if full else _MOST_REQUESTS]:
            yield f"  in set {name!r}, request {short_point(request)}"
        if len(divergence.requests) > _MOST_REQUESTS and not full:
            yield "  … (--full lists them all)"
        return
    yield f"the request {short_point(request)} lies outside the hull of set {name!r}"
    if problem.kernel is None:
        yield f"if it is kept up, each step adds {drift} to the error in the long run"
    else:
        yield f"in a large area of that colour, each pixel adds {drift} to the error that it passes on"


def divergence_lines(problem: Problem, divergence: Divergence, *, full: bool) -> Iterator[str]:
    yield "unbounded: the error can grow without end"
    yield from drift_lines(problem, divergence, full=full)


def drift_lines(problem: Problem, divergence: Divergence, *, full: bool) -> Iterator[str]:
    yield from _cause(problem, divergence, full=full)
    yield "any one of these keys would stop that drift:"
    yield from (f"  {key + ':':10}{_cure(key, divergence)}" for key in divergence.cures)


def image_size(image: Image) -> str:
    return f"an image of {image.width:,} × {image.height:,} pixels"


def pixel_line(image: Image, error: str) -> str:
    row, column = image.at
    return f"the pixel in row {row:,}, column {column:,} (from 0) has the error {error}"


def clamp_lines(result: Bound) -> Iterator[str]:
    if result.problem.clamp is None:
        return
    run = result.engagement
    if run is not None:
        where = image_size(run) if isinstance(run, Image) else f"a run of {plural(run.length, 'step')}"
        yield f"a clamp can engage, as in {where}; the mean of the requests is then not tracked"
    elif result.clamp_engages is None:
        yield "whether a clamp can engage is unknown; if one does, the mean of the requests is not tracked"
    elif result.problem.carry == 1 and result.problem.kernel is None:
        yield "no clamp ever engages, so the mean of the requests is tracked"
    else:
        yield "no clamp ever engages"


def bits_lines(result: Bound) -> Iterator[str]:
    if result.bits is None:
        return
    names = {"e": "e", "z": "z", "sum": "z before its clamp"}
    widths = (f"{max(bits)} for {names[variable]}" for variable, bits in result.bits.items())
    yield f"signed bits, not counting any for fractions: {', '.join(widths)}"
