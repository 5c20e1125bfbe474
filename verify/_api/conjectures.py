"""`conjecture` and `falsify`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._conjecture import answering
from .._conjecture.grid_space import GridSpace
from .._conjecture.random_space import RandomSpace
from .._conjecture.readings import chosen
from .._conjecture.results import Conjecture, Reading, Search
from .._conjecture.search import Progress, SearchPlan, search
from .._conjecture.spaces import DEFAULT_COUNT, ProblemSpace, default_limits
from .._conjecture.subjects import Predicate, Readings, UserPredicate
from .._model.errors import InputError
from .._runtime.deadline import Deadline, checked_seconds
from .._runtime.inputs import sparing_inputs
from .._runtime.runner import Runner
from .problems import load

_LEMMAS_AT_ONCE = 2
"""Each lemma has a process anyway. Few do not rest on each other, so more would gain little."""


def _prove(names: Sequence[str]) -> Mapping[str, Reading]:
    from .._claims.cover_proof import prove_readings  # a single problem, or a search, need not load it

    return prove_readings(names, jobs=_LEMMAS_AT_ONCE)


@sparing_inputs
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
    return answering.conjecture(
        loaded, reading, _prove, solve=solve, time_limit=time_limit, progress=progress
    )


@sparing_inputs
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
    subject = UserPredicate(claim) if callable(claim) else Readings(chosen(claim))
    default = default_limits(dimension, exhaustive=exhaustive)
    points = default.points if points is None else points
    sets = default.sets if sets is None else sets
    size = default.size if size is None else size
    space: ProblemSpace
    if exhaustive:
        if count is not None or seed is not None or anywhere:
            raise InputError("an exhaustive search has no count, no seed and no random start")
        space = GridSpace(dimension, points, sets, size)
    else:
        count = DEFAULT_COUNT if count is None else count
        space = RandomSpace(dimension, points, sets, size, count, seed or 0, bool(anywhere))
    return search(
        SearchPlan(subject, space, checked_seconds(problem_time_limit, "problem_time_limit")),
        Runner(jobs, scheduler),
        Deadline(time_limit),
        named=claim is not None,
        first=first,
        journal=journal,
        progress=progress,
    )
