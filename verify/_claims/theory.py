"""The symbols that a claim file declares with `given`, and the abbreviations that it makes with `define`."""

import ast
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from .._formats.fields import shown
from .._formats.limits import DIMENSION, at_most
from .._model.errors import InputError
from .._smt import terms
from .._smt.terms import Term
from .._symbolic import grammar
from .language import Reader, function
from .values import (
    COORDINATES,
    REAL,
    SET,
    TRUTH,
    VECTOR,
    Algebra,
    Members,
    Mismatch,
    Value,
    is_declared,
    smt_sort,
)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except Mismatch as error:
        raise InputError(f"{place}: {error}") from None
    except RecursionError:
        raise InputError(f"{place}: the definitions nest too deeply") from None


class Theory:
    """Vectors of any dimension come in two forms.

    With `coordinates`, the k-th has k of them, which loses nothing as k vectors span at most k dimensions.
    Without, only their inner products are variables: that is easier for z3, and sound for proving.
    """

    def __init__(self, *, coordinates: bool) -> None:
        self.vectors: list[str] = []
        self.labels: dict[str, str] = {}
        """What the user calls each real variable."""
        self._coordinates = coordinates
        self._reader = Reader(Algebra(self._product))
        self._scope: dict[str, Value | Callable[[], Value]] = {**self._reader.builtins()}

    def _variable(self, name: str, axis: int | None = None) -> str:
        variable = f"real_{name}" if axis is None else f"axis{axis}_{name}"
        self.labels[variable] = name if axis is None else f"{name}[{axis}]"
        return variable

    def _product(self, u: str, v: str) -> Term:
        i, j = sorted(map(self.vectors.index, (u, v)))
        if not self._coordinates:
            return f"product_{i}_{j}"
        return terms.total(terms.times(self._variable(u, k), self._variable(v, k)) for k in range(i + 1))

    def facts(self) -> list[Term]:
        """Squares are not negative, which inner products as variables would not know."""
        return [terms.compare(terms.ZERO, "<=", self._product(v, v)) for v in self.vectors]

    def _bind(self, name: str, value: Value | Callable[[], Value], place: str) -> None:
        if grammar.checked_name(name, place) in self._scope:
            raise InputError(f"{place}: {shown(name)} already has a meaning")
        self._scope[name] = value

    def _sort(self, written: str, place: str) -> str:
        if written == "real":
            return REAL
        if not is_declared(grammar.checked_name(written, place)):
            kinds = "real, vector, vector(N), a capitalised sort, set of SORT, or SORT, SORT -> SORT"
            raise InputError(f"{place}: unknown type {shown(written)}; expected {kinds}")
        everything = self._scope.setdefault(written, Value(SET, Members(written, lambda _: True)))
        if not (isinstance(everything, Value) and everything.sort == SET and everything.body.sort == written):
            raise InputError(f"{place}: {shown(written)} already has a meaning")
        return written

    def _uninterpreted(self, name: str, kind: str, place: str) -> Value:
        left, arrow, right = kind.rpartition("->")
        takes = [self._sort(word.strip(), place) for word in left.split(",")] if arrow else []
        gives = self._sort(right.strip().removeprefix("set of "), place)

        def applied(sorts: Sequence[str], result: str, values: Sequence[Value]) -> Term:
            arguments = [value.of(sort) for value, sort in zip(values, sorts, strict=True)]
            return terms.call(f"given_{name}", [*map(smt_sort, sorts), smt_sort(result)], arguments)

        def body(*values: Value) -> Value:
            if right.strip().startswith("set of "):
                return Value(SET, Members(gives, lambda v: applied([*takes, gives], TRUTH, [*values, v])))
            return Value(gives, applied(takes, gives, values))

        return function(name, len(takes), body) if takes else body()

    def declare(self, written: str, place: str) -> None:
        """`x, y: real`, `v: vector`, `z: vector(2)`, `A: set of Point` or `f: Point, Point -> real`."""
        at_most(len(written), grammar.LENGTH, "characters", place)
        names, colon, kind = (part.strip() for part in " ".join(written.split()).partition(":"))
        if not colon:
            raise InputError(f"{place}: expected names, a colon and a type, as in 'x, y: real'")
        for name in (grammar.checked_name(name.strip(), place) for name in names.split(",")):
            if kind == "real":
                value = Value(REAL, self._variable(name))
            elif kind == "vector":
                self.vectors.append(name)
                at_most(len(self.vectors), DIMENSION, "vectors", place)
                value = Value(VECTOR, {name: Fraction(1)})
            elif fixed := re.fullmatch(r"vector\(([1-9][0-9]{0,3})\)", kind):
                at_most(int(fixed[1]), DIMENSION, "coordinates", place)
                value = Value(COORDINATES, tuple(self._variable(name, k) for k in range(int(fixed[1]))))
            else:
                value = self._uninterpreted(name, kind, place)
            self._bind(name, value, place)

    def define(self, written: str, place: str) -> None:
        """`name = …` or `name(a, b) = …`. It sees only what came before it, so it cannot recur."""
        head, _, rest = written.partition("=")
        body, scope = grammar.parse(rest, place), dict(self._scope)
        match grammar.parse(head, place):
            case ast.Name(name):
                self._bind(name, lambda: self._reader.read(body, scope), place)
            case ast.Call(ast.Name(name), [_, *_] as parts, []) if all(
                isinstance(p, ast.Name) for p in parts
            ):
                names = list(map(ast.unparse, parts))

                def expand(*values: Value) -> Value:
                    return self._reader.read(body, scope | dict(zip(names, values, strict=True)))

                self._bind(name, function(name, len(names), expand), place)
            case _:
                raise InputError(f"{place}: expected 'name = ...' or 'name(a, b) = ...'")

    def statement(self, written: str, place: str) -> Term:
        with _at(place):
            formula: Term = self._reader.read(grammar.parse(written, place), self._scope).of(TRUTH)
        return formula
