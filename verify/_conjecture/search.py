"""The falsifier. Its result depends on its arguments alone: not on the clock, nor on who did the work.

Workers screen blocks of problems. Their outcomes are counted in the order of the blocks, and the first
failure of each statement is shrunk and given its evidence.
"""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from .._model.problem import Problem
from .._model.results import Bound
from .._runtime.deadline import Deadline
from .._runtime.journal import journal_at
from .._runtime.runner import Runner
from .._runtime.worker import follow, within
from .results import OUTCOMES, Counterexample, Search
from .shrinking import shrunk
from .spaces import ProblemSpace
from .subjects import Subject

Progress = Callable[[str], None]

_MOST_UNDECIDED = 10
"""How many undecided problems are listed. All are counted."""


@dataclass(frozen=True)
class SearchPlan:
    subject: Subject
    space: ProblemSpace
    problem_time_limit: float | None = None
    """The one setting that brings in the clock. The problems that it cuts off are counted apart."""

    @property
    def identity(self) -> dict[str, object]:
        """The settings that a journal must share with this search."""
        return asdict(self.space) | {
            "exhaustive": self.space.exhaustive,
            "question": self.subject.identity,
            "problem_time_limit": self.problem_time_limit,
        }

    def block_outcomes(self, block: int) -> list[list[str]]:
        """One task of a worker: a row for each problem of the block, and in it an outcome for each name."""
        return [self._outcomes(problem) for problem in self.space.block(block)]

    def fits(self, block: int, rows: Any) -> bool:
        """Whether rows from a journal have the form of `block_outcomes`."""
        if block not in range(self.space.blocks) or not isinstance(rows, list):
            return False
        return all(
            isinstance(row, list) and len(row) == len(self.subject.names) and all(o in OUTCOMES for o in row)
            for row in rows
        )

    def _outcomes(self, problem: Problem) -> list[str]:
        if self.problem_time_limit is None:
            return self.subject.outcomes(problem)
        found = within(partial(self.subject.outcomes, problem), self.problem_time_limit)
        return found or ["timed_out"] * len(self.subject.names)

    def fails(self, name: str, problem: Problem) -> bool:
        if self.problem_time_limit is None:
            return self.subject.fails(name, problem)
        return bool(within(partial(self.subject.fails, name, problem), self.problem_time_limit))


class _OutcomeCounts:
    """The outcomes so far."""

    def __init__(self, plan: SearchPlan) -> None:
        self._space = plan.space
        self.tested = 0
        self.counts = {name: dict.fromkeys(OUTCOMES, 0) for name in plan.subject.names}
        self.first_failures: dict[str, Counterexample] = {}
        self.undecided: list[Problem] = []

    @property
    def all_refuted(self) -> bool:
        return len(self.first_failures) == len(self.counts)

    def add(self, block: int, position: int, outcomes: list[str]) -> None:
        """Workers send no problems back, so one that is to be kept is made again from its place."""
        for name, outcome in zip(self.counts, outcomes, strict=True):
            self.counts[name][outcome] += 1
            if outcome == "fails" and name not in self.first_failures:
                problem = self._space.block(block)[position]
                self.first_failures[name] = Counterexample(problem, found=problem, number=self.tested)
        is_open = "undecided" in outcomes or "timed_out" in outcomes
        if is_open and len(self.undecided) < _MOST_UNDECIDED:
            self.undecided.append(self._space.block(block)[position])
        self.tested += 1

    def __str__(self) -> str:
        failures = [f"{name} fails on {self.counts[name]['fails']:,}" for name in self.first_failures]
        return ", ".join([f"{self.tested:,} problems", *failures])


def _improvements(plan: SearchPlan, name: str, found: Counterexample) -> Iterator[Counterexample]:
    """The counterexample smaller and smaller, and then with more and more of its evidence."""
    for problem in shrunk(found.problem, partial(plan.fails, name)):
        found = replace(found, problem=problem)
        yield found
    for item in plan.subject.evidence(name, found.problem):
        found = replace(found, bound=item) if isinstance(item, Bound) else replace(found, reading=item)
        yield found


def _shrunk_and_confirmed(
    plan: SearchPlan, name: str, found: Counterexample, deadline: Deadline, *, apart: bool
) -> Counterexample | None:
    """As far as time allows. None if time ran out before the failure was confirmed."""
    versions = [found]
    follow(partial(_improvements, plan, name, found), versions.append, deadline.left, apart=apart)
    return versions[-1] if plan.subject.is_confirmed(versions[-1]) else None


def search(
    plan: SearchPlan,
    runner: Runner,
    deadline: Deadline,
    *,
    named: bool = True,
    first: bool = False,
    journal: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Search:
    """With `first`, it ends at the problem by which everything asked about has a counterexample."""
    show = progress or (lambda _: None)
    tally, blocks = _OutcomeCounts(plan), range(plan.space.blocks)
    examples: dict[str, Counterexample | None] = {}
    has_workers = runner != Runner()
    began, resumed, complete = time.monotonic(), 0, False

    def has_enough() -> bool:
        return first and tally.all_refuted

    with (
        journal_at(journal, {} if journal is None else plan.identity, plan.fits) as kept,
        closing(runner.map(plan.block_outcomes, blocks, deadline=deadline, journal=kept)) as results,
    ):
        for block, rows in enumerate(results):
            tested_before = tally.tested
            for position, outcomes in enumerate(rows):
                if not has_enough():
                    tally.add(block, position, outcomes)
            if kept and block in kept.results:
                resumed += tally.tested - tested_before
            for name, failure in tally.first_failures.items():
                if name not in examples:
                    show(f"shrinking and certifying a counterexample to {name}")
                    examples[name] = _shrunk_and_confirmed(plan, name, failure, deadline, apart=has_workers)
            show(f"{(block + 1) / len(blocks):.1%}: {tally}")
            complete = block == blocks[-1] or has_enough()
            if complete:
                break

    all_certified = all(found and found.bound for found in examples.values())
    return Search(
        tested=tally.tested,
        counts=tally.counts,
        counterexamples={name: found for name in tally.counts if (found := examples.get(name))},
        undecided=tuple(tally.undecided),
        timed_out=not (complete and all_certified),
        named=named,
        resumed=resumed,
        seconds=time.monotonic() - began,
    )
