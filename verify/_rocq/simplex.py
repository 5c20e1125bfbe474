"""Decides whether some rows have a solution, exactly, and gives multipliers if they have none.

It is the dual simplex method for many rows in few variables. The basis survives from one question to the
next, which differ in a few rows. PPL gives no multipliers, and HiGHS no exact ones.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from math import inf

import numpy as np

from .._geometry.vectors import Number, rational
from .formulas import ONE, Form, Variable
from .proofs import KnownFact

_ZERO = rational(0)
_FLOAT_NOISE = 1e-9
"""A row that floats find within this share of its terms from its border is tested exactly."""
_QUICK_PIVOTS = 50
"""After so many, Bland's rule takes over, which is slower and always ends."""

Value = tuple[Number, Number]
"""A number and a multiple of an infinitesimal, by which strict rows are met."""


@dataclass(eq=False, slots=True)
class ReducedRow:
    """A fact's form, after some equalities were substituted into it."""

    form: Form
    fact: KnownFact
    through: frozenset[KnownFact]
    """Both sides of each of those equalities."""
    margin: Number
    """The form is at most minus so many infinitesimals. A strict row has 1."""

    @classmethod
    def of(cls, fact: KnownFact) -> "ReducedRow":
        return cls(fact.atom.form, fact, frozenset(), int(fact.atom.strict))


class Solution:
    """Variables that it does not list are zero."""

    def __init__(self, values: dict[Variable, Value]) -> None:
        self.values = values

    def value_of(self, form: Form) -> Value:
        real = small = _ZERO
        for variable, coefficient in form.items():
            if value := self.values.get(variable):
                real += coefficient * value[0]
                if value[1]:
                    small += coefficient * value[1]
        return real, small

    def excess(self, form: Form, margin: Number) -> Value | None:
        real, small = self.value_of(form)
        excess = real, small + margin
        return excess if excess > (0, 0) else None


def _float(number: Number) -> float:
    try:
        return float(number)
    except OverflowError:
        return inf if number > 0 else -inf


class DualSimplex:
    """Its point is where all rows of the basis are tight. One that is no longer asked about stays in the
    basis as a mere coordinate, which may move either way."""

    def __init__(self, rows: Sequence[ReducedRow]) -> None:
        self.rows, self._own = rows, set(rows)
        self.point = Solution({ONE: (rational(1), _ZERO)})
        self._basis: list[ReducedRow | None] = []
        self._costs: list[float] = []
        """The dual solution of some objective. It keeps the pivots from wandering."""
        self._rates: dict[Variable, dict[int, Number]] = {}
        """How each variable changes with the value of each row of the basis."""
        self._columns = sorted({variable for row in rows for variable in row.form})
        places = {variable: place for place, variable in enumerate(self._columns)}
        self._matrix = np.zeros((len(rows), len(places)))
        for line, row in zip(self._matrix, rows, strict=True):
            longest = max(abs(row.form[variable]) for variable in row.form.variables)
            for variable, coefficient in row.form.items():
                line[places[variable]] = _float(coefficient / longest)
        self._sizes = np.abs(self._matrix)

    def _suspects(self, *, in_order: bool) -> Iterator[ReducedRow]:
        """Among them are all of its own rows that the point breaks, the worst first."""
        if in_order or not self.rows:
            return iter(self.rows)
        values = self.point.values
        point = np.array([_float(values[v][0]) if v in values else 0.0 for v in self._columns])
        with np.errstate(all="ignore"):
            excess = self._matrix @ point
            doubtful = np.flatnonzero(~(excess < -_FLOAT_NOISE * (self._sizes @ np.abs(point))))
        return (self.rows[index] for index in doubtful[np.argsort(-excess[doubtful])].tolist())

    def _broken(self, more: Sequence[ReducedRow], *, in_order: bool) -> tuple[ReducedRow, Value] | None:
        def candidates() -> Iterator[ReducedRow]:
            yield from reversed(more)
            yield from self._suspects(in_order=in_order)

        for row in candidates():
            if row not in self._basis and (excess := self.point.excess(row.form, row.margin)):
                return row, excess
        return None

    def _in_basis(self, form: Form) -> dict[int, Number]:
        rates: dict[int, Number] = {}
        for variable in form.variables:
            if variable not in self._rates:
                self._rates[variable] = {len(self._basis): rational(1)}
                self._basis.append(None)
                self._costs.append(0.0)
            coefficient = form[variable]
            for place, rate in self._rates[variable].items():
                rates[place] = rates.get(place, 0) + coefficient * rate
        return {place: rate for place, rate in rates.items() if rate}

    def _pivot(self, row: ReducedRow, excess: Value, rates: dict[int, Number], place: int) -> None:
        own, values = rates[place], self.point.values
        for variable, line in self._rates.items():
            if (rate := line.pop(place, None)) is None:
                continue
            rate /= own
            real, small = values.get(variable, (_ZERO, _ZERO))
            values[variable] = real - rate * excess[0], small - rate * excess[1]
            for other, coefficient in rates.items():
                if other != place and (changed := line.pop(other, 0) - rate * coefficient):
                    line[other] = changed
            line[place] = rate
        self._basis[place] = row

    def _cheapest(self, rates: dict[int, Number], places: Collection[int]) -> int:
        """The dual ratio test, in floats."""
        floats = {place: _float(rate) for place, rate in rates.items()}
        ratios = {place: self._costs[place] / floats[place] if floats[place] else inf for place in places}
        leaving = min(places, key=ratios.__getitem__)
        for place, rate in floats.items():
            self._costs[place] -= ratios[leaving] * rate
        self._costs[leaving] = ratios[leaving]
        return leaving

    def conflict(self, more: Sequence[ReducedRow]) -> list[tuple[ReducedRow, Number]] | None:
        """Rows, of its own and these, whose weighted sum is absurd. If there are none, `point` solves all."""
        asked, order = set(more), None
        for pivots in count():
            if pivots == _QUICK_PIVOTS:
                order = {row: rank for rank, row in enumerate([*reversed(more), *self.rows])}
            if (broken := self._broken(more, in_order=order is not None)) is None:
                return None
            row, excess = broken
            rates = self._in_basis(row.form)
            tight = {p: own for p in rates if (own := self._basis[p]) and (own in asked or own in self._own)}
            if free := [place for place in rates if place not in tight]:
                place = free[0]
                self._costs[place] = 1 / (abs(_float(rates[place])) or 1)
            elif not (slack := [place for place, rate in rates.items() if rate > 0]):
                return [(row, rational(1)), *((tight[place], -rate) for place, rate in rates.items())]
            elif order is None:
                place = self._cheapest(rates, slack)
            else:
                place = min((order[tight[place]], place) for place in slack)[1]
            self._pivot(row, excess, rates, place)
        raise AssertionError
