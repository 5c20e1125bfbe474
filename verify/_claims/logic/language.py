"""Reads a formula's tree as a term. This is the whitelist: any other syntax is refused."""

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from ..._formats.fields import shown, suggestion
from ..._model.errors import InputError
from ..._smt import terms
from ..._smt.first_order import signature
from ..._smt.terms import Term
from ..._symbolic import grammar
from . import values
from .values import FUNCTION, LIST, REAL, SET, TRUTH, Algebra, Element, Mismatch, SetValue, Value, Variable

Names = Mapping[str, Value | Callable[[], Value]]
"""What each name means. A definition without arguments is worked out each time that it is used."""


class Binding(NamedTuple):
    """The inside of some `for … in … if …`: what the names mean there, and when."""

    names: Names
    variables: list[Variable]
    guard: Term


@contextmanager
def at(place: str) -> Iterator[None]:
    """Turns a formula that makes no sense into bad input."""
    try:
        yield
    except Mismatch as error:
        raise InputError(f"{place}: {error}") from None
    except RecursionError:
        raise InputError(f"{place}: the definitions nest too deeply") from None


def function(name: str, arity: int | None, body: Callable[..., Value]) -> Value:
    """An `arity` of None is for one argument or more."""

    def checked(*arguments: Value) -> Value:
        if not arguments or arity not in (None, len(arguments)):
            expected = f"{arity or 'some'} argument{'s' * (arity != 1)}"
            raise Mismatch(f"{name} takes {expected}, not {len(arguments)}")
        return body(*arguments)

    return Value(FUNCTION, checked)


def builtins(space: str) -> dict[str, Value]:
    """The names that every claim has. `space` is the sort that `vector` stands for."""

    def folded(pair: Callable[[Term, Term], Term]) -> Callable[..., Value]:
        return lambda *numbers: Value(REAL, reduce(pair, (number.of(REAL) for number in numbers)))

    functions: dict[str, tuple[int | None, Callable[..., Value]]] = {
        "abs": (1, lambda a: Value(REAL, terms.magnitude(a.of(REAL)))),
        "dot": (2, lambda a, b: Value(REAL, values.dot(a, b))),
        "implies": (2, lambda a, b: Value(TRUTH, terms.implies(a.of(TRUTH), b.of(TRUTH)))),
        "max": (None, folded(terms.larger)),
        "min": (None, folded(terms.smaller)),
        "norm2": (1, lambda a: Value(REAL, values.dot(a, a))),
        "sqrt": (1, lambda a: Value(REAL, signature.root(a.of(REAL)))),
    }
    return {
        **{name: function(name, *entry) for name, entry in functions.items()},
        "natural": Value(SET, SetValue(REAL, lambda number: signature.natural(number.body))),
        "origin": values.origin(space),
        "plane": values.everything("vector(2)"),
        "real": values.everything(REAL),
        "vector": values.everything(space),
    }


