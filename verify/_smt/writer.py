"""Terms as SMT-LIB text."""

from fractions import Fraction

from .._model.exact import text
from .terms import Term

_CONNECTIVES = ("and", "or", "not")


def _symbol(name: str) -> str:
    if not (name.isascii() and name.isidentifier()):
        raise ValueError(f"{name!r} cannot be a name in SMT-LIB")
    return name


def _number(value: Fraction) -> str:
    """In the forms that the linear logics allow as coefficients: 2.0, (- 2.0), (/ 1 2) and (/ (- 1) 2)."""
    numerator, _, denominator = text(abs(value)).partition("/")
    size = numerator if denominator else f"{numerator}.0"
    signed = f"(- {size})" if value < 0 else size
    return f"(/ {signed} {denominator})" if denominator else signed


def _sort(name: str, size: int | None) -> str:
    if size is None:
        return f"(declare-sort {name} 0)"
    return f"(declare-datatype {name} ({' '.join(f'(the{i}_{name})' for i in range(size))}))"


class Writer:
    """Writes formulas, and notes the declarations and the logic that they need."""

    def __init__(self) -> None:
        self.sorts: dict[str, str] = {}
        """Of each free variable, as its position shows."""
        self.logic = "QF_LRA"
        self._functions: dict[str, tuple[str, ...]] = {}
        self.domains: dict[str, None] = {}
        """The uninterpreted sorts."""

    def write(self, term: Term, sort: str = "Bool") -> str:
        if isinstance(term, bool):
            return str(term).lower()
        if isinstance(term, Fraction):
            return _number(term)
        if isinstance(term, str):
            self.sorts[term] = sort
            return _symbol(term)
        name, *parts = term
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
        if self.logic == "QF_LRA" and (name == "/" or (name == "*" and not isinstance(parts[0], Fraction))):
            self.logic = "QF_NRA"
        return f"({name} {' '.join(map(self.write, parts, sorts))})" if parts else str(name)

    def _domain(self, sort: str) -> str:
        self.logic = "ALL"
        if sort not in ("Real", "Bool"):
            self.domains[sort] = None
        return _symbol(sort)

    def declarations(self, size: int | None = None) -> list[str]:
        """With `size`, each uninterpreted sort has just so many elements."""
        return [
            *(_sort(name, size) for name in self.domains),
            *(f"(declare-fun {f} ({' '.join(s[:-1])}) {s[-1]})" for f, s in self._functions.items()),
            *(f"(declare-const {name} {sort})" for name, sort in self.sorts.items()),
        ]
