"""For each of many directions, a random search for the step that goes farthest along it.

The best steps lie on kinks and ties, where slopes mislead. So each direction keeps its best step, and tries
copies of it and of its neighbours' that are disturbed on all scales at once. The seed is fixed, so results
repeat.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._geometry.vectors import Vector, primitive, to_vector
from ..effort import Effort
from ..numeric.batch import Floats, Indices
from ..numeric.frame import direction
from .shapes import DiscLoop, Points, PolygonalShape, Shape, Shares, along, in_quadrants

NOISE = 1e-12
SECTORS = 16
"""The norm has a row for each, lest the search for it stay at one corner."""
_FIRST_NORMALS, _MOST_NORMALS = 32, 1200
_NORMAL_SIZE = 2**16
_COPIES, _FRESH = 6, 24
"""In each round: disturbed copies for each row, and new steps that are tried for all rows."""
_FAR = 200
_SCALES = (-5.0, -0.3)
"""Of disturbances, as powers of ten."""
_SECONDS_A_ROUND, _SECONDS_A_ROW = 6e-4, 3e-6
"""What `Effort` charges."""


class Rows:
    """What steps are judged by: `normals` of the next state, then the error's axes and its norm by sector."""

    def __init__(self, exact: Sequence[Vector]) -> None:
        floats = {complex(*direction(normal)): normal for normal in map(primitive, exact)}
        self.normals: Points = np.array(sorted(floats, key=np.angle))
        self.exact = [floats[normal] for normal in self.normals]
        self.axes = len(self.normals) + np.arange(4)
        """In the order of `signed_axes`."""
        self.sectors = len(self.normals) + 4 + np.arange(SECTORS)
        sectors = np.exp(2j * np.pi * np.arange(SECTORS) / SECTORS) / np.cos(np.pi / SECTORS)
        self.vectors: Points = np.concatenate([self.normals, [1, -1, 1j, -1j], sectors])

    @classmethod
    def first(cls, loop: DiscLoop) -> "Rows":
        """Evenly all round, and those of the polygons, along which they can rest."""
        hulls = [shape.exact.hull for shape in loop.shapes if isinstance(shape, PolygonalShape)]
        own = [to_vector(normal) for hull in hulls for normal, _ in hull.constraints]
        return cls(
            [*_whole(np.exp(2j * np.pi * np.arange(_FIRST_NORMALS) / _FIRST_NORMALS)), *own[:_MOST_NORMALS]]
        )

    def nearest(self, points: Points) -> Indices:
        """For each point, a normal that has about its direction."""
        return np.searchsorted(np.angle(self.normals), np.angle(points)) % len(self.normals)

    def refined(self, regions: Sequence[Floats], depth: float) -> "Rows":
        """With a normal more wherever a corner of these polygons may jut out by more than the depth."""
        following = np.roll(self.normals, -1)
        angles, is_coarse = np.angle(following / self.normals), np.zeros(len(following), bool)
        for offsets in regions:
            ends = crossings(self.normals, offsets)
            before = np.maximum(along(1j * self.normals, ends - np.roll(ends, 1)), np.finfo(float).eps)
            after = np.roll(before, -1)
            is_coarse |= angles * before * after / (before + after) > depth
        more = _whole((self.normals + following)[is_coarse & (angles > 4 / _NORMAL_SIZE)] / 2)
        return Rows([*self.exact, *more]) if more and len(following) + len(more) <= _MOST_NORMALS else self

    def origins(self, coarser: "Rows") -> Indices:
        """For each row, the same or a near one of those."""
        return np.concatenate([coarser.nearest(self.normals), coarser.axes, coarser.sectors])

    def scores(self, loop: DiscLoop, rows: Indices, shape: Shape, errors: Points, shares: Shares) -> Floats:
        vectors = self.vectors[rows]
        of_error = np.minimum(along(vectors, errors), np.abs(errors))
        if loop.problem.dynamics.state_is_error:
            return of_error
        return np.where(rows < len(self.normals), loop.input_reach(vectors, errors, shape, shares), of_error)

    def pushes(self, rows: Indices, shape: Shape, setpoints: Points, shares: Shares) -> Floats:
        """The most that a step with this setpoint can add along a normal. For other rows it is infinite."""
        vectors = self.vectors[rows]
        return np.where(
            rows < len(self.normals), shape.reach(vectors, shares) - along(vectors, setpoints), np.inf
        )


def _whole(normals: Points) -> list[Vector]:
    return [to_vector((round(a.real * _NORMAL_SIZE), round(a.imag * _NORMAL_SIZE))) for a in normals.tolist()]


