"""`conjecture` and `falsify`."""

import os
from collections.abc import Iterable
from typing import Any

from .._conjecture import deciding
from .._conjecture.readings import chosen
from .._conjecture.results import Conjecture, Search
from .._conjecture.search import Plan, Progress, search
from .._conjecture.spaces import GridSpace, RandomSpace
from .._conjecture.subjects import Predicate, Question, Readings
from .._model.errors import InputError
from .._runtime.deadline import Deadline, checked_seconds
from .._runtime.runner import Runner
from .problems import load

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
    loaded = None if problem is None else load(problem)
    return deciding.conjecture(loaded, reading, solve=solve, time_limit=time_limit, progress=progress)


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
