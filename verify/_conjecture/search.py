"""The falsifier. Its result depends on its arguments alone: not on the clock, nor on who did the work."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from functools import partial

from .._model.problem import Problem
from .._model.results import Bound
from .._runtime.deadline import Deadline
from .._runtime.journal import journal_at
from .._runtime.runner import Runner
from .._runtime.worker import follow, within
from .._version import __version__
from .results import OUTCOMES, Counterexample, Reading, Search
from .shrinking import shrunk
from .spaces import GridSpace, RandomSpace
from .subjects import Question, Subject

Progress = Callable[[str], None]

_MOST_UNDECIDED = 10
"""That are listed; all are counted."""


@dataclass(frozen=True)
class Plan:
    subject: Subject
    space: RandomSpace | GridSpace
    problem_time_limit: float | None = None
    """The one setting that brings in the clock. The problems that it cuts off are counted apart."""

    @property
    def identity(self) -> dict[str, object]:
        return asdict(self.space) | {
            "exhaustive": isinstance(self.space, GridSpace),
            "question": self.subject.identity,
            "problem_time_limit": self.problem_time_limit,
            "version": __version__,
        }

    def outcomes(self, problem: Problem) -> list[str]:
        if self.problem_time_limit is None:
            return self.subject.outcomes(problem)
        found = within(partial(self.subject.outcomes, problem), self.problem_time_limit)
        return found or ["timed_out"] * len(self.subject.names)

    def fails(self, name: str, problem: Problem) -> bool:
        test = partial(self.subject.fails, name, problem)
        return test() if self.problem_time_limit is None else bool(within(test, self.problem_time_limit))


def _block_outcomes(plan: Plan, index: int) -> list[list[str]]:
    return [plan.outcomes(problem) for problem in plan.space.block(index)]


@dataclass
class _Tally:
    plan: Plan
    tested: int = 0
    first: dict[str, Counterexample] = field(default_factory=dict)
    undecided: list[Problem] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.counts = {name: dict.fromkeys(OUTCOMES, 0) for name in self.plan.subject.names}

    @property
    def all_refuted(self) -> bool:
        return len(self.first) == len(self.counts)

    def add(self, block: int, position: int, outcomes: list[str]) -> None:
        for name, outcome in zip(self.counts, outcomes, strict=True):
            self.counts[name][outcome] += 1
            if outcome == "fails" and name not in self.first:
                problem = self.plan.space.block(block)[position]
                self.first[name] = Counterexample(problem, problem, self.tested)
        if {"undecided", "timed_out"} & set(outcomes) and len(self.undecided) < _MOST_UNDECIDED:
            self.undecided.append(self.plan.space.block(block)[position])
        self.tested += 1

    def __str__(self) -> str:
        failed = "".join(f", {name} fails on {self.counts[name]['fails']:,}" for name in self.first)
        return f"{self.tested:,} problems{failed}"


def _polished(plan: Plan, name: str, found: Counterexample) -> Iterator[Counterexample]:
    """Smaller and smaller, and then with its evidence."""
    for problem in shrunk(found.problem, partial(plan.fails, name)):
        yield (found := replace(found, problem=problem))
    for item in plan.subject.evidence(name, found.problem):
        if isinstance(item, Bound):
            yield (found := replace(found, bound=item))
        elif isinstance(item, Reading):
            yield (found := replace(found, reading=item))


def _finished(
    plan: Plan, name: str, found: Counterexample, deadline: Deadline, *, apart: bool
) -> Counterexample | None:
    """As far as time allows. A failure of a reading counts only once its evidence has been checked."""
    versions = [found]
    follow(partial(_polished, plan, name, found), versions.append, deadline.left, apart=apart)
    last = versions[-1]
    confirmed = isinstance(plan.subject, Question) or (last.reading and last.reading.verdict == "refuted")
    return last if confirmed else None


def search(
    plan: Plan,
    runner: Runner,
    deadline: Deadline,
    *,
    named: bool = True,
    first: bool = False,
    journal: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Search:
    """With `first`, it ends at the problem by which everything asked about has a counterexample."""
    tally, blocks, show = _Tally(plan), range(plan.space.blocks), progress or (lambda _: None)
    examples: dict[str, Counterexample | None] = {}
    began, resumed, complete = time.monotonic(), 0, False
    with (
        journal_at(journal, {} if journal is None else plan.identity) as kept,
        closing(
            runner.map(partial(_block_outcomes, plan), blocks, deadline=deadline, journal=kept)
        ) as results,
    ):
        for block, rows in enumerate(results):
            for position, outcomes in enumerate(rows):
                if not (first and tally.all_refuted):
                    tally.add(block, position, outcomes)
                    resumed += bool(kept and block in kept.results)
            for name in [name for name in tally.first if name not in examples]:
                show(f"shrinking and certifying a counterexample to {name}")
                examples[name] = _finished(plan, name, tally.first[name], deadline, apart=runner != Runner())
            show(f"{(block + 1) / len(blocks):.1%}: {tally}")
            if complete := block == blocks[-1] or (first and tally.all_refuted):
                break
    return Search(
        tally.tested,
        tally.counts,
        {name: found for name in tally.counts if (found := examples.get(name))},
        tuple(tally.undecided),
        timed_out=not (complete and all(found and found.bound for found in examples.values())),
        named=named,
        resumed=resumed,
        seconds=time.monotonic() - began,
    )
