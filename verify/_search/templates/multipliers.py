"""Farkas multipliers: a sum of the inequalities of an arc's source and guard that bounds its next state.

They are the duals of the arc's linear program. Rounded to rationals they leave a tiny residue, which the
margin pays for. Where there is no margin they are solved for exactly. docs/certificates.md has the rule.
"""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from ..._geometry.linear import Equation, orthogonal_complement, solve_sparse
from ..._geometry.polyhedron import Row
from ..._geometry.vectors import Number, Vector, dot, primitive, rational, scale, sub, zero
from ..._system.moves import Move
from ..numeric.batch import Floats, Indices
from ..numeric.frame import Frame, length
from .template import Template

Weights = dict[int, Number]
"""By the index of an inequality: first the facets, then those of the affine hull, then the guard's."""

_USED = 1e-10
"""A smaller dual is taken to be zero."""
_TIED = 1e-9
"""Choices whose scores differ by less, in the frame's unit, are taken to tie."""


def whole(row: Row) -> Row:
    """The same inequality in the least whole numbers."""
    *a, b = primitive((*row[0], row[1]))
    return tuple(a), b


def hull_equations(frame: Frame) -> dict[int, Row]:
    """Of the affine hull, each under a coordinate that it alone has."""
    normals = orthogonal_complement(len(frame.origin), frame.directions)
    return {axis: whole((normal, dot(normal, frame.origin))) for axis, normal in normals.items()}


def both_ways(equations: Mapping[int, Row]) -> list[Row]:
    return [row for a, b in equations.values() for row in ((a, b), (scale(-1, a), -b))]


def _support(move: Move, form: Vector) -> Number:
    """The maximum of a linear form of the choice."""
    total, place = 0, 0
    for factor in move.cell.factors:
        part = form[place : place + factor.ambient_dim]
        total += factor.support(part) if any(part) else 0
        place += factor.ambient_dim
    return total


def push(move: Move, normal: Vector) -> Number:
    """The most that a move adds along a normal that it leaves parallel."""
    form, negated_constant = move.law.next_state.pulled_back((normal, 0))
    return _support(move, form[len(normal) :]) - negated_constant


