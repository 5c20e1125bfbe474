"""Gives the steps in a sum each device's share, as the controller would: with few changes from the last."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import TypeVar

from .._geometry.sums import combinations_of
from .._geometry.vectors import to_point, to_vector
from .._model.exact import Vertices
from .._model.image import Image
from .._model.problem import Problem
from .._model.sets import Sum
from .._model.trajectory import Step, Trajectory

AnyStep = TypeVar("AnyStep", bound=Step)
AnyRun = TypeVar("AnyRun", bound=Trajectory | Image | None)


def with_shares(problem: Problem, steps: Iterable[AnyStep]) -> list[AnyStep]:
    sums = {name: combinations_of(own) for name, own in problem.sets.items() if isinstance(own, Sum)}

    @cache
    def split(step: Step, last: Vertices) -> Vertices:
        shares = sums[step.set].member(step.either).shares(to_vector(step.y), list(map(to_vector, last)))
        assert shares is not None
        return tuple(map(to_point, shares))

    found: list[AnyStep] = []
    for step in steps:
        last = found[-1].shares if found and found[-1].set == step.set else ()
        found.append(replace(step, shares=split(step.asked(()), last)) if step.set in sums else step)
    return found


def run_with_shares(problem: Problem, run: AnyRun) -> AnyRun:
    if not any(isinstance(own, Sum) for own in problem.sets.values()):
        return run
    if isinstance(run, Image):
        return replace(run, rows=tuple(tuple(with_shares(problem, row)) for row in run.rows))
    if isinstance(run, Trajectory):
        steps = iter(with_shares(problem, (step for block in run.blocks for step in block.steps)))
        blocks = (replace(block, steps=tuple(next(steps) for _ in block.steps)) for block in run.blocks)
        return replace(run, blocks=tuple(blocks))
    return run
