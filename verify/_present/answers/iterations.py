"""The answer of `iterate`."""

from collections.abc import Iterator

from ..._model.diagnosis import ADVICE, MAX_DIGITS, Diagnosis, Observation, StoppedBy
from ..._model.results import Iteration
from ..._model.words import in_a_row, plural, short_point
from ..answer import Answer, Hint, Indented, Labelled, Part, Shrinkable, Text, hinted
from .listings import region_listing

_MOST_ROUNDINGS = 6
_STOPS: dict[StoppedBy, Text] = {
    "max_iterations": Hint("--max-iterations was reached", "the limit on iterations was reached"),
    "time_limit": "the time limit was reached",
    "digits": hinted(f"the numbers passed {MAX_DIGITS:,} digits", "with --time-limit it goes on"),
    "interrupt": "it was interrupted",
}
_TRENDS = {
    "grows": "the set still grows: it widened by more than 1%",
    "creeps": "the set only creeps: it widened by 1% at most",
}


def _measures(seen: Observation) -> str:
    size = f"{plural(seen.vertex_count, 'vertex', 'vertices')} of up to {plural(seen.digits, 'digit')}"
    if not seen.fastest:
        return f"iterate {seen.iteration:,} has {size}"
    moved = f"{seen.moving_count:,} moved or appeared, up to {seen.fastest[0].distance:g} from an old one"
    return f"iterate {seen.iteration:,} has {size}; {moved}"


def _diagnosis(diagnosis: Diagnosis) -> Iterator[Part]:
    yield Labelled("stopped:", _STOPS[diagnosis.stopped_by])
    if diagnosis.trend and (last := diagnosis.last) and (earlier := diagnosis.earlier):
        span = plural(last.iteration - earlier.iteration, "iteration")
        yield f"{_TRENDS[diagnosis.trend]} in the last {span}"
        moved = (
            f"{short_point(vertex)} is {far:g} from the nearest old vertex" for vertex, far in last.fastest
        )
        yield Indented([_measures(earlier), _measures(last), Indented(moved)])
    yield ADVICE


def _rounded(numbers: list[str], most: int) -> list[str]:
    which = f"iteration{'s' * (len(numbers) > 1)} {in_a_row(numbers, most)}"
    return [f"rounded in {which}, so the set may not be minimal"]


def _parts(result: Iteration) -> Iterator[Part]:
    done = f"{plural(result.iterations, 'iteration')} of {result.operator}"
    yield f"converged after {done}" if result.converged else f"unknown: not converged after {done}"
    if numbers := list(map(str, result.rounded_at)):
        yield Shrinkable(
            lambda: _rounded(numbers, len(numbers)), [_rounded(numbers, _MOST_ROUNDINGS)], most=0
        )
    elif result.converged:
        yield "nothing was rounded, so the set is minimal"
    if result.converged:
        yield Labelled("unchecked:", "this is the solver's own result; `bound` gives one with a certificate")
    if result.region.pieces:
        yield region_listing("invariant set" if result.converged else "last iterate", result.region)
    if result.diagnosis:
        yield from _diagnosis(result.diagnosis)


def of_iteration(result: Iteration) -> Answer:
    return Answer.of(None, _parts(result), result.problem, result.assumes)
