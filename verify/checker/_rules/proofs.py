"""Invariance without vertices: multipliers show that a move keeps to each inequality of its target.

The variables are v = (s, x, y), and ℓ if the move has it. Take the target's row as a function of v, less the
multiples of rows that hold for the step. If what is left is nowhere negative, neither is the target's row.
What is left is bounded from below over the move's choices, and over a cube around the source.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import repeat
from math import lcm
from operator import add, mul

from .control import Control, Name
from .dynamics import Pattern, side_rows
from .fields import Field, from_to
from .moves import Move
from .patterns import Patterns
from .polyhedra import Point, Polyhedron, Row, integers, over_one_denominator, reduced, slack, sub, unit
from .problem import Problem
from .regions import ByInequalities, Region, read_row

Key = tuple[Region, Name, tuple[Point, ...], Pattern]
"""The source, the set, the least and the greatest setpoint of the move, and the pattern of the clamps."""


class _Affine:
    """An affine map of (s, x, y), from its values at zero and at each unit vector."""

    def __init__(self, at_zero: Point, at_units: Sequence[Point]) -> None:
        columns = [(1, *at_zero), *[(0, *sub(value, at_zero)) for value in at_units]]
        self._columns, self.denominator = over_one_denominator(columns)

    def pulled_back(self, row: Row) -> list[int]:
        """A row on the map's values as a row on v, times the denominator. Its entry for ℓ is zero."""
        return [*[slack(row, column) for column in self._columns], 0]


class _Relation:
    """What a step under one pattern does, as maps of v."""

    def __init__(self, problem: Problem, pattern: Pattern, count: int) -> None:
        d, dynamics = problem.dimension, problem.relaxed
        points = [(0,) * 3 * d, *[unit(axis, 3 * d) for axis in range(3 * d)]]
        outcomes = [dynamics.step(v[:d], v[d : 2 * d], v[2 * d :], pattern, count) for v in points]

        def affine(values: list[Point]) -> _Affine:
            return _Affine(values[0], values[1:])

        self._size = 3 * d
        self.state = affine([outcome.state for outcome in outcomes])
        self._error_and_setpoint = affine(
            [o.error + v[2 * d :] for o, v in zip(outcomes, points, strict=True)]
        )
        unclamped = affine([outcome.unclamped for outcome in outcomes])
        self._clamp_rows = [
            reduced(unclamped.pulled_back(row))
            for index, (side, interval) in enumerate(zip(pattern, dynamics.intervals, strict=True))
            for row in side_rows(side, interval, unit(index, len(pattern)))
        ]

    def guard(self, move: Move) -> Iterator[Row]:
        yield from self._clamp_rows
        with_height = 2 * len(move.ends[0]) + 2
        for row in move.cell:
            pulled = self._error_and_setpoint.pulled_back(row)
            if len(row) == with_height:
                pulled[-1] = row[-1] * self._error_and_setpoint.denominator
            yield reduced(pulled)

    def implies(self, move: Move, rows: Sequence[Point]) -> bool:
        """Whether every step of the move satisfies the rows. Most are its own, but for their scale."""
        missing = set(map(integers, rows))
        for own in self.guard(move):
            if not missing:
                return True
            missing.discard(own)
        if not missing:
            return True
        last = move.factors[-1]
        before = (0,) * (len(move.ends[0]) * len(move.factors))
        choices = [(row[0], *before, *row[1:], 0)[: self._size + 2] for row in last.rows]
        steps = Polyhedron(self._size + 1, choices).cut(list(self.guard(move)))
        return all(map(steps.implies, missing))


class _Proof:
    """One item of `proofs`, read but not yet checked."""

    def __init__(self, field: Field, problem: Problem, regions: Sequence[ByInequalities]) -> None:
        d, clamped = problem.dimension, len(problem.dynamics.intervals)
        self.field = field.only(
            "from", "set", "setpoints", "guard", "to", "multipliers", *["clamp"] * clamped
        )
        self.source = regions[field["from"].whole(0, len(regions) - 1)]
        self.target = None if field["to"].value is None else regions[field["to"].whole(0, len(regions) - 1)]
        pattern = tuple(side.whole(-1, 1) for side in field["clamp"].items()) if clamped else ()
        self.key: Key = self.source, problem.name(field["set"]), tuple(field["setpoints"].points(d)), pattern
        self.guard = [self._guard_row(item, d) for item in field["guard"].items(least=0)]
        self.entries = [self._entry(item) for item in field["multipliers"].items()]
        needed = len(self.target.written_rows) if self.target else 1
        field["multipliers"].require(len(self.entries) == needed, "shape", f"expected {needed} entries")

    @staticmethod
    def _guard_row(field: Field, dimension: int) -> Point:
        if len(field.items()) == 3 * dimension + 2:
            return read_row(field, 3 * dimension + 1)
        return *read_row(field, 3 * dimension), 0

    def _entry(self, field: Field) -> list[int]:
        entry, rows = field.wholes(), len(self.source.written_rows) + len(self.guard)
        if not (len(entry) % 2 and entry[0] and max(entry[1::2], default=0) < rows):
            field.fail("shape", "expected a denominator, then pairs of a row's index and a numerator")
        return entry


def _radius(polytope: Polyhedron) -> Fraction:
    """The greatest absolute value of a coordinate."""
    return max(Fraction(max(map(abs, corner[1:])), corner[0]) for corner in polytope.corners)