class FormulaReader:
    def __init__(self) -> None:
        self.algebra = Algebra()

    def read(self, node: ast.expr, names: Names) -> Value:
        self.algebra.charge()
        match node:
            case ast.Constant():
                return Value(REAL, grammar.constant(node))
            case ast.Name(name):
                if name not in names:
                    raise Mismatch(f"{shown(name)} is not declared; {suggestion(name, names)}")
                found = names[name]
                return found if isinstance(found, Value) else found()
            case ast.Tuple([_, *_] as parts):
                return values.point([self.read(part, names).of(REAL) for part in parts])
            case ast.List([_, *_] as parts):
                return Value(LIST, [self.read(part, names) for part in parts])
            case ast.Subscript(whole, ast.Constant() as index):
                return _coordinate(self.read(whole, names), grammar.constant(index))
            case ast.UnaryOp(ast.Not(), operand):
                return Value(TRUTH, terms.negation(self.read(operand, names).of(TRUTH)))
            case ast.UnaryOp(ast.USub(), operand):
                return values.scaled(Fraction(-1), self.read(operand, names))
            case ast.BoolOp(connective, parts):
                gather = terms.every if isinstance(connective, ast.And) else terms.some
                return Value(TRUTH, gather(self.read(part, names).of(TRUTH) for part in parts))
            case ast.BinOp(_, ast.Div(), ast.Constant() as divisor) if grammar.constant(divisor) == 0:
                raise Mismatch("division by zero")
            case ast.BinOp(left, operator, right):
                result = self._arithmetic(self.read(left, names), operator, self.read(right, names))
                if isinstance(result.body, Fraction):
                    grammar.check_size(result.body, "a formula")
                return result
            case ast.Compare(first, relations, rest):
                chain = [self.read(part, names) for part in (first, *rest)]
                return Value(TRUTH, terms.every(map(self._relation, chain, relations, chain[1:])))
            case ast.Call(ast.Name("all" | "any" as word), [ast.GeneratorExp(body, loops)], []):
                return self._quantified(word == "all", body, loops, names)
            case ast.Call(ast.Name() as name, arguments, []):
                callee: Callable[..., Value] = self.read(name, names).of(FUNCTION)
                return callee(*(self.read(argument, names) for argument in arguments))
            case ast.Lambda(ast.arguments([], [_, *_] as parameters, None, [], [], None, []), body):
                return self._anonymous([parameter.arg for parameter in parameters], body, names)
            case ast.Set(parts):
                listed = [Element([], True, self.read(part, names)) for part in parts]
                return _set(lambda: listed)
            case ast.SetComp(ast.Name(name), [ast.comprehension(ast.Name(target)) as loop]) if name == target:
                return self._subset(name, loop, names)
            case ast.SetComp(element, loops):
                return _set(lambda: self._elements(element, loops, names, {}))
        raise Mismatch(f"this syntax ({type(node).__name__}) is not part of the claim language")

    def _anonymous(self, parameters: Sequence[str], body: ast.expr, names: Names) -> Value:
        """Unlike a definition, it can depend on the variables of a quantifier around it."""
        if len(set(parameters)) < len(parameters):
            raise Mismatch("the parameters of a lambda need a name each")

        def expand(*arguments: Value) -> Value:
            return self.read(body, {**names, **dict(zip(parameters, arguments, strict=True))})

        return function("a lambda", len(parameters), expand)

    def _arithmetic(self, a: Value, operator: ast.operator, b: Value) -> Value:
        match operator:
            case ast.Add() | ast.Sub():
                return self.algebra.sum(a, b, subtract=isinstance(operator, ast.Sub))
            case ast.Mult():
                return values.scaled(a.body, b) if a.sort == REAL else values.scaled(b.of(REAL), a)
            case ast.Div():
                if a.sort == REAL:
                    return Value(REAL, terms.over(a.body, b.of(REAL)))
                return values.scaled(terms.over(Fraction(1), b.of(REAL)), a)
            case ast.Pow():
                base, exponent = a.of(REAL), grammar.exponent(b.body, "a formula")
                if exponent == 0:  # the base stays in sight, as it must be defined
                    return Value(REAL, terms.total([Fraction(1), values.product(terms.ZERO, base)]))
                return Value(REAL, terms.power(base, exponent))
            case ast.BitOr() | ast.BitAnd():
                union = isinstance(operator, ast.BitOr)
                return Value(SET, self.algebra.joined(a.of(SET), b.of(SET), union=union))
        raise Mismatch(f"this operator ({type(operator).__name__}) is not part of the claim language")

    def _relation(self, a: Value, relation: ast.cmpop, b: Value) -> Term:
        match relation:
            case ast.Lt():
                return terms.compare(a.of(REAL), "<", b.of(REAL))
            case ast.LtE():
                return self.algebra.at_most(a, b)
            case ast.Gt():
                return self._relation(b, ast.Lt(), a)
            case ast.GtE():
                return self._relation(b, ast.LtE(), a)
            case ast.Eq():
                return self.algebra.equal(a, b)
            case ast.NotEq():
                return terms.negation(self.algebra.equal(a, b))
            case ast.In():
                return self._member(a, b)
            case ast.NotIn():
                return terms.negation(self._member(a, b))
        raise Mismatch("'is' is not part of the claim language; use ==")

    def _member(self, element: Value, collection: Value) -> Term:
        if collection.sort == LIST:
            return terms.some(self.algebra.equal(element, entry) for entry in collection.body)
        return self.algebra.holds(collection.of(SET), element)

    def bindings(
        self, loops: Sequence[ast.comprehension], names: Names, chosen: Mapping[str, Value]
    ) -> Iterator[Binding]:
        """A list is written out, entry by entry. A set binds a variable, unless its value is `chosen`."""
        if not loops:
            yield Binding(names, [], True)
            return
        loop = loops[0]
        if not isinstance(loop.target, ast.Name) or loop.is_async:
            raise Mismatch("write one name after 'for'")
        name, collection = loop.target.id, self.read(loop.iter, names)
        if name in chosen:
            elements = [Element([], self._member(chosen[name], collection), chosen[name])]
        elif collection.sort == LIST:
            elements = [Element([], True, entry) for entry in collection.body]
        else:
            elements = self.algebra.elements(collection.of(SET))
        for variables, guard, element in elements:
            inside = {**names, name: element}
            conditions = [self.read(condition, inside).of(TRUTH) for condition in loop.ifs]
            for inner in self.bindings(loops[1:], inside, chosen):
                guards = terms.every([guard, *conditions, inner.guard])
                yield Binding(inner.names, variables + inner.variables, guards)

    def _elements(
        self, body: ast.expr, loops: Sequence[ast.comprehension], names: Names, chosen: Mapping[str, Value]
    ) -> list[Element]:
        return [
            Element(binding.variables, binding.guard, self.read(body, binding.names))
            for binding in self.bindings(loops, names, chosen)
        ]

    def _quantified(
        self, universal: bool, body: ast.expr, loops: Sequence[ast.comprehension], names: Names
    ) -> Value:
        def formula(chosen: Mapping[str, Value]) -> Term:
            cases = self._elements(body, loops, names, chosen)
            if universal:
                return terms.every(
                    terms.for_all(variables, terms.implies(guard, case.of(TRUTH)))
                    for variables, guard, case in cases
                )
            return terms.some(
                values.exists(variables, terms.every([guard, case.of(TRUTH)]))
                for variables, guard, case in cases
            )

        def instance(chosen: Mapping[str, Value]) -> Term:
            targets = [ast.unparse(loop.target) for loop in loops]
            for name in chosen:
                if name not in targets:
                    raise Mismatch(f"the formula has no variable {shown(name)}; {suggestion(name, targets)}")
            case = formula(chosen)
            return terms.implies(whole, case) if universal else terms.implies(case, whole)

        whole = formula({})
        return Value(TRUTH, whole, instance)

    def _subset(self, name: str, loop: ast.comprehension, names: Names) -> Value:
        """`{x for x in A if …}`. Membership is tested directly, with no quantifier."""

        def test(element: Value) -> Term:
            (binding,) = self.bindings([loop], names, {name: element})
            return binding.guard

        members: SetValue = _set(lambda: self._elements(ast.Name(name), [loop], names, {})).body
        return Value(SET, SetValue(members.sort, test, members.make))


def _coordinate(vector: Value, axis: Fraction) -> Value:
    if not (axes := values.dimension(vector.sort)):
        raise Mismatch(f"expected a point with coordinates, found {values.named(vector.sort)}")
    if axis not in range(axes):
        raise Mismatch(f"an index must be from 0 to {axes - 1}")
    return Value(REAL, vector.body[int(axis)])


def _set(make: Callable[[], list[Element]]) -> Value:
    first, *others = (element.value for element in make())
    if not values.is_individual(first.sort):
        raise Mismatch("a set holds numbers, vectors or things of a declared sort")
    for other in others:
        other.of(first.sort)
    return Value(SET, SetValue(first.sort, make=make))
