"""The passage between exact polyhedra and the floats that stand for them."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._geometry.linear import orthogonal_complement, reduced_echelon
from ..._geometry.polyhedron import Polyhedron, Row
from ..._geometry.vectors import Number, Vector, dot, power_of_two_near, rational, sub, unit
from ..._system.relations import AffineMap, Relation
from ..objectives import Objective
from .batch import Floats, Indices

_FLAT = 1e-12
"""An inequality whose unit normal is shorter than this within an affine hull does not bound that hull."""
_FAR = 1e30
"""Beyond any state that floats can follow, and yet within the range of single precision."""


def to_float(number: Number) -> float:
    """What is farther than `_FAR` counts as just so far. A guard out there is still out of the way."""
    return float(min(max(number, -_FAR), _FAR))


def to_floats(numbers: NDArray[Any]) -> Floats:
    """The same for an array of rationals or floats."""
    return np.asarray(np.clip(numbers, -_FAR, _FAR), dtype=float)


def length(vector: Vector) -> Number:
    """A rational close to the norm, however long the numbers are."""
    largest = rational(max(map(abs, vector)))
    return largest and largest * rational(float(np.linalg.norm([float(c / largest) for c in vector])))


def direction(vector: Vector) -> Floats:
    size = length(vector) or 1
    return np.array([float(c / size) for c in vector])


def distinct_rows(rows: NDArray[Any]) -> Indices:
    """The index of the first of each group of equal rows, in the order of their values."""
    return np.unique(rows, axis=0, return_index=True)[1]


class Frame:
    """Orthonormal coordinates on an affine subspace, with `unit` as the unit of length.

    Floats thus stay near 1 whatever the problem's scale, and flat sets have an interior.
    """

    def __init__(self, origin: Vector, directions: Iterable[Vector], unit: Number) -> None:
        self.origin, self.unit = origin, unit
        self.directions = reduced_echelon(directions)[1]
        spanning = np.array([direction(vector) for vector in self.directions]).reshape(-1, len(origin))
        self.basis: Floats = np.linalg.qr(spanning.T)[0]
        """A column for each coordinate."""

    @property
    def affine_dim(self) -> int:
        return len(self.directions)

    @cached_property
    def perpendiculars(self) -> list[Vector]:
        return list(orthogonal_complement(len(self.origin), self.directions).values())

    def shifts(self, vectors: Iterable[Vector]) -> Floats:
        """In the unit, along the problem's own axes."""
        return np.array([[to_float(c / self.unit) for c in v] for v in vectors]).reshape(-1, len(self.origin))

    def points(self, vectors: Iterable[Vector]) -> Floats:
        """From the origin, in the unit, along the problem's axes. Times `basis`, they are coordinates."""
        return self.shifts(sub(vector, self.origin) for vector in vectors)

    def exact_shift(self, shift: Floats) -> Vector:
        return tuple(rational(c) * self.unit for c in shift.tolist())

    def offset(self, row: Row) -> float:
        """How far from the origin an inequality's border lies, along its unit normal."""
        a, b = row
        return to_float((b - dot(a, self.origin)) / length(a) / self.unit)

    def exact_offset(self, normal: Vector, offset: float) -> Number:
        return rational(offset) * self.unit * length(normal) + dot(normal, self.origin)


def size_of(frame: Frame, objective: Objective, value: Number) -> float:
    """A value of an objective as the floats measure it: a length in the frame's unit."""
    if objective.direction is None:
        return sqrt(to_float(max(value, 0) / frame.unit**2))
    return to_float(value / frame.unit)


class FloatFactor(NamedTuple):
    frame: Frame
    vertices: Floats
    """In the coordinates of the frame, as are the inequalities."""
    normals: Floats
    offsets: Floats


class FloatRelation(NamedTuple):
    """The guard and the factors of a relation, over v: the coordinates of the state in its frame,
    then those of each factor in its own.
    """

    normals: Floats
    offsets: Floats
    guard_rows: list[int]
    """Which rows of the exact guard the first inequalities stand for. The others bound the factors."""
    guard_lengths: list[Number]
    """What each of those rows was divided by."""
    choices: Floats
    """The vertices of the product of the factors."""
    origin: Vector
    basis: Floats
    """The state and the choice are origin + basis·v, times the unit."""


class FloatMap(NamedTuple):
    """v goes to matrix·v + constant."""

    matrix: Floats
    constant: Floats


