"""`conjecture` and `falsify`."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

from .._formats.load import load
from .._model.errors import InputError
from .._model.results import Bound
from .._runtime.deadline import Deadline, checked_seconds
from .._runtime.runner import Runner
from .._runtime.worker import follow
from .cells import setpoints
from .examining import examine
from .readings import chosen
from .results import Conjecture as Conjecture
from .results import Reading
from .results import Search as Search
from .search import Plan, Progress, search
from .settling import settle
from .spaces import GridSpace, RandomSpace
from .subjects import Predicate, Question, Readings

_COUNT = 1000


def conjecture(
    problem: Any = None,
    reading: str | Iterable[str] | None = None,
    *,
    solve: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Conjecture:
    """Test the Voronoi-cover conjecture on a problem; without one, prove or refute it in general.

    `reading` is "cover", "equal", "touch", "extended" or a list of them; by default all four. Above the
    plane the problem's minimal set is computed only if a reading needs it, or with `solve`.
    """
    names, loaded = chosen(reading), None if problem is None else load(problem)
    if loaded:
        setpoints(loaded)
    readings = {name: Reading(name, "unknown", "the time limit was reached") for name in names}
    solved: list[Bound] = []

    def work() -> Iterator[Reading | Bound]:
        return examine(loaded, names, solve=solve) if loaded else settle(names)

    def keep(item: Reading | Bound) -> None:
        if isinstance(item, Bound):
            solved.append(item)
            return
        readings[item.name] = item
        if progress:
            progress(f"{item.name}: {item.verdict}")

    if not follow(work, keep, time_limit, apart=progress is not None):
        for name in [name for name in names if readings[name].verdict == "unknown"]:
            readings[name] = Reading(name, "unknown", "the time limit was reached")
    return Conjecture(readings, reading is not None, loaded, solved[0] if solved else None)


def falsify(
    claim: Predicate | str | Iterable[str] | None = None,
    *,
    count: int | None = None,
    exhaustive: bool = False,
    dimension: int = 2,
    points: int | None = None,
    sets: int | None = None,
    size: int | None = None,
    seed: int | None = None,
    anywhere: bool = False,
    first: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    journal: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    problem_time_limit: float | None = None,
    progress: Progress | None = None,
) -> Search:
    """Look for a counterexample to readings of the conjecture, or to a predicate, and shrink it.

    A predicate takes a `Problem` and returns True, False, or None where it cannot tell.

    The problems have up to `sets` sets of up to `points` points on the grid from 0 to `size`. There are
    `count` random ones, or with `exhaustive` all of them up to symmetry. `anywhere` starts them from a
    random error. `first` stops at the first counterexample. `journal` names a file to resume from.
    """
    subject = Question(claim) if callable(claim) else Readings(chosen(claim))
    planar = dimension in (1, 2)
    shape = (
        dimension,
        (5 if exhaustive or not planar else 6) if points is None else points,
        (1 if exhaustive else 2) if sets is None else sets,
        (4 if planar and not exhaustive else 3 if planar else 2) if size is None else size,
    )
    if exhaustive and (count is not None or seed is not None or anywhere):
        raise InputError("an exhaustive search has no count, no seed and no random start")
    space = (
        GridSpace(*shape)
        if exhaustive
        else RandomSpace(*shape, _COUNT if count is None else count, seed or 0, bool(anywhere))
    )
    plan = Plan(subject, space, checked_seconds(problem_time_limit, "problem_time_limit"))
    runner, named = Runner(jobs, scheduler), claim is not None
    return search(
        plan, runner, Deadline(time_limit), named=named, first=first, journal=journal, progress=progress
    )
