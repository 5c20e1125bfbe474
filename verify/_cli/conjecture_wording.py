"""The conjecture's results in words."""

import textwrap
from collections.abc import Iterator

from .._conjecture.domain import setpoints
from .._conjecture.results import Conjecture, Counterexample, Reading, Search
from .._model.exact import point_text
from .._model.results import Bound
from .._model.words import plural
from .listings import region_lines

_MOST_RUNS = 12


def _wrapped(text: str, opening: str = "  ") -> list[str]:
    rest = " " * len(opening)
    return textwrap.wrap(text, 100, initial_indent=opening, subsequent_indent=rest, break_long_words=False)


def _set_lines(solved: Bound | None) -> Iterator[str]:
    if solved and solved.region:
        title = "minimal convex set" if solved.status == "exact" else "invariant set, not proved minimal"
        yield from region_lines(title, solved.region)


def _run_lines(reading: Reading) -> Iterator[str]:
    for run in reading.approaches[:_MOST_RUNS]:
        step, length = run.step, run.trajectory.length
        times = "once" if length == 1 else f"{length:,} times"
        end, request, site = map(point_text, (run.trajectory.end, step.x, step.y))
        yield f"    {end}: in set {step.set!r}, request {request} {times}; it implements {site}"
    if len(reading.approaches) > _MOST_RUNS:
        yield f"    and {len(reading.approaches) - _MOST_RUNS} more; --json has them all"


def _example_lines(found: Counterexample, title: str = "counterexample") -> Iterator[str]:
    shrunk = "shrunk from " if found.problem != found.found else ""
    yield f"  {title}, {shrunk}problem {found.number:,} of the search:"
    for name, points in setpoints(found.problem).items():
        yield f"    set {name}: {' '.join(map(point_text, points))}"
    if found.problem.initial:
        yield f"    initial error: {point_text(found.problem.initial[0][0])}"
    if found.reading:
        yield from _wrapped(found.reading.reason)
        yield from _run_lines(found.reading)
    yield from (f"  {line}" for line in _set_lines(found.bound))


def _proof_lines(reading: Reading) -> Iterator[str]:
    if not reading.lemmas:
        return
    *premises, theorem = reading.lemmas
    yield from _wrapped(theorem.statement, "    theorem: ")
    yield from _wrapped(", ".join(premise.name for premise in premises), "    lemmas:  ")
    for hypothesis in reading.assumes:
        yield from _wrapped(hypothesis, "    assumes: ")
    for step in reading.argued:
        yield from _wrapped(step, "    argued:  ")


def conjecture_lines(result: Conjecture) -> Iterator[str]:
    for name, reading in result.readings.items():
        yield f"{name}: {reading.verdict}{', vacuously' if reading.vacuous else ''}"
        yield from _wrapped(reading.statement, "  claim: ")
        if reading.scope:
            yield f"  scope: {reading.scope}"
        if reading.counterexample:
            yield from _example_lines(reading.counterexample)
            continue
        yield from _wrapped(reading.reason)
        yield from _run_lines(reading)
        yield from _proof_lines(reading)
        if reading.caveat:
            yield from _example_lines(reading.caveat, "it fails for a set without zero error")
    yield from _set_lines(result.bound)


def search_lines(result: Search) -> Iterator[str]:
    fresh = result.tested - result.resumed
    rate = f" in {result.seconds:.1f} s, {fresh / result.seconds:,.1f} a second" if fresh else ""
    resumed = f", {result.resumed:,} from the journal and {fresh:,} now" if result.resumed else ""
    yield f"tested {plural(result.tested, 'problem')}{resumed}{rate}"
    for name, counts in result.counts.items():
        found = result.counterexamples.get(name)
        if found or counts["fails"]:
            yield f"{name}: {'refuted' if found else 'time ran out before a failure could be confirmed'}"
        else:
            yield f"{name}: no counterexample found, which is not a proof"
        shown = [(outcome, n) for outcome, n in counts.items() if n or outcome != "timed_out"]
        yield "  " + ", ".join(f"{outcome.replace('_', ' ')} {n:,}" for outcome, n in shown)
        if found:
            yield from _example_lines(found)
    if result.timed_out:
        yield "the time limit ended the search early"
