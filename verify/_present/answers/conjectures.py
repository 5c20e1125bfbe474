"""The answers of `conjecture`: on its readings, and of a search for counterexamples."""

from collections.abc import Iterator

from ..._conjecture.domain import setpoints
from ..._conjecture.results import Conjecture, Counterexample, Reading, Search
from ..._model.results import Bound
from ..._model.words import exact_point, plural
from ..answer import Answer, Indented, Labelled, Part, Phrases, hinted
from .listings import region_listing

_MOST_RUNS = 12


def _minimal_set(solved: Bound | None) -> Iterator[Part]:
    if solved and solved.region:
        title = "minimal convex set" if solved.status == "exact" else "invariant set, not proved minimal"
        yield region_listing(title, solved.region, "--json", gives_way=False)


def _runs(reading: Reading) -> Iterator[Part]:
    for run in reading.approaches[:_MOST_RUNS]:
        step, length = run.step, run.trajectory.length
        times = "once" if length == 1 else f"{length:,} times"
        end, request, site = map(exact_point, (run.trajectory.end, step.x, step.y))
        yield f"{end}: in set {step.set!r}, request {request} {times}; it implements {site}"
    if len(reading.approaches) > _MOST_RUNS:
        yield hinted(f"and {len(reading.approaches) - _MOST_RUNS} more", "--json has them all")


def _reason(reading: Reading) -> list[Part]:
    return [Labelled("", reading.reason), Indented(_runs(reading))]


def _example(found: Counterexample, title: str = "counterexample") -> Iterator[Part]:
    shrunk = "shrunk from " if found.problem != found.found else ""
    yield f"{title}, {shrunk}problem {found.number:,} of the search:"
    sets = setpoints(found.problem).items()
    yield Indented(Labelled(f"set {name}:", Phrases(map(exact_point, points))) for name, points in sets)
    if found.problem.initial:
        yield Indented([Labelled("initial error:", exact_point(found.problem.initial[0][0]))])
    if found.reading:
        yield from _reason(found.reading)
    yield from _minimal_set(found.bound)


def _proof(reading: Reading) -> Indented:
    *premises, theorem = reading.lemmas
    rows = [
        ("theorem:", theorem.statement),
        ("lemmas:", ", ".join(premise.name for premise in premises)),
        *(("assumes:", hypothesis) for hypothesis in reading.assumes),
        *(("argued:", step) for step in reading.argued),
    ]
    return Indented(Labelled(label, text, len("theorem: ")) for label, text in rows)


def _reading(reading: Reading) -> Iterator[Part]:
    yield Labelled("claim:", reading.statement)
    if reading.scope:
        yield Labelled("scope:", reading.scope)
    if reading.counterexample:
        yield from _example(reading.counterexample)
        return
    yield from _reason(reading)
    if reading.lemmas:
        yield _proof(reading)
    if reading.caveat:
        yield from _example(reading.caveat, "it fails for a set without zero error")


def of_conjecture(result: Conjecture) -> Answer:
    parts: list[Part] = []
    for name, reading in result.readings.items():
        parts += [f"{name}: {reading.verdict}{', vacuously' * reading.vacuous}", Indented(_reading(reading))]
    return Answer.of(result.verdict, [*parts, *_minimal_set(result.bound)], result.problem)


def _search(result: Search) -> Iterator[Part]:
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
        shown = (f"{key.replace('_', ' ')} {n:,}" for key, n in counts.items() if n or key != "timed_out")
        yield Indented([", ".join(shown), *(_example(found) if found else ())])
    if result.timed_out:
        yield "the time limit ended the search early"


def of_search(result: Search) -> Answer:
    return Answer.of(result.verdict, _search(result))
