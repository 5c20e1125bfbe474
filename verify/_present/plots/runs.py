"""The errors along a run, thinned to what a picture can show."""

from fractions import Fraction
from typing import cast

from ..._model.dynamics import Dynamics
from ..._model.exact import Point, sub
from ..._model.trajectory import Block, Trajectory
from ..._smt.inputs import Inputs

_PATH_POINTS = 2000
"""About this many errors of a long run are drawn."""
_MOST_PASSES = 10**18
"""A leak has long settled by then, and floats take no longer exponent."""

Path = tuple[tuple[int, Point], ...]
"""Errors, each with the number of steps that led to it."""


def _sampled_passes(repeat: int, length: int) -> list[int]:
    """Which passes of a block to draw, in a run of `length` steps: evenly spaced, with the first and last."""
    count = min(repeat, max(2, repeat * _PATH_POINTS // length))
    return [index * (repeat - 1) // max(count - 1, 1) for index in range(count)]


def _one_pass(inputs: Inputs, block: Block, error: Point) -> list[Point]:
    errors = []
    for step in block.steps:
        error = sub(cast(Point, inputs.of(error, step.x)), step.y)
        errors.append(error)
    return errors


def _after_passes(start: Point, after_one: Point, kept: Fraction, passes: int) -> Point:
    """No clamp engages in a block that repeats, so each pass adds `kept` times what the one before did."""
    if kept == 1 or passes < 2:
        total = Fraction(passes)
    else:  # rounded, as the exact power can have millions of digits
        total = (1 - Fraction(float(kept) ** min(passes, _MOST_PASSES))) / (1 - kept)
    return tuple(a + total * (b - a) for a, b in zip(start, after_one, strict=True))


def path_of(trajectory: Trajectory, dynamics: Dynamics) -> Path:
    """Every error of a short run, and a sample of a long one."""
    inputs, length = Inputs(dynamics), trajectory.length
    path = [(0, trajectory.start)]
    for block in trajectory.blocks:
        steps_before, start = path[-1]
        after_one, kept = _one_pass(inputs, block, start)[-1], inputs.carry ** len(block.steps)
        for passes in _sampled_passes(block.repeat, length):
            errors = _one_pass(inputs, block, _after_passes(start, after_one, kept, passes))
            path += enumerate(errors, start=steps_before + passes * len(block.steps) + 1)
    return tuple(path)