def crossings(normals: Points, offsets: Floats) -> Points:
    """Of each line with the next."""
    following = np.roll(normals, -1)
    return np.asarray(
        1j * (np.roll(offsets, -1) * normals - offsets * following) / (following / normals).imag
    )


def touching(normals: Points, offsets: Floats) -> tuple[Points, Floats]:
    """Those of the lines that bound their polygon."""
    while True:
        ends = crossings(normals, offsets)
        is_idle = along(1j * normals, ends - np.roll(ends, 1)) < -NOISE
        is_idle &= ~np.roll(is_idle, 1)  # one of two neighbours at a time, so that a polygon remains
        if not is_idle.any():
            return normals, offsets
        normals, offsets = normals[~is_idle], offsets[~is_idle]


def corners_by_quadrant(ring: Points) -> list[Points]:
    """Those of a polygon's part in each quadrant, apart from zero."""
    edges, found = np.roll(ring, -1) - ring, [ring]
    for axis in (1, 1j):
        off, slopes = (ring / axis).imag, (edges / axis).imag
        meets = off * (off + slopes) < 0
        found.append(axis * ((ring[meets] - edges[meets] * off[meets] / slopes[meets]) / axis).real)
    corners = np.concatenate(found)
    return [corners[own] for own in in_quadrants(corners)]


class Trials(NamedTuple):
    """Steps, as the search varies them."""

    genes: Floats
    """Each is of the order of 1."""

    @property
    def place(self) -> Points:
        """It picks the state."""
        return self.genes[:, 0] + 1j * self.genes[:, 1]

    @property
    def request(self) -> Points:
        """The request is the one that is nearest to this."""
        return self.genes[:, 2] + 1j * self.genes[:, 3]

    @property
    def shares(self) -> Shares:
        return self.genes[:, 4:7].clip(0, 1)

    def pick(self, count: int) -> Indices:
        """One of so many sources of the state."""
        return np.asarray(np.minimum(self.genes[:, 8] * count, count - 1), np.intp)

    @property
    def leaning(self) -> Points:
        """The request, perhaps drawn to the side that the state is picked on, where it tends to do most."""
        return np.asarray(self.request + _FAR * self.genes[:, 7].clip(0, 1) ** 2 * self.place)


Scoring = Callable[[Trials], Callable[[Indices, Indices], Floats]]
"""Takes the steps. What it returns scores some of them, by their index, each on a row."""

_LOW, _HIGH = np.array([-1.5] * 4 + [-0.2] * 3 + [-0.5, 0]), np.array([1.5] * 4 + [1.2] * 3 + [1, 1])
"""Of the genes. A value beyond its range stands for the end, which is so often the best."""


class Swarm:
    """The best step so far for each row, in one shape and from one source of states."""

    def __init__(self, shape: Shape, source: int | None, rows: int, seed: int) -> None:
        """The source is an index that the caller gives a meaning, or None for the start states."""
        self.shape, self.source, self._random = shape, source, np.random.default_rng(seed)
        self.best = self._fresh(rows)

    def _fresh(self, count: int) -> Trials:
        return Trials(self._random.uniform(_LOW, _HIGH, (count, len(_LOW))))

    def improve(self, judge: Scoring, effort: Effort) -> Floats:
        """One round. Returns the scores of `best`."""
        random, count = self._random, len(self.best.genes)
        rows = np.arange(count)
        strides = np.round(
            random.choice((-1, 1), (2, count)) * count ** random.uniform(0, 1, (2, count)) ** 2
        )
        parents = np.vstack([np.tile(rows, (_COPIES - 1, 1)), (rows + strides.astype(int)) % count])
        shape = (len(parents), count, len(_LOW))
        scales = 10 ** random.uniform(*_SCALES, (*shape[:2], 1))
        scales[0] = 0
        noise = random.random(shape) * 4 - 2
        noise[np.abs(noise) > 1] = 0  # half of the genes stay as they are, which helps along a kink
        copies = (self.best.genes[parents] + scales * noise).clip(_LOW, _HIGH).reshape(-1, len(_LOW))
        trials = Trials(np.vstack([copies, self._fresh(_FRESH).genes]))
        score, fresh = judge(trials), len(copies) + np.arange(_FRESH)[:, None]
        own = np.arange(len(copies)).reshape(parents.shape)
        scores = np.vstack([score(own, rows), score(fresh, rows)])
        winners = scores.argmax(axis=0)
        self.best = Trials(
            trials.genes[
                np.where(winners < len(own), winners * count + rows, len(copies) + winners - len(own))
            ]
        )
        effort.spent += _SECONDS_A_ROUND + _SECONDS_A_ROW * count
        return np.asarray(scores[winners, rows])