class Multipliers:
    def __init__(self, template: Template, facets: Mapping[int, Sequence[Row]]) -> None:
        self._template, self._network = template, template.network
        self._equations = hull_equations(self._network.frame)
        self.rows = {node: [*rows, *both_ways(self._equations)] for node, rows in facets.items()}
        self.places = np.cumsum(template.present, axis=1) - 1
        """For each facet, its index among the rows of its node."""
        self.radius: dict[int, Number] = {}
        """For each node, how far from zero a coordinate of its states can be. It prices the residue."""
        self.length = cache(length)
        self.guard = cache(self._guard)

    def _guard(self, move: int) -> tuple[list[Row], list[Number]]:
        """The rows that the programs use, and what each is divided by there."""
        floats = self._network.moves.each[move]
        exact = [floats.exact.relation.guard[index] for index in floats.relation.guard_rows]
        rows = list(map(whole, exact))
        factors = [
            next(rational(new, old) for new, old in zip((*a, b), (*c, d), strict=True) if old)
            for (a, b), (c, d) in zip(rows, exact, strict=True)
        ]
        return rows, [
            factor * size for factor, size in zip(factors, floats.relation.guard_lengths, strict=True)
        ]

    def _used(self, arc: int, basis: Indices, duals: Floats, least: float) -> list[tuple[int, float, Number]]:
        """Of a program's duals, those on facets and guards: the index, the dual, and the row's divisor."""
        batch, source = self._template.batch, self._network.sources[arc]
        rows = self.rows[source]
        divisors = self.guard(self._network.arc_moves[arc])[1]
        used = []
        for row, dual in zip(basis.tolist(), duals.tolist(), strict=True):
            if dual > least and row >= batch.first_shared:
                place = int(self.places[source, row - batch.first_shared])
                used.append((place, dual, self.length(rows[place][0])))
            elif dual > least and 0 <= row - batch.first_own < len(divisors):
                used.append((len(rows) + row - batch.first_own, dual, divisors[row - batch.first_own]))
        return used

    def rounded(self, arc: int, size: Number, basis: Indices, duals: Floats, precision: float) -> Weights:
        """For a row of this length. Each multiplier is off by at most `precision`, as a dual."""
        used = self._used(arc, basis, duals, 0)
        if not used:
            return {}
        finest = max(divisor for _, _, divisor in used) / (size * rational(precision))
        denominator = rational(2) ** max(
            finest.numerator.bit_length() - finest.denominator.bit_length() + 1, 0
        )
        scaled = size * denominator
        weights = {
            index: round(rational(dual) * scaled / divisor) / denominator for index, dual, divisor in used
        }
        return {index: weight for index, weight in weights.items() if weight}

    def exact(self, arc: int, target: Row, basis: Indices, duals: Floats) -> Weights | None:
        """Multipliers on the same rows that leave no residue, and keep the best choices tied."""
        move, size = self._move(arc), self.length(target[0])
        rough = {
            index: rational(dual) * size / divisor
            for index, dual, divisor in self._used(arc, basis, duals, _USED)
        }
        form, d = move.law.next_state.pulled_back(target)[0], len(target[0])
        normals = {index: self._padded(arc, index, len(form))[0] for index in rough}
        score = self._remainder(arc, target, rough)[0]

        flat_along = [vector + zero(len(form) - d) for vector in self._network.frame.directions]
        place = d
        for factor in move.cell.factors:
            scores = {vertex: dot(score[place:], vertex) for vertex in factor.vertices}
            least = max(scores.values()) - size * self._network.frame.unit * rational(_TIED)
            first, *others = (vertex for vertex in scores if scores[vertex] >= least)
            flat_along += [zero(place) + sub(other, first) for other in others]
            place += factor.ambient_dim
        equations: list[Equation] = [
            ({index: c for index, normal in normals.items() if (c := dot(normal, vector))}, dot(form, vector))
            for vector in flat_along
        ]
        weights = solve_sparse(equations)
        if weights is None or any(weight < 0 for weight in weights.values()):
            return None
        return {index: weight for index, weight in weights.items() if weight}

    def completed(self, arc: int, target: Row, weights: Weights) -> Weights:
        """With multipliers on the equations of the affine hull, which the programs do without."""
        if not self._equations:
            return weights
        residue, completed = self._remainder(arc, target, weights)[0], dict(weights)
        first = len(self.rows[self._network.sources[arc]]) - 2 * len(self._equations)
        for place, (axis, (normal, _)) in enumerate(self._equations.items()):
            if residue[axis]:
                index = first + 2 * place + int(residue[axis] < 0)
                completed[index] = rational(abs(residue[axis]), normal[axis])
        return completed

    def leave_a_residue(self, arc: int, target: Row, weights: Weights) -> bool:
        return any(self._remainder(arc, target, weights)[0][: len(target[0])])

    def excess(self, arc: int, target: Row, weights: Weights) -> Number:
        """By how much the next state may break an inequality, as far as these multipliers show."""
        form, allowed = self._remainder(arc, target, weights)
        d = len(target[0])
        residue = sum(map(abs, form[:d]))
        price = residue and residue * self.radius[int(self._network.sources[arc])]
        return _support(self._move(arc), form[d:]) + price - allowed

    def _move(self, arc: int) -> Move:
        move: Move = self._network.moves.each[self._network.arc_moves[arc]].exact
        return move

    def _padded(self, arc: int, index: int, width: int) -> Row:
        rows = self.rows[self._network.sources[arc]]
        if index >= len(rows):
            return self.guard(self._network.arc_moves[arc])[0][index - len(rows)]
        a, b = rows[index]
        return a + zero(width - len(a)), b

    def _remainder(self, arc: int, target: Row, weights: Weights) -> Row:
        form, allowed = self._move(arc).law.next_state.pulled_back(target)
        for index, weight in weights.items():
            a, b = self._padded(arc, index, len(form))
            form, allowed = sub(form, scale(weight, a)), allowed - weight * b
        return form, allowed


def conflict_duals(template: Template, move: int, basis: Indices, conflict: int) -> tuple[Indices, Floats]:
    """For an infeasible program: inequalities, and weights with which they add up to a contradiction."""
    rows = np.append(basis, conflict)
    normals = template.batch.normals(rows, np.array(move))
    return rows, np.append(np.maximum(np.linalg.lstsq(normals[:-1].T, -normals[-1], rcond=None)[0], 0), 1)
