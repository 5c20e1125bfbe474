"""Searches for an image whose dithering results in a large error, and replays it exactly.

Flat colours and greedy policies (see `sketches`) compete on a small image, and in a run of the one-tap loop.
The best few then paint larger and larger images, for as long as that pays. Last, the colour of the worst
pixel is tuned on its own. This serves where the worst run is no image, and where a picture must be small.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import chain
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import Number, Vector, rational, signed_axes, to_point, to_vector, zero
from ..._model.image import Image
from ..._model.problem import Problem
from ..._model.trajectory import Step
from ..._runs.members import Member, Turn, farthest_turn, members_of
from ..._runs.stepping import Given, Scan, Stepper, Tap, taps_of
from ..effort import Effort, affordable_steps
from ..objectives import NORM, Objective
from .colours import Gamut, mixes
from .sketches import Array, Colours, FloatLoop, PixelGrid, Policies, Sketch

_LONGEST_CHAIN = 2_000
"""Of pixels that take error from each other. Exact numbers grow by a few bits with each."""
_TRIAL_PIXELS = 200
_LONGEST_TRIAL_RUN = 400
_MOST_FORGETFUL_CARRY = 0.9
"""With no more than this, errors settle within the trial image."""
_GROWTH = 1.4
"""Of an image's sides, from one size to the next."""
_ASPECT = 1.5
"""Error spreads sideways too, and is lost at both edges, so a wide image does better."""
_COMPARISONS = 4_096
"""Of a colour with a setpoint, for each pixel of a greedy policy. It sets the number of colours."""
_FEWEST_COLOURS, _MOST_COLOURS = 32, 256
_DIRECTIONS = 24
_POLYTOPE_SITES = 64
_FINALISTS = 2
"""Of the flat policies, and as many of the greedy ones."""
_TUNING_ROUNDS = 4
_NOISE = 1e-12
"""A gain that is no larger may be due to rounding."""
_WORTH_A_FRACTION = rational(102, 100)
"""An image of whole numbers can be saved as a PNG. Another must have this many times its squared error."""
_GAIN_FOR_A_PIXEL = 1e-7
"""A large flat image is worth replaying if it raises the error by this share for each pixel and axis."""
_SECONDS_A_PIXEL = 1e-4
"""What `Effort` charges for an exact one."""


class Aim(NamedTuple):
    """To take some pixel past one of the limits, or, without any, as far from zero as it can go."""

    limits: Mapping[Objective, Number] = MappingProxyType({})
    of_carried: bool = False
    """Whether it is about the error that a pixel receives, and not its own."""


class _Painting(NamedTuple):
    """An image down to the row of its worst pixel."""

    turns: list[list[Turn]]
    column: int
    carried: Array
    """Into that pixel."""
    value: float

    def with_worst(self, turn: Turn, value: float) -> "_Painting":
        last = list(self.turns[-1])
        last[self.column] = turn
        return self._replace(turns=[*self.turns[:-1], last], value=value)


def _sites(member: Member) -> list[Vector]:
    if member.problem.rounding or member.problem.choice:
        return member.choices.setpoints
    return [
        y for points, convex in member.parts for y in (mixes(points, _POLYTOPE_SITES) if convex else points)
    ]


