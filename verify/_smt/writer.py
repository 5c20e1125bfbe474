"""Terms as SMT-LIB text."""

from fractions import Fraction
from math import lcm

from .._model.exact import text
from .terms import Term, Whole, compare, every, total

_CONNECTIVES = ("and", "or", "not")
_RELATIONS = ("<", "<=", "=")


def _symbol(name: str) -> str:
    if not (name.isascii() and name.isidentifier()):
        raise ValueError(f"{name!r} cannot be a name in SMT-LIB")
    return name


def _number(value: Fraction, *, beside_integers: bool) -> str:
    """In the forms that the linear logics allow as coefficients: 2.0, (- 2.0), (/ 1 2) and (/ (- 1) 2).

    In a logic with integers, 1 and 2 are no real numbers, so a half is (/ 1.0 2.0).
    """
    numerator, _, denominator = text(abs(value)).partition("/")
    size = numerator if denominator and not beside_integers else f"{numerator}.0"
    denominator += ".0" if denominator and beside_integers else ""
    signed = f"(- {size})" if value < 0 else size
    return f"(/ {signed} {denominator})" if denominator else signed


def _integer(value: Fraction) -> str:
    assert value.denominator == 1
    return f"(- {text(-value)})" if value < 0 else text(value)


def _denominator(term: Term) -> int | None:
    """A factor that makes a linear term whole, and each of its parts. None if it has a real variable."""
    match term:
        case Fraction():
            return term.denominator
        case Whole() | ("floor", _):
            return 1
        case ("*", Fraction() as factor, rest):
            return (own := _denominator(rest)) and own * factor.denominator
        case ("+", *parts) | ("ite", _, *parts):
            common = 1
            for part in parts:
                if (own := _denominator(part)) is None:
                    return None
                common = lcm(common, own)
            return common
    return None


def _has_variable(term: Term) -> bool:
    """Outside of conditions."""
    match term:
        case ("+" | "*", *parts) | ("ite", _, *parts):
            return any(map(_has_variable, parts))
    return not isinstance(term, Fraction)


def _sort(name: str, size: int | None) -> str:
    if size is None:
        return f"(declare-sort {name} 0)"
    return f"(declare-datatype {name} ({' '.join(f'(the{i}_{name})' for i in range(size))}))"


class Writer:
    """Writes formulas, and notes the declarations and the logic that they need.

    Comparisons without a real variable are written in integers, in which solvers can round their bounds.
    """

    def __init__(self, *, has_integers: bool = False) -> None:
        """Only strict readers need to be told `has_integers`, and z3 is none."""
        self._has_integers = has_integers
        self.sorts: dict[str, str] = {}
        """Of each free variable, as its position shows."""
        self._logic = "QF_LRA"
        self._floors: dict[Term, Whole] = {}
        self._definitions: list[str] = []
        self._functions: dict[str, tuple[str, ...]] = {}
        self.domains: dict[str, None] = {}
        """The uninterpreted sorts."""

    @property
    def logic(self) -> str:
        sorts = set(self.sorts.values())
        if "Int" not in sorts:
            return self._logic
        return "QF_LIRA" if "Real" in sorts else "QF_LIA"

    def write(self, term: Term, sort: str = "Bool") -> str:
        if isinstance(term, bool):
            return str(term).lower()
        if isinstance(term, Fraction):
            return _number(term, beside_integers=self._has_integers)
        if isinstance(term, Whole) or term[0] == "floor":
            return f"(to_real {self._in_integers(term, Fraction(1))})"
        if isinstance(term, str):
            self.sorts[term] = sort
            return _symbol(term)
        name, *parts = term
        if name in _RELATIONS and (factor := _denominator(("+", *parts))) and any(map(_has_variable, parts)):
            return f"({name} {' '.join(self._in_integers(part, Fraction(factor)) for part in parts)})"
        if name == "bound":
            return _symbol(parts[0])
        if name == "forall":
            variables = " ".join(f"({_symbol(v)} {self._domain(s)})" for v, s in parts[0])
            return f"(forall ({variables}) {self.write(parts[1])})"
        if name == "call":
            name, signature, *parts = parts
            self._functions[_symbol(name)] = tuple(map(self._domain, signature))
            sorts = signature[:-1]
        elif name == "ite":
            sorts = ["Bool", sort, sort]
        else:
            sorts = ["Bool" if name in _CONNECTIVES else "Real"] * len(parts)
        if self._logic == "QF_LRA" and (name == "/" or (name == "*" and not isinstance(parts[0], Fraction))):
            self._logic = "QF_NRA"
        return f"({name} {' '.join(map(self.write, parts, sorts))})" if parts else str(name)

    def _in_integers(self, term: Term, factor: Fraction) -> str:
        """The term times a multiple of its denominator."""
        match term:
            case Fraction():
                return _integer(factor * term)
            case ("*", multiple, rest):
                return self._in_integers(rest, factor * multiple)
            case ("+", *parts):
                return f"(+ {' '.join(self._in_integers(part, factor) for part in parts)})"
            case ("ite", condition, a, b):
                branches = " ".join(self._in_integers(branch, factor) for branch in (a, b))
                return f"(ite {self.write(condition)} {branches})"
            case ("floor", value):
                term = self._floor(value)
        assert isinstance(term, Whole)
        self.sorts[term] = "Int"
        return _symbol(term) if factor == 1 else f"(* {_integer(factor)} {_symbol(term)})"

    def _floor(self, value: Term) -> Whole:
        """A variable that is defined to be it, as the linear logics have no division."""
        if value not in self._floors:
            name = self._floors[value] = Whole(f"quotient{len(self._floors) + 1}")
            limits = [compare(name, "<=", value), compare(value, "<", total([name, Fraction(1)]))]
            self._definitions.append(f"(assert {self.write(every(limits))})")
        return self._floors[value]

    def _domain(self, sort: str) -> str:
        self._logic = "ALL"
        if sort not in ("Real", "Bool"):
            self.domains[sort] = None
        return _symbol(sort)

    def declarations(self, size: int | None = None) -> list[str]:
        """With `size`, each uninterpreted sort has just so many elements."""
        return [
            *(_sort(name, size) for name in self.domains),
            *(f"(declare-fun {f} ({' '.join(s[:-1])}) {s[-1]})" for f, s in self._functions.items()),
            *(f"(declare-const {name} {sort})" for name, sort in self.sorts.items()),
            *self._definitions,
        ]
