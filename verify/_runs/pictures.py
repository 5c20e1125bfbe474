"""Makes an image of a run of the one-tap loop. `checker/_rules/levels.py` says why, and when, there is one.

The pixels of *level* k all have the error of step k.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import compress, count, islice, product
from typing import NamedTuple

from .._geometry.vectors import Number, Vector, add, dot, sub, to_point, to_vector, towards, zero
from .._model.image import Image
from .._model.problem import Problem
from .._model.trajectory import Block, Step, Trajectory
from .members import Turn, members_of
from .stepping import Given, Scan, State, Stepper, Tap, taps_of

_Place = tuple[int, int]
"""A row and a column."""

_STEPS_TO_A_LEVEL = 4
"""At most, where steps that gain nothing are left out."""
_SAMPLE_STEPS = 4
"""An image's sides grow in proportion to the steps, and a run of so many more than one shows how fast."""


def _taps(problem: Problem) -> list[Tap]:
    assert problem.kernel is not None
    return taps_of(problem.kernel)


def _sources(place: _Place, taps: Sequence[Tap]) -> list[_Place]:
    return [(place[0] - tap.down, place[1] - tap.right) for tap in taps]


def _ancestors(taps: Sequence[Tap], steps: int) -> set[_Place]:
    """The pixels that the one at (0, 0) depends on, as far up and to the left as levels can reach."""
    lag = max([0, *(1 - tap.right for tap in taps if tap.down)])
    top, left = -steps * max(tap.down for tap in taps), -steps * max(lag * t.down + t.right for t in taps)
    found, front = {(0, 0)}, {(0, 0)}
    while front:
        front = {s for place in front for s in _sources(place, taps) if s[0] >= top and s[1] >= left} - found
        found |= front
    return found


def _levels(taps: Sequence[Tap], steps: int) -> tuple[dict[_Place, int], range, range]:
    """The least with which the pixel at (0, 0) has the last, and the rows and columns that they need.

    A source has at least the level before, and no pixel has a lower level than a source.
    """
    ancestors, levels, front = _ancestors(taps, steps), {(0, 0): steps}, [(0, 0)]
    for level in range(steps - 1, 1, -1):
        waiting, front = [source for place in front for source in _sources(place, taps)], []
        while waiting:
            if (place := waiting.pop()) in ancestors and place not in levels:
                levels[place] = level
                front.append(place)
                waiting += [(place[0] + tap.down, place[1] + tap.right) for tap in taps]
    needed = [*levels, *(source for place in front if steps > 1 for source in _sources(place, taps))]
    rows, columns = (range(min(values), max(values) + 1) for values in zip(*needed, strict=True))
    return {place: 1 for place in product(rows, columns) if place in ancestors} | levels, rows, columns


def longest_run(problem: Problem, pixels: int) -> int:
    """The steps of which the image has about so many pixels."""
    _, *sides = _levels(_taps(problem), 1 + _SAMPLE_STEPS)
    down, across = ((len(side) - 1) / _SAMPLE_STEPS for side in sides)
    return next(steps for steps in count(1) if (1 + steps * down) * (1 + steps * across) > pixels)


class _Level(NamedTuple):
    step: Step
    before: Vector
    error: Vector

    def request(self, stepper: Stepper, share: Number) -> Vector:
        """Of a pixel that takes this share of what it receives from the level before."""
        received = self.error, towards(self.error, self.before, share), self.before
        own, kept, earlier = (stepper.kept(stepper.carried(error)) for error in received)
        resting = sub(add(self.error, to_vector(self.step.y)), own)
        axes = zip(resting, to_vector(self.step.x), own, kept, earlier, strict=True)
        # Where a clamp on the error bends, each axis has a share of its own.
        return tuple(r + (x - r) * (share if a == b else (c - a) / (b - a)) for r, x, a, c, b in axes)


def _taken(stepper: Stepper, steps: Iterable[Step]) -> Iterator[_Level]:
    error = zero(stepper.problem.dimension)
    for step in steps:
        given = Given(step.set, to_vector(step.x), to_vector(step.y))
        before, error = error, stepper.step(State(error), given).error
        yield _Level(step, before, error)


def has_levels(problem: Problem) -> bool:
    """Whether any run of the one-tap loop can stand for an image."""
    return problem.kernel is not None and problem.rounding is None and not problem.dynamics.hysteresis


def runs_are_images(problem: Problem) -> bool:
    """Whether the keys alone show that all are. Without a kernel nothing is asked of a run."""
    if not has_levels(problem):
        return problem.kernel is None
    first, *others = _taps(problem)
    if problem.dynamics.can_rest or all(tap.down == first.down > 0 for tap in others):
        return True
    if problem.dynamics.carried < 1 or (problem.clamp and problem.clamp.error):
        return False
    members = (member for own in members_of(problem).values() for member in own)
    return all(y in own.requests for own in members for y in own.points)


def _without_loops(levels: Iterable[_Level]) -> list[_Level]:
    """Steps that lead back to an earlier error are left out."""
    kept: dict[Vector, _Level] = {}
    for level in levels:
        if level.error in kept:
            while next(reversed(kept)) != level.error:
                kept.popitem()
        else:
            kept[level.error] = level
    return list(kept.values())


def beginning(problem: Problem, run: Trajectory, pixels: int) -> Trajectory:
    """As much of the run as about so many pixels hold. If that is not all, it ends on its largest error."""
    most = longest_run(problem, pixels)
    levels = _without_loops(_taken(Stepper(problem), islice(run, _STEPS_TO_A_LEVEL * most)))
    if len(levels) > most or run.length > _STEPS_TO_A_LEVEL * most:
        squares = [dot(level.error, level.error) for level in levels[:most]]
        levels = levels[: squares.index(max(squares)) + 1]
    return Trajectory(run.start, (Block(tuple(level.step for level in levels)),), to_point(levels[-1].error))


def picture_of(problem: Problem, run: Trajectory) -> Image:
    """The image, in exact fractions, whose pixel `at` has the run's last error.

    The checker must accept the run as an image. No smaller rectangle holds the levels: under Floyd–Steinberg,
    n steps take n rows of 3n − 3 pixels.
    """
    stepper, taps = Stepper(problem), _taps(problem)
    steps = _without_loops(_taken(stepper, run))
    levels, rows, columns = _levels(taps, len(steps))
    member = members_of(problem)[steps[0].step.set][0]
    scan, filler = Scan(stepper, len(columns)), Turn(member, member.request_points[0])

    @cache
    def asking(level: int, earlier: tuple[bool, ...]) -> tuple[Step, Given]:
        own, share = steps[level - 1], sum(tap.weight for tap in compress(taps, earlier)) / stepper.carry
        x = own.request(stepper, share)
        return own.step.asked(to_point(x)), Given(own.step.set, x, to_vector(own.step.y))

    def pixel(place: _Place) -> Step:
        if (level := levels.get(place)) is None:  # the last pixel does not depend on it
            return filler.step(scan.step(filler).setpoint)
        step, given = asking(level, tuple(levels.get(source, 0) < level for source in _sources(place, taps)))
        scan.step(given)
        return step

    pixels = tuple(tuple(pixel((i, j)) for j in columns) for i in rows)
    return Image(pixels, (rows.index(0), columns.index(0)), to_point(steps[-1].error))