class ImageSearch:
    """It is seeded, and limited by work and not by time, so the same problem gives the same image."""

    def __init__(
        self, problem: Problem, aim: Aim, most_pixels: int, effort: Effort, *, whole: bool = True
    ) -> None:
        """With `whole`, pixels are whole numbers wherever the requests have enough of them."""
        assert problem.kernel is not None
        self._stepper, self._taps = Stepper(problem), taps_of(problem.kernel)
        self._aim, self._most_pixels, self._effort, self._whole = aim, most_pixels, effort, whole
        self._members = [member for members in members_of(problem).values() for member in members]
        self._gamuts = {member: Gamut(member) for member in self._members}
        sites: dict[Member, Sequence[Vector]] = {member: _sites(member) for member in self._members}
        self._floats = FloatLoop(problem, sites, effort)
        self._levels = {each: self._floats.size(each, limit) for each, limit in aim.limits.items()} or {
            NORM: 0
        }
        count = min(max(_COMPARISONS // max(map(len, sites.values())), _FEWEST_COLOURS), _MOST_COLOURS)
        each = max(count // len(self._members), 2)
        self._turns = [turn for gamut in self._gamuts.values() for turn in gamut.sample(each, whole=whole)]
        self._colours = self._floats.colours(self._turns)

    @property
    def is_rounded(self) -> bool:
        return self._whole and any(gamut.has_whole_colours for gamut in self._gamuts.values())

    def _value(self, errors: Array) -> Array:
        """By how much each error is past the aim."""
        values = [
            (np.linalg.norm(errors, axis=-1) if way is None else errors @ np.array(way, dtype=float)) - level
            for (way,), level in self._levels.items()
        ]
        greatest: Array = np.max(values, axis=0)
        return greatest

    def _values(self, sketch: Sketch) -> Array:
        return self._value(sketch.carried if self._aim.of_carried else sketch.errors)

    def _is_met(self, draft: _Painting) -> bool:
        return bool(self._aim.limits) and draft.value > _NOISE

    def _grids(self, most_pixels: int) -> Iterator[PixelGrid]:
        spreads_down, spreads_sideways = (any(tap[axis] for tap in self._taps) for axis in (0, 1))
        side, longest = 1.0, min(_LONGEST_CHAIN, affordable_steps(tuple(tap.weight for tap in self._taps)))
        while True:
            height, width = int(side) if spreads_down else 1, int(side * _ASPECT) if spreads_sideways else 1
            grid = PixelGrid(self._taps, height, width, is_serial=self._floats.hysteresis > 0)
            if height * width > most_pixels or grid.depth > longest:
                return
            yield grid
            side = max(side * _GROWTH, side + 1)

    def _best_of(self, policies: Policies, grid: PixelGrid) -> tuple[Policies, Array]:
        """The finalists, and their worst errors."""
        sketch = self._floats.dither(self._colours, policies, grid)
        values = self._values(sketch).reshape(len(policies.colours), -1)
        best = np.argsort(-values.max(axis=1), kind="stable")[:_FINALISTS]
        errors = sketch.errors.reshape(*values.shape, -1)[best, values[best].argmax(axis=1)]
        return Policies(policies.colours[best], policies.directions[best]), errors

    def _greedy(self, directions: Array) -> Policies:
        return Policies(np.tile(np.arange(len(self._turns)), (len(directions), 1)), directions)

    def _trial(self, grid: PixelGrid) -> Iterator[Policies]:
        """The policies that do best in this grid, each on its own."""
        count, dimension = self._colours.requests.shape
        flat, errors = self._best_of(Policies(np.arange(count)[:, None], np.zeros((count, dimension))), grid)
        directions = np.array(signed_axes(dimension), dtype=float)
        if dimension > 1:
            # Errors grow largest beyond a facet of the hull that has a setpoint just below it.
            normals = [a for member in self._members for a, _ in member.hull.constraints]
            some = normals[:: 1 + len(normals) // _DIRECTIONS]
            facets = [[float(c / max(map(abs, a))) for c in a] for a in some]
            scattered = np.random.default_rng(0).normal(size=(_DIRECTIONS - len(facets), dimension))
            first = self._greedy(np.vstack([directions, errors, facets, scattered]))
            greedy, errors = self._best_of(first, grid)
            directions = np.vstack([greedy.directions, errors])
        for best in (flat, self._best_of(self._greedy(directions), grid)[0]):
            yield from (Policies(colours[None], way[None]) for colours, way in zip(*best, strict=True))

    @cached_property
    def _finalists(self) -> list[Policies]:
        """An error that grows slowly but for long shows in a run of the one-tap loop, which is cheap."""
        *_, small = self._grids(_TRIAL_PIXELS)
        *_, largest = self._grids(self._most_pixels)
        finalists = list(self._trial(small))
        if self._stepper.carry > _MOST_FORGETFUL_CARRY:
            steps = min(largest.depth, _LONGEST_TRIAL_RUN)
            finalists += self._trial(PixelGrid([Tap(0, 1, self._stepper.carry)], 1, steps))
        return finalists

    def _wishing(self, turn: Turn, site: int) -> Turn:
        return turn._replace(wish=turn.member.choices.setpoints[site]) if self._floats.has_wishes else turn

    def _draft(self, policy: Policies, grid: PixelGrid) -> _Painting:
        sketch = self._floats.dither(self._colours, policy, grid)
        values = self._values(sketch)[0]
        row, column = map(int, np.unravel_index(values.argmax(), values.shape))
        lines = zip(sketch.choices[0, : row + 1], sketch.sites[0], strict=False)
        turns = [
            [self._wishing(self._turns[i], site) for i, site in zip(*line, strict=True)] for line in lines
        ]
        return _Painting(turns, column, sketch.carried[0, row, column], float(values[row, column]))

    def _grown(self, least: float = -np.inf) -> _Painting:
        """Past the trial size, a policy stays in only if its last gain, made again and again, could win.

        To win it must also get past the `least` value.
        """
        grids, best = list(self._grids(self._most_pixels)), None
        running = [(policy, -np.inf) for policy in self._finalists]
        for index, grid in enumerate(grids):
            gains = []
            for policy, earlier in running:
                draft = self._draft(policy, grid)
                if best is None or draft.value > best.value + _NOISE:
                    best = draft
                if self._is_met(best):
                    return best
                gains.append((policy, draft.value, draft.value - earlier))
            assert best is not None
            gains_to_come = sum(_GROWTH**later for later in range(1, len(grids) - index))
            running = [
                (policy, value)
                for policy, value, gain in gains
                if grid.height * grid.width < _TRIAL_PIXELS
                or value + gain * gains_to_come > max(best.value + _NOISE, least)
            ]
        assert best is not None
        return best

    def _tuned(self, draft: _Painting, *, whole: bool) -> _Painting:
        if self._floats.hysteresis:  # the last setpoint is not at hand
            return draft
        gamut = self._gamuts[draft.turns[-1][draft.column].member]
        for step in gamut.grids(whole=whole):
            for _ in range(_TUNING_ROUNDS):
                turns = list(gamut.neighbours(draft.turns[-1][draft.column].request, step, whole=whole))
                if self._is_met(draft) or not turns:
                    return draft
                errors, sites = self._floats.step(draft.carried, self._floats.colours(turns), draft.carried)
                values = self._value(errors)
                if values.max() <= draft.value + _NOISE:
                    break
                draft = draft.with_worst(
                    self._wishing(turns[values.argmax()], sites[values.argmax()]), float(values.max())
                )
        return draft

    def _replayed(self, draft: _Painting) -> Image:
        at = (len(draft.turns) - 1, draft.column) if self._aim.of_carried else None
        return self._scanned(Scan(self._stepper, len(draft.turns[0])), draft.turns, at)

    def worst_image(self, bound_squared: Number | None) -> Image:
        """The worst one that is found. One pixel is not rounded if that gains much, or meets the bound.

        A single pixel often meets a bound that larger images only approach.
        """
        draft = self._tuned(self._grown(), whole=True)
        image = self._replayed(draft)
        single = self._draft(self._greedy(np.ones((1, len(draft.carried)))), PixelGrid(self._taps, 1, 1))
        for other in (single, draft) if self.is_rounded else (single,):
            if (tuned := self._tuned(other, whole=False)).value > draft.value:
                finer = self._replayed(tuned)
                square, known = (NORM.value(to_vector(each.error)) for each in (finer, image))
                image = finer if square == bound_squared or square > _WORTH_A_FRACTION * known else image
        return image

    def image_past_aim(self, *, is_patient: bool = True) -> Image | None:
        """One that floats take past the aim. Its exact error may still fall short."""
        draft = self._grown() if is_patient else self._grown(least=0)
        if self._aim.of_carried:
            return self._engaging(draft) if self._is_met(draft) else None
        draft = self._tuned(draft, whole=self._whole)
        return self._replayed(draft) if self._is_met(draft) else None

    def _flat_drafts(self, most_pixels: int) -> Iterator[_Painting]:
        """Ever larger ones, of the colours that did best in a trial, until two sizes gain too little."""
        grids = [grid for grid in self._grids(most_pixels) if grid.height * grid.width > _TRIAL_PIXELS]
        for policy in (own for own in self._finalists if not own.directions.any()):
            values = [-np.inf] * 2
            for grid in grids:
                draft = self._draft(policy, grid)
                if draft.value <= values[-2] + self._price(draft) * abs(draft.value):
                    break
                values.append(draft.value)
                yield self._tuned(draft, whole=True)

    def _price(self, draft: _Painting) -> float:
        return _GAIN_FOR_A_PIXEL * len(draft.turns) * len(draft.turns[0]) * len(draft.carried)

    def flat_image(self, known: Number, enough: Number, most_pixels: int) -> Image | None:
        """One whose squared error is well above that known. Any above `enough` will do."""
        best, (least, most) = None, (self._floats.size(NORM, square) for square in (known, enough))
        for draft in self._flat_drafts(most_pixels):
            if (worth := draft.value * (1 - self._price(draft))) > least:
                best, least = draft, worth
                if draft.value > most:
                    break
        return self._replayed(best) if best else None

    def flat_past_aim(self, most_pixels: int) -> Image | None:
        draft = next(filter(self._is_met, self._flat_drafts(most_pixels)), None)
        return self._replayed(draft) if draft else None

    def following(self, exact: Image) -> Image:
        """Each pixel takes the whole colour that brings its error nearest to that in the exact image."""
        members = {member.name: member for member in self._members}
        leader, scan = Scan(self._stepper, exact.width), Scan(self._stepper, exact.width)

        @cache
        def choices(pixel: Step) -> tuple[Given, list[Turn], Colours]:
            x = to_vector(pixel.x)
            turns = self._gamuts[members[pixel.set]].around(x) or self._turns
            return Given(pixel.set, x, to_vector(pixel.y)), turns, self._floats.colours(turns)

        def turn(pixel: Step) -> Turn:
            given, turns, colours = choices(pixel)
            carried, aim = self._floats.lengths([scan.carried, leader.step(given).error])
            errors, sites = self._floats.step(carried, colours, aim)
            best = np.square(errors - aim).sum(axis=1).argmin()
            return self._wishing(turns[best], sites[best])

        return self._scanned(scan, (map(turn, row) for row in exact.rows))

    def painted(self, turns: Sequence[Sequence[Turn]]) -> Image:
        return self._scanned(Scan(self._stepper, len(turns[0])), turns)

    def nearest_to_aim(self) -> Image:
        """Past it, if one is found."""
        return self._replayed(self._tuned(self._grown(), whole=True))

    def _scanned(
        self, scan: Scan, turns: Iterable[Iterable[Turn]], at: tuple[int, int] | None = None
    ) -> Image:
        """It shows the pixel `at`, or the worst: floats and exact numbers may have parted at a tie."""
        rows, steps = [], cache(Turn.step)
        worst = (-np.inf, (0, 0), zero(self._stepper.problem.dimension))
        for i, line in enumerate(turns):
            taken = [(turn, scan.step(turn)) for turn in line]
            rows.append(tuple(steps(turn, state.setpoint) for turn, state in taken))
            values = self._value(self._floats.lengths(state.error for _, state in taken))
            j = at[1] if at else int(values.argmax())
            if i == at[0] if at else values[j] > worst[0]:
                worst = values[j], (i, j), taken[j][1].error
        self._effort.spent += _SECONDS_A_PIXEL * len(rows) * len(rows[0])
        return Image(tuple(rows), worst[1], to_point(worst[2]))

    def _engaging(self, draft: _Painting) -> Image | None:
        """With a colour for the worst pixel at which a clamp changes a value."""
        scan = Scan(self._stepper, len(draft.turns[0]))
        for turn in chain(*draft.turns[:-1], draft.turns[-1][: draft.column]):
            scan.step(turn)
        carried = scan.carried
        for axis in signed_axes(len(carried)):
            turn = farthest_turn(self._members, axis)
            if self._stepper.answer(carried, turn).engaged:
                return self._replayed(draft.with_worst(turn, draft.value))
        return None


def images_past(problem: Problem, aim: Aim, most_pixels: int, effort: Effort) -> Iterator[Image | None]:
    """In whole numbers, which can be saved as a PNG. If that has rounded anything, then without rounding."""
    whole = ImageSearch(problem, aim, most_pixels, effort)
    yield whole.image_past_aim()
    if whole.is_rounded:
        yield ImageSearch(problem, aim, most_pixels, effort, whole=False).image_past_aim()
