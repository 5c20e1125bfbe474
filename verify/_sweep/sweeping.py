"""Plans the rows of a sweep, and hands them to the runner."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from .._formats.fields import shown
from .._formats.limits import at_most
from .._model.errors import InputError
from .._model.problem import Problem
from .._model.promise import Promise
from .._model.results import Bound
from .._model.sets import Sum
from .._runtime.deadline import GRACE, Deadline
from .._runtime.runner import MOST_JOBS, Runner
from .._runtime.worker import keeping
from . import dropping
from .keys import Setting
from .results import Row, Sweep
from .solving import Task, solve
from .values import MOST_ROWS, Values

_TOLERANCE = Fraction(1, 1000)
"""Unless another is asked for. A curve shows no more."""
_ROWS_TO_NARROW = 8
"""About so many rows close in on a threshold. Under a time limit, the others leave them their share."""


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, MOST_JOBS)


@dataclass
class RowSolver:
    """The rows so far, and how they are solved."""

    promise: Promise
    tolerance: Fraction | None
    runner: Runner
    deadline: Deadline
    progress: Callable[[str], None] | None
    rows: list[Row] = field(default_factory=list)

    def add(self, row: Row, build: Callable[[], Problem]) -> int:
        """Enters a row that is not solved yet, and returns its index."""
        try:
            unsolved = Bound(build(), "unknown", Fraction(0), stopped="the sweep ended before this row")
            row = replace(row, result=unsolved, verdict=None if self.promise.squared is None else "unknown")
        except InputError as error:
            row = replace(row, refusal=str(error))
        self.rows.append(row)
        return len(self.rows) - 1

    def solve(self, indices: Sequence[int], rows_to_follow: int = 0) -> None:
        waiting = [(index, result) for index in indices if (result := self.rows[index].result)]
        tolerance = _TOLERANCE if self.tolerance is None else self.tolerance
        is_quick = self.tolerance is None and self.deadline.left is None
        tasks = []
        for place, (index, result) in enumerate(waiting):
            share = (self.runner.jobs or 1) / (len(waiting) - place + rows_to_follow)
            late = replace(self.rows[index], result=replace(result, timed_out=True, stopped=None))
            tasks.append(
                Task(late, result.problem, tolerance, self.promise.squared, self.deadline, share, is_quick)
            )
        unfinished = dict(enumerate(tasks))
        finishing = self.runner.completed(solve, tasks, range(len(tasks)), self.deadline.extended(GRACE))
        with closing(finishing):
            self._report(len(tasks))
            for place, row in finishing:
                earlier = unfinished.pop(place).row
                self.rows[waiting[place][0]] = min(row, earlier, key=_ignorance)
                self._report(len(unfinished))
        for place, task in unfinished.items():
            self.rows[waiting[place][0]] = task.row

    def use_spare_time(self) -> None:
        """Rows that used up their share get what the others left."""
        cut_short = [index for index, row in enumerate(self.rows) if row.result and row.result.timed_out]
        if cut_short and not self.deadline.passed():
            self.solve(cut_short)

    def _report(self, waiting: int) -> None:
        if self.progress:
            self.progress(f"{len(self.rows) - waiting} of {len(self.rows)} rows")


def _ignorance(row: Row) -> tuple[bool, float]:
    """Orders two attempts at one row, from the more informative."""
    return (row.verdict == "unknown", row.result.bound) if row.result else (False, 0)


def _unless_all_refused(rows: Sequence[Row]) -> None:
    if all(row.refusal for row in rows):
        raise InputError(str(rows[0].refusal))


def _closer_values(sweep: Sweep, values: Values) -> list[Setting]:
    """Those between the best row and its neighbour that gives up less."""
    best = sweep.best
    if best is None:
        return []
    better = (row for row in sweep.rows if sweep.sacrifice(row) < sweep.sacrifice(best))
    neighbour = max(better, key=sweep.sacrifice, default=None)
    if neighbour is None or isinstance(best.value, tuple) or isinstance(neighbour.value, tuple):
        return []
    return values.between(best.value, neighbour.value)


def vary(problem: Problem, values: Values, table: RowSolver) -> Sweep:
    key, is_range = values.key, values.resolution is not None
    table_key, _, part = key.name.partition(".")
    is_given = table_key in problem.dynamics.keys and (not part or part in problem.to_json()[table_key])
    notes = (f"Each value takes the place of the problem's own {key.name}.",) if is_given else ()

    def so_far() -> Sweep:
        rows = sorted(table.rows, key=lambda row: row.value) if is_range else table.rows
        return Sweep(problem, key.name, tuple(rows), table.promise.squared, notes=notes, typed=table.promise)

    def added(settings: Sequence[Setting]) -> list[int]:
        return [table.add(Row(value), partial(key.applied, problem, value)) for value in settings]

    def narrow() -> None:
        while not table.deadline.passed() and (closer := _closer_values(so_far(), values)):
            table.solve(added(closer), _ROWS_TO_NARROW // 2)

    with keeping(so_far):
        table.solve(
            added(values.first), _ROWS_TO_NARROW if is_range and table.promise.squared is not None else 0
        )
        _unless_all_refused(table.rows)
        narrow()
        table.use_spare_time()
        narrow()
    return so_far()


def _notes_on_dropping(problem: Problem) -> Iterator[str]:
    yield "Every row has the requests of the whole problem."
    for name, feasible in problem.sets.items():
        if not dropping.setpoints(feasible):
            yield f"The set {shown(str(name))} lists no single setpoints, so it stays whole."
        elif not dropping.holds_its_requests(problem, name):
            yield (
                f"Some requests lie outside the hull of the set {shown(str(name))} as it is, "
                "so there a row serves them if its error is bounded."
            )


def drop(problem: Problem, table: RowSolver) -> Sweep:
    listed = {
        name: points for name, feasible in problem.sets.items() if (points := dropping.setpoints(feasible))
    }
    if not listed:
        has_sum = any(isinstance(feasible, Sum) for feasible in problem.sets.values())
        why = "; those of a sum follow from its devices, and cannot be left out one by one" * has_sum
        raise InputError(f"drop: the problem lists no single setpoints to leave out{why}")
    at_most(sum(map(len, listed.values())), MOST_ROWS, "setpoints", "drop")
    notes = tuple(_notes_on_dropping(problem))
    table.add(Row("all"), lambda: problem)
    for name, points in listed.items():
        was_in_reach = dropping.holds_its_requests(problem, name)
        for point in points:
            index = table.add(Row(point, set=name), partial(dropping.without, problem, name, point))
            row = table.rows[index]
            if was_in_reach and row.result:
                in_reach = dropping.holds_its_requests(row.result.problem, name)
                table.rows[index] = replace(row, in_reach=in_reach)

    def so_far() -> Sweep:
        baseline, *rows = table.rows
        return Sweep(problem, None, tuple(rows), table.promise.squared, baseline.result, notes, table.promise)

    with keeping(so_far):
        table.solve(range(len(table.rows)))
        _unless_all_refused(table.rows[1:])
        table.use_spare_time()
    return so_far()
