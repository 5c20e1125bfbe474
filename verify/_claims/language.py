"""Reads a formula's tree as a term. This is the whitelist: any other syntax is refused."""

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce

from .._formats.fields import shown, suggestion
from .._smt import terms
from .._smt.terms import Term
from .._symbolic import grammar
from .values import (
    COORDINATES,
    FUNCTION,
    LIST,
    REAL,
    SET,
    TRUTH,
    Algebra,
    Element,
    Members,
    Mismatch,
    Value,
    exists,
    is_declared,
)

Scope = Mapping[str, Value | Callable[[], Value]]
"""A definition without arguments is worked out each time that it is used."""
Binding = tuple[Scope, list[tuple[str, str]], list[Term]]


def function(name: str, arity: int | None, body: Callable[..., Value]) -> Value:
    def checked(*arguments: Value) -> Value:
        if len(arguments) != (arity or len(arguments) or 1):
            raise Mismatch(
                f"{name} takes {arity or 'some'} argument{'s' * (arity != 1)}, not {len(arguments)}"
            )
        return body(*arguments)

    return Value(FUNCTION, checked)


class Reader:
    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra

    def builtins(self) -> dict[str, Value]:
        def numbers(fold: Callable[[Term, Term], Term]) -> Callable[..., Value]:
            return lambda *values: Value(REAL, reduce(fold, (value.of(REAL) for value in values)))

        table: dict[str, tuple[int | None, Callable[..., Value]]] = {
            "abs": (1, lambda a: Value(REAL, terms.magnitude(a.of(REAL)))),
            "dot": (2, lambda a, b: Value(REAL, self.algebra.dot(a, b))),
            "implies": (2, lambda a, b: Value(TRUTH, terms.implies(a.of(TRUTH), b.of(TRUTH)))),
            "max": (None, numbers(terms.larger)),
            "min": (None, numbers(terms.smaller)),
            "norm2": (1, lambda a: Value(REAL, self.algebra.dot(a, a))),
        }
        return {name: function(name, *entry) for name, entry in table.items()}

    def read(self, node: ast.expr, scope: Scope) -> Value:
        self.algebra.charge()
        match node:
            case ast.Constant():
                return Value(REAL, grammar.constant(node))
            case ast.Name(name):
                if name not in scope:
                    raise Mismatch(f"{shown(name)} is not declared; {suggestion(name, scope)}")
                found = scope[name]
                return found if isinstance(found, Value) else found()
            case ast.Tuple([_, *_] as parts):
                return Value(COORDINATES, tuple(self.read(part, scope).of(REAL) for part in parts))
            case ast.List([_, *_] as parts):
                return Value(LIST, [self.read(part, scope) for part in parts])
            case ast.Subscript(whole, ast.Constant() as index):
                coordinates, axis = self.read(whole, scope).of(COORDINATES), grammar.constant(index)
                if axis not in range(len(coordinates)):
                    raise Mismatch(f"an index must be from 0 to {len(coordinates) - 1}")
                return Value(REAL, coordinates[int(axis)])
            case ast.UnaryOp(ast.Not(), operand):
                return Value(TRUTH, terms.negation(self.read(operand, scope).of(TRUTH)))
            case ast.UnaryOp(ast.USub(), operand):
                return self.algebra.scaled(Fraction(-1), self.read(operand, scope))
            case ast.BoolOp(op, parts):
                gather = terms.every if isinstance(op, ast.And) else terms.some
                return Value(TRUTH, gather(self.read(part, scope).of(TRUTH) for part in parts))
            case ast.BinOp(left, op, right):
                result = self._arithmetic(self.read(left, scope), op, self.read(right, scope))
                if isinstance(result.body, Fraction):
                    grammar.check_size(result.body, "a formula")
                return result
            case ast.Compare(first, relations, rest):
                values = [self.read(part, scope) for part in (first, *rest)]
                return Value(TRUTH, terms.every(map(self._relation, values, relations, values[1:])))
            case ast.Call(ast.Name("all" | "any" as word), [ast.GeneratorExp(body, loops)], []):
                return Value(TRUTH, self._quantified(word, self._elements(body, loops, scope)))
            case ast.Call(ast.Name() as name, arguments, []):
                callee: Callable[..., Value] = self.read(name, scope).of(FUNCTION)
                return callee(*(self.read(a, scope) for a in arguments))
            case ast.SetComp(element, loops):
                return self._set(element, loops, scope)
        raise Mismatch(f"this syntax ({type(node).__name__}) is not part of the claim language")

    def _arithmetic(self, a: Value, op: ast.operator, b: Value) -> Value:
        match op:
            case ast.Add() | ast.Sub():
                return self.algebra.sum(a, b, subtract=isinstance(op, ast.Sub))
            case ast.Mult():
                return (
                    self.algebra.scaled(a.body, b) if a.sort == REAL else self.algebra.scaled(b.of(REAL), a)
                )
            case ast.Div():
                if b.of(REAL) == 0:
                    raise Mismatch("division by zero")
                if a.sort == REAL:
                    return Value(REAL, terms.over(a.body, b.body))
                return self.algebra.scaled(terms.over(Fraction(1), b.body), a)
            case ast.Pow():
                return Value(REAL, terms.power(a.of(REAL), grammar.exponent(b.body, "a formula")))
            case ast.BitOr() | ast.BitAnd():
                return Value(SET, self.algebra.joined(a.of(SET), b.of(SET), union=isinstance(op, ast.BitOr)))
        raise Mismatch(f"this operator ({type(op).__name__}) is not part of the claim language")

    def _relation(self, a: Value, relation: ast.cmpop, b: Value) -> Term:
        match relation:
            case ast.Gt() | ast.GtE():
                return self._relation(b, ast.Lt() if isinstance(relation, ast.Gt) else ast.LtE(), a)
            case ast.NotEq() | ast.NotIn():
                return terms.negation(
                    self._relation(a, ast.In() if isinstance(relation, ast.NotIn) else ast.Eq(), b)
                )
            case ast.Lt():
                return terms.compare(a.of(REAL), "<", b.of(REAL))
            case ast.LtE():
                return self.algebra.at_most(a, b)
            case ast.Eq():
                return self.algebra.equal(a, b)
            case ast.In() if b.sort == LIST:
                return terms.some(self.algebra.equal(a, entry) for entry in b.body)
            case ast.In():
                return self.algebra.holds(b.of(SET), a)
        raise Mismatch("'is' is not part of the claim language; use ==")

    def _bindings(self, loops: Sequence[ast.comprehension], outer: Binding) -> Iterator[Binding]:
        """A list is written out, entry by entry. A set binds a variable."""
        if not loops:
            yield outer
            return
        (scope, variables, guards), loop = outer, loops[0]
        if not isinstance(loop.target, ast.Name) or loop.is_async:
            raise Mismatch("write one name after 'for'")
        domain = self.read(loop.iter, scope)
        listed: list[Element] = [([], True, entry) for entry in domain.body] if domain.sort == LIST else []
        for more, guard, element in listed or self.algebra.elements(domain.of(SET)):
            inner = {**scope, loop.target.id: element}
            conditions = [self.read(condition, inner).of(TRUTH) for condition in loop.ifs]
            yield from self._bindings(loops[1:], (inner, variables + more, [*guards, guard, *conditions]))

    def _elements(self, body: ast.expr, loops: Sequence[ast.comprehension], scope: Scope) -> list[Element]:
        return [(v, terms.every(g), self.read(body, s)) for s, v, g in self._bindings(loops, (scope, [], []))]

    def _quantified(self, word: str, cases: Sequence[Element]) -> Term:
        if word == "all":
            return terms.every(terms.for_all(v, terms.implies(guard, e.of(TRUTH))) for v, guard, e in cases)
        return terms.some(exists(v, terms.every([guard, e.of(TRUTH)])) for v, guard, e in cases)

    def _set(self, element: ast.expr, loops: Sequence[ast.comprehension], scope: Scope) -> Value:
        sort = self._elements(element, loops, scope)[0][2].sort
        if not (is_declared(sort) or sort == REAL):
            raise Mismatch("a set holds numbers or things of a declared sort; use a list for points")
        return Value(SET, Members(sort, make=lambda: self._elements(element, loops, scope)))
