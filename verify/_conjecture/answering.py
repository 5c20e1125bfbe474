"""Decides the chosen readings, on one problem or in general, within a time limit."""

from collections.abc import Callable, Iterable, Iterator

from .._model.problem import Problem
from .._model.results import Bound
from .._runtime.worker import follow
from .domain import setpoints
from .examining import examine
from .readings import chosen
from .results import Conjecture, Reading
from .settling import Prover, settle


def conjecture(
    problem: Problem | None,
    reading: str | Iterable[str] | None,
    prove: Prover,
    *,
    solve: bool = False,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Conjecture:
    """The work of `verify.conjecture`."""
    names = chosen(reading)
    if problem:
        setpoints(problem)  # refuses a problem outside the conjecture before any work
    cut_short = {name: Reading(name, "unknown", "the time limit was reached") for name in names}
    readings = dict(cut_short)
    solved: list[Bound] = []

    def work() -> Iterator[Reading | Bound]:
        return examine(problem, names, solve=solve) if problem else settle(names, prove)

    def keep(item: Reading | Bound) -> None:
        if isinstance(item, Bound):
            solved.append(item)
            return
        readings[item.name] = item
        if progress:
            progress(f"{item.name}: {item.verdict}")

    if not follow(work, keep, time_limit, apart=progress is not None):
        readings |= {name: cut_short[name] for name in names if readings[name].verdict == "unknown"}
    return Conjecture(readings, reading is not None, problem, solved[0] if solved else None)
