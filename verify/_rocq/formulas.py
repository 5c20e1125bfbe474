"""The formulas of Formulas.v. Evidence names their members by place, so both must list them alike."""

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from .._geometry.vectors import Number, Vector, integral, rational

(
    ERROR,
    REQUEST,
    SETPOINT,
    INPUT,
    SEEN,
    CARRIED,
    SQUARE,
    BEFORE,
    AFTER,
    _EARLIER,
    CONDITIONS,
    REQUEST_WEIGHT,
    SETPOINT_WEIGHT,
    _FIRST_TAP,
) = range(14)
"""The blocks, by their `rank` in Prover.v."""
SET, PART, HELD = range(3)
"""The axes of `BEFORE` and `AFTER`."""

Variable = tuple[int, int]
"""A block and an axis. They are ordered as in Prover.v."""
ONE: Variable = (-1, 0)


def tap(index: int) -> int:
    return _FIRST_TAP + 2 * index


def share(index: int) -> int:
    return _FIRST_TAP + 2 * index + 1


class Form(dict[Variable, Number]):
    """A linear form by its coefficients, none of which is zero."""

    def plus(self, factor: Number, other: "Form") -> "Form":
        result = Form(self)
        for variable, coefficient in other.items():
            if total := result.pop(variable, 0) + factor * coefficient:
                result[variable] = total
        return result

    def __add__(self, other: "Form | Number") -> "Form":
        return self.plus(1, form(other))

    def __sub__(self, other: "Form | Number") -> "Form":
        return self.plus(-1, form(other))

    def __mul__(self, factor: Number) -> "Form":
        return Form({variable: factor * c for variable, c in self.items()} if factor else {})

    @property
    def constant(self) -> Number:
        return self.get(ONE, 0)

    @property
    def variables(self) -> list[Variable]:
        return [variable for variable in self if variable != ONE]


def form(value: Form | Number) -> Form:
    return value if isinstance(value, Form) else Form({ONE: rational(value)} if value else {})


def var(block: int, axis: int) -> Form:
    return Form({(block, axis): rational(1)})


def weighted(block: int, coefficients: Iterable[Number]) -> Form:
    """The sum of a block's axes, each with its coefficient."""
    return Form({(block, axis): rational(c) for axis, c in enumerate(coefficients) if c})


def total(forms: Iterable[Form]) -> Form:
    return sum(forms, Form())


class Atom:
    """A form is at most zero, or below it."""

    def __init__(self, form: Form, *, strict: bool) -> None:
        self.form, self.strict = form, strict

    @cached_property
    def scale(self) -> Number:
        """Rocq's row is the form times this, the least that makes it whole."""
        return integral(tuple(self.form.values()))[1]

    @property
    def negation(self) -> "Atom":
        return Atom(self.form * -1, strict=not self.strict)


class IsWhole(NamedTuple):
    """A variable times a factor is a whole number."""

    variable: Variable
    factor: Number


class Priority(IntEnum):
    """The order in which disjunctions are split. It steers the search, and Rocq does not know of it."""

    KIND = 0
    """Of violation."""
    PROMISE = 1
    """Where the promise may follow from the invariant set alone."""
    STRUCTURE = 2
    """Sets, parts and holds. From here up, all cases are taken."""
    CLAMP = 3
    FACE = 4
    """From here on, only a disjunction that the present solution breaks is split."""
    TARGET = 5
    """The rows of a region, one of which a violation breaks."""
    DETAIL = 6


Path = tuple[int, ...]


class Consequence(NamedTuple):
    """An atom whose negation is absurd beside some members of a conjunction."""

    atom: Atom
    multipliers: list[tuple[Path, Number]]
    """Of their forms, where the negation has 1."""
    bounds: Sequence[Path] = ()
    """Those that cancel what the multipliers leave."""


class Digest(NamedTuple):
    """What the search takes from a conjunction in place of all its members, which have too many variables."""

    members: list[Path]
    consequences: list[Consequence]


class _Junction:
    def __init__(self, count: int, member: Callable[[int], "Formula"], *, is_pair: bool = False) -> None:
        self.count, self._member, self.is_pair = count, member, is_pair
        self._known: dict[int, Formula] = {}

    def __getitem__(self, index: int) -> "Formula":
        if index not in self._known:
            self._known[index] = self._member(index)
        return self._known[index]


class Conjunction(_Junction):
    """`All`, or `And` if it is a pair."""

    digest: Callable[[], Digest] | None = None


class Disjunction(_Junction):
    """`Any`, or `Or` if it is a pair."""

    priority = Priority.DETAIL

    @cached_property
    def opening_bounds(self) -> list[tuple[Variable, Number, Number]]:
        """Its first members, as long as they have one variable: that, its coefficient and the constant."""
        bounds = []
        for member in map(self.__getitem__, range(self.count)):
            if not isinstance(member, Atom) or len(variables := member.form.variables) != 1:
                break
            bounds.append((variables[0], member.form[variables[0]], member.form.constant))
        return bounds


Formula = Atom | IsWhole | Conjunction | Disjunction


def at_most(a: Form | Number, b: Form | Number) -> Atom:
    return Atom(form(a) - b, strict=False)


def below(a: Form | Number, b: Form | Number) -> Atom:
    return Atom(form(a) - b, strict=True)


def both(one: Formula, other: Formula) -> Conjunction:
    return Conjunction(2, (one, other).__getitem__, is_pair=True)


def some(count: int, member: Callable[[int], Formula], priority: Priority = Priority.DETAIL) -> Disjunction:
    disjunction = Disjunction(count, member)
    disjunction.priority = priority
    return disjunction


def either(one: Formula, other: Formula, priority: Priority = Priority.DETAIL) -> Disjunction:
    disjunction = some(2, (one, other).__getitem__, priority)
    disjunction.is_pair = True
    return disjunction


def equal(a: Form | Number, b: Form | Number) -> Conjunction:
    return both(at_most(a, b), at_most(b, a))


def truth(value: bool) -> Formula:
    nothing: tuple[Formula, ...] = ()
    return (Conjunction if value else Disjunction)(0, nothing.__getitem__)


def negate(formula: Formula, priority: Priority = Priority.DETAIL) -> Formula:
    if isinstance(formula, Atom):
        return formula.negation
    assert not isinstance(formula, IsWhole), "no formula negates a whole number"
    junction: _Junction = formula

    def member(index: int) -> Formula:
        return negate(junction[index], priority)

    count = formula.count
    negated = (
        some(count, member, priority) if isinstance(formula, Conjunction) else Conjunction(count, member)
    )
    negated.is_pair = formula.is_pair
    return negated


def branch(
    condition: Formula, then: Formula, otherwise: Formula, priority: Priority = Priority.DETAIL
) -> Formula:
    """`If` in Formulas.v."""
    return either(both(condition, then), both(negate(condition), otherwise), priority)


def member_at(formula: Formula, path: Path) -> Formula:
    for index in path:
        assert isinstance(formula, _Junction)
        formula = formula[index]
    return formula


def within(value: Form, interval: Vector) -> Conjunction:
    low, high = interval
    return both(at_most(low, value), at_most(value, high))
