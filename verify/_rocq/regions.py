"""A certificate's invariant set as the regions of Bounds.v, which take every step one at a time."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import primitive, to_vector
from ..checker._rules import polyhedra
from ..checker._rules.conclusions import Conclusions
from ..checker._rules.control import Control, Hold
from ..checker._rules.grids import BySegments
from ..checker._rules.polygons import spanned
from ..checker._rules.regions import Region
from .formulas import HELD, PART, SET
from .loop import StatedLoop
from .prover import TooLongError

STATUS_AXES = 3
Rows = list[tuple[int, ...]]
"""Each has a constant, then coefficients of the set, the part and the steps held, then those of the state."""

_NO_PART = -1
MAX_HELD_REGIONS = 1000
"""Each region is held against every other, so the proof grows with the square of their number."""


def _between(axis: int, low: int | None, high: int | None, dimension: int) -> Rows:
    def row(sign: int, end: int) -> tuple[int, ...]:
        return (-sign * end, *(sign * (i == axis) for i in range(STATUS_AXES + dimension)))

    return [row(sign, end) for sign, end in ((-1, low), (1, high)) if end is not None]


def _of_piece(piece: polyhedra.Polyhedron) -> Rows:
    return [(-room, *[0] * STATUS_AXES, *(-c for c in normal)) for room, *normal in piece.rows]


def _ranges(indices: Iterable[int]) -> Iterator[tuple[int, int]]:
    for _, run in groupby(enumerate(sorted(set(indices))), key=lambda pair: pair[1] - pair[0]):
        together = [index for _, index in run]
        yield together[0], together[-1]


def _over_ranges_of_parts(regions: Iterable[Rows], dimension: int) -> Iterator[Rows]:
    """Joins regions that differ only in their part. Each begins with two rows on the set, and two on that."""
    parts: dict[tuple[tuple[int, ...], ...], list[int]] = {}
    for rows in regions:
        parts.setdefault((*rows[:2], *rows[4:]), []).append(rows[2][0])
    for others, own in parts.items():
        for first, last in _ranges(own):
            yield [*others[:2], *_between(PART, first, last, dimension), *others[2:]]


class _RegionRows:
    def __init__(self, loop: StatedLoop, shown: Conclusions) -> None:
        self._loop, self._shown, self._problem, self._d = loop, shown, shown.problem, loop.dimension

    def _status(self, control: Control, hold: Hold) -> Rows:
        s = self._loop.index[control.name]
        k = self._loop.sets[s].parts.index(tuple(map(to_vector, hold.part)))
        return _between(SET, s, s, self._d) + _between(PART, k, k, self._d)

    def _places(self, region: Region) -> Iterator[Rows]:
        """The rows on the status, for each range of its control states."""
        if self._problem.control.has_holds:
            for control in region.controls:
                assert control.hold
                steps = control.hold.steps
                yield self._status(control, control.hold) + _between(HELD, steps, steps, self._d)
            return
        after_a_step = [] if self._holds_starts else _between(PART, 0, None, self._d)
        for first, last in _ranges(self._loop.index[control.name] for control in region.controls):
            sets = _between(SET, first or None, last if last + 1 < len(self._loop.sets) else None, self._d)
            yield sets + after_a_step + _between(HELD, None, 0, self._d)

    @property
    def _holds_starts(self) -> bool:
        """Whether a run may begin as if a step had led to its first state."""
        return self._problem.regions_hold_starts and not self._problem.control.restricts_order

    def _starts(self) -> Iterator[Rows]:
        status = _between(PART, _NO_PART, _NO_PART, self._d) + _between(HELD, 0, 0, self._d)
        if not self._loop.is_persistent:
            yield from (status + _of_piece(piece) for piece in self._problem.initial)
            return
        for name, s in self._loop.index.items():
            yield from (
                _between(SET, s, s, self._d) + status + _of_piece(own) for own in self._problem.starts(name)
            )

    def _inside_hold(self, control: Control, *, by_hulls: bool) -> Iterator[Rows]:
        """The steps that one move of the certificate passes over."""
        states, skipped = self._shown.states, self._problem.control.skipped(control)
        if not skipped:
            return
        if states is None:
            raise TooLongError
        assert control.hold
        hold, status = control.hold, self._status(control, control.hold)
        if by_hulls:
            for piece in states.written[control]:
                ends = (
                    to_vector((hold.steps - done, *vertex))
                    for done in (skipped[0], skipped[-1])
                    for vertex in states.after_held(control, piece, done).vertices
                )
                rows = (primitive((-bound, *normal)) for normal, bound in Polyhedron.hull(ends).constraints)
                yield status + [(int(c), 0, 0, *map(int, normal)) for c, *normal in rows]
            return
        if len(skipped) > MAX_HELD_REGIONS:
            raise TooLongError
        for done in skipped:
            left = _between(HELD, hold.steps - done, hold.steps - done, self._d)
            for piece in states.written[control]:
                yield status + left + _of_piece(states.after_held(control, piece, done))

    def listed(self, *, by_hulls: bool) -> list[Rows]:
        regions: list[Rows] = []
        for region in self._shown.regions:
            pieces = (region.listed or []) if isinstance(region, BySegments) else region.pieces
            if by_hulls and isinstance(region, BySegments):
                pieces = [spanned([ray for piece in pieces for ray in piece.spanning])]
            if self._loop.kernel:
                return list(map(_of_piece, pieces))
            regions += [place + _of_piece(piece) for place in self._places(region) for piece in pieces]
        if not any(isinstance(region, BySegments) for region in self._shown.regions):
            at_once = by_hulls and self._problem.dynamics.carry == 1
            for control in dict.fromkeys(own for region in self._shown.regions for own in region.controls):
                regions += self._inside_hold(control, by_hulls=at_once)
        if by_hulls and self._problem.control.has_holds:
            regions = list(_over_ranges_of_parts(regions, self._d))
        return regions if self._holds_starts else [*regions, *self._starts()]


def candidates(loop: StatedLoop, shown: Conclusions) -> Iterator[Sequence[Rows]]:
    """The last is the certificate's own set. Before it may come one that is quicker to check, if it works:
    with one region for the points of a grid, for the steps of a hold, and for neighbouring parts."""
    regions = _RegionRows(loop, shown)
    yield (by_hulls := regions.listed(by_hulls=True))
    if (own := regions.listed(by_hulls=False)) != by_hulls:
        yield own