class Converter:
    """Brings relations into floats. Many of them share factors, which are converted once."""

    def __init__(self, states: Frame) -> None:
        self.states = states
        self._factors: dict[tuple[Vector, ...], FloatFactor] = {}

    def factor(self, polytope: Polyhedron) -> FloatFactor:
        if polytope.vertices not in self._factors:
            first = polytope.vertices[0]
            frame = Frame(first, (sub(vertex, first) for vertex in polytope.vertices), self.states.unit)
            rows = polytope.constraints if frame.affine_dim else ()
            normals = np.array([direction(a) for a, _ in rows]).reshape(-1, len(first)) @ frame.basis
            sizes = np.linalg.norm(normals, axis=1)
            bounding = sizes > _FLAT
            offsets = np.array([frame.offset(row) for row in rows])[bounding] / sizes[bounding]
            self._factors[polytope.vertices] = FloatFactor(
                frame,
                frame.points(polytope.vertices) @ frame.basis,
                normals[bounding] / sizes[bounding, None],
                offsets,
            )
        return self._factors[polytope.vertices]

    def relation(self, relation: Relation) -> FloatRelation:
        factors = [self.factor(factor) for factor in relation.factors]
        frames = [self.states, *(factor.frame for factor in factors)]
        origin: Vector = sum((frame.origin for frame in frames), ())
        basis = _block_diagonal([frame.basis for frame in frames])

        # Rows are scaled exactly before they become floats, since their numbers may be of any size.
        scales = [rational(max(map(abs, a))) or rational(1) for a, _ in relation.guard]
        slacks = [
            (b - dot(a, origin)) / self.states.unit / size
            for (a, b), size in zip(relation.guard, scales, strict=True)
        ]
        scaled = [
            [float(c / size) if c else 0.0 for c in a]
            for (a, _), size in zip(relation.guard, scales, strict=True)
        ]
        rows = np.array(scaled).reshape(len(scales), len(origin)) @ basis
        normals, offsets, guard_rows, guard_lengths = [], [], [], []
        for index, size in enumerate(np.linalg.norm(rows, axis=1).tolist()):
            if size > _FLAT:
                normals.append(rows[index] / size)
                offsets.append(to_float(slacks[index]) / size)
                guard_lengths.append(scales[index] * rational(size))
            elif slacks[index] < 0:  # it is met nowhere in the affine hulls
                normals.append(0 * rows[index])
                offsets.append(-1.0)
                guard_lengths.append(-slacks[index] * scales[index])
            else:
                continue
            guard_rows.append(index)
        no_rows = np.zeros((0, self.states.affine_dim))
        factor_normals = _block_diagonal([no_rows, *(factor.normals for factor in factors)])
        return FloatRelation(
            np.vstack([*normals, factor_normals]),
            np.concatenate([offsets, *(factor.offsets for factor in factors)]),
            guard_rows,
            guard_lengths,
            _product([factor.vertices for factor in factors]),
            origin,
            basis,
        )

    def result(self, relation: FloatRelation, result: AffineMap, origin: Vector) -> FloatMap:
        """A map of the state and the choice, measured from `origin` along the problem's own axes."""
        matrix = np.array([[float(c) for c in row] for row in result.matrix]) @ relation.basis
        return FloatMap(matrix, self.states.shifts([sub(result(relation.origin), origin)])[0])


def state_frame(starts: Sequence[Vector], relations: Sequence[Relation]) -> Frame:
    """The least affine subspace through the first start that holds them all, and that no update leaves."""
    origin = starts[0]
    spreads = [sub(start, origin) for start in starts]
    strides, varied = [], set[tuple[int, int]]()
    for relation in relations:
        first: Vector = sum((factor.vertices[0] for factor in relation.factors), ())
        base = relation.update(origin + first)
        strides.append(sub(base, origin))
        place = 0
        for factor in relation.factors:  # one at a time, and each just once, since most moves share theirs
            end = place + factor.ambient_dim
            if (id(relation.update), id(factor)) not in varied:
                varied.add((id(relation.update), id(factor)))
                others = (first[:place] + vertex + first[end:] for vertex in factor.vertices[1:])
                spreads += [sub(relation.update(origin + choice), base) for choice in others]
            place = end

    directions = reduced_echelon(spreads + strides)[1]
    matrices = {relation.update.matrix for relation in relations} if len(directions) < len(origin) else set()
    for _ in origin:
        mapped = [tuple(dot(row, vector) for row in matrix) for matrix in matrices for vector in directions]
        directions = reduced_echelon([*directions, *sorted(mapped)])[1]
    # A stride to a far clamp says nothing about the scale on which the work is done.
    lengths = sorted(max(map(abs, stride)) for stride in strides)
    typical_stride = lengths[len(lengths) // 4]  # the lower quartile
    width = rational(max(abs(c) for spread in spreads for c in spread) or typical_stride or 1)
    # Where the state never moves, one axis keeps the programs from having no variable.
    return Frame(origin, directions or [unit(len(origin), 0)], power_of_two_near(width))


def _block_diagonal(blocks: Sequence[Floats]) -> Floats:
    whole = np.zeros((sum(block.shape[0] for block in blocks), sum(block.shape[1] for block in blocks)))
    row = column = 0
    for block in blocks:
        whole[row : row + block.shape[0], column : column + block.shape[1]] = block
        row, column = row + block.shape[0], column + block.shape[1]
    return whole


def _product(factors: Sequence[Floats]) -> Floats:
    rows = np.zeros((1, 0))
    for vertices in factors:
        rows = np.hstack([np.repeat(rows, len(vertices), axis=0), np.tile(vertices, (len(rows), 1))])
    return rows


def stacked(arrays: Sequence[Floats], filler: float = 0, width: int = 0) -> Floats:
    """Vectors or matrices of different sizes in one array, whose last axis has at least this width."""
    shape = np.maximum(np.max([array.shape for array in arrays], axis=0), 1)
    shape[-1] = max(shape[-1], width)
    whole = np.full((len(arrays), *shape), float(filler))
    for index, array in enumerate(arrays):
        whole[index][tuple(map(slice, array.shape))] = array
    return whole