def _least(weights: Sequence[int], columns: Sequence[Row]) -> int:
    """The least product of the weights with a point. Each column holds one coordinate of all points."""
    totals: Iterable[int] = repeat(0)
    for weight, column in zip(weights, columns, strict=True):
        totals = map(add, totals, map(mul, column, repeat(weight)))
    return min(totals)


class _Floor:
    """Bounds a row on v from below, over a move's choices and a cube of states."""

    def __init__(self, move: Move, radius: Fraction) -> None:
        self._radius = radius
        self._denominator = lcm(*[ray[0] for factor in move.factors for ray in factor.spanning])
        self._state = place = slice(1, 1 + len(move.ends[0]))
        self._factors = []
        for factor in move.factors:
            place = slice(place.stop, place.stop + factor.ambient_dim)
            points = [[c * (self._denominator // ray[0]) for c in ray[1:]] for ray in factor.spanning]
            self._factors.append((place, list(zip(*points, strict=True))))

    def sign(self, row: list[int]) -> int:
        """A number with the sign of that bound. No row of a guard has ℓ unless the move does."""
        least = row[0] * self._denominator
        for place, columns in self._factors:
            least += _least(row[place], columns)
        by_state = sum(map(abs, row[self._state])) * self._denominator
        return least * self._radius.denominator - by_state * self._radius.numerator


class Proofs:
    """All the proofs of a certificate, found by the move that they name."""

    def __init__(self, field: Field, problem: Problem, regions: Sequence[ByInequalities]) -> None:
        self._field, self._problem = field, problem
        self._by_key: dict[Key, list[_Proof]] = {}
        for item in field.items(least=0):
            proof = _Proof(item, problem, regions)
            self._by_key.setdefault(proof.key, []).append(proof)
        self._unused = set(self._by_key)
        self._whole_rows = {region: over_one_denominator(region.written_rows) for region in regions}
        self._radius = {region: _radius(region.outlines[0]) for region in regions}
        self._relation = cache(lambda pattern, count: _Relation(problem, pattern, count))
        self._goals = cache(self._pulled_rows)
        self._patterns = Patterns(problem.relaxed) if problem.version > 2 else None

    def _pulled_rows(self, target: ByInequalities | None, relation: _Relation) -> tuple[list[list[int]], int]:
        """The target's rows on v, over one denominator. With no target, the row zero."""
        if target is None:
            return [relation.state.pulled_back(())], 1
        rows, denominator = self._whole_rows[target]
        return [relation.state.pulled_back(row) for row in rows], denominator * relation.state.denominator

    def _first_failure(self, proof: _Proof, relation: _Relation, move: Move) -> int | None:
        """The first entry that does not show its row."""
        goals, goal_denominator = self._goals(proof.target, relation)
        source, source_denominator = self._whole_rows[proof.source]
        guard, guard_denominator = over_one_denominator(proof.guard)
        padding = (0,) * (len(goals[0]) - len(source[0]))
        # All three kinds of row are brought to the product of their denominators, by way of the weights.
        rows = [row + padding for row in source] + guard
        scales = [-guard_denominator * goal_denominator] * len(source)
        scales += [-source_denominator * goal_denominator] * len(guard)
        goal_scale = source_denominator * guard_denominator
        floor, least = _Floor(move, self._radius[proof.source]), 0 if proof.target else 1
        for index, (goal, entry) in enumerate(zip(goals, proof.entries, strict=True)):
            cited = entry[1::2]
            weights = [entry[0] * goal_scale, *map(mul, entry[2::2], map(scales.__getitem__, cited))]
            columns = zip(goal, *map(rows.__getitem__, cited), strict=True)
            if floor.sign([sum(map(mul, weights, column)) for column in columns]) < least:
                return index
        return None

    def _fault(
        self, proof: _Proof, relation: _Relation, move: Move, arrival: Control
    ) -> tuple[Field, str] | None:
        if proof.target and arrival not in proof.target.controls:
            return proof.field["to"], "the move leads to another control state"
        if not relation.implies(move, proof.guard):
            return proof.field["guard"], "a row does not follow from the move's own guard"
        if (index := self._first_failure(proof, relation, move)) is not None:
            goal = "that inequality" if proof.target else "that the move cannot be taken"
            return proof.field["multipliers"].items()[index], f"the multipliers do not show {goal}"
        return None

    def require(self, source: Region, control: Control, name: Name) -> None:
        """Each move of the set from this control state needs a proof that holds."""
        fan = self._problem.control.outer(control, name)
        for move in fan.moves:
            arrival = fan.arrival(move.part)
            for pattern in self._problem.dynamics.patterns():
                key = source, name, move.ends, pattern
                if (
                    key not in self._by_key
                    and self._patterns
                    and self._patterns.needs_no_proof(source, move, pattern)
                ):
                    continue
                self._unused.discard(key)
                self._require_one(key, self._relation(pattern, fan.steps), move, arrival)

    def _require_one(self, key: Key, relation: _Relation, move: Move, arrival: Control) -> None:
        source, name, ends, pattern = key
        clamp = f" and the clamp pattern {list(pattern)}" if pattern else ""
        fault: tuple[Field, str] | None = None
        for proof in self._by_key.get(key, ()):
            fault = self._fault(proof, relation, move, arrival)
            if fault is None:
                return
        place, reason = fault or (source.field, "there is no proof")
        place.fail("proof", f"for set {name!r} with the setpoints ", *from_to(ends), f"{clamp}, {reason}")

    def require_all_used(self) -> None:
        for key, proofs in self._by_key.items():
            proofs[0].field.require(
                key not in self._unused, "proof", "there is no such move from that source"
            )
