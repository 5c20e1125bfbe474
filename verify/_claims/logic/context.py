"""What the names and sorts mean at one point of a proof.

A statement is used by reading its text again in a context that gives its symbols other meanings. That is
the only kind of substitution there is, and it cannot capture: a definition keeps the context in which it
was made, and a value holds terms, never names.
"""

import ast
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ..._formats.fields import shown
from ..._smt import terms
from ..._smt.first_order import signature
from ..._smt.terms import Term
from ..._symbolic import grammar
from . import values
from .language import FormulaReader, Names, at, builtins, function
from .symbols import NATURAL, Declaration, Definition, Formula, Type, read_sort
from .values import FUNCTION, REAL, SET, TRUTH, VECTOR, Mismatch, SetValue, Value

_RESERVED = ("abs", "dot", "implies", "max", "min", "norm2")
"""A file may give the other built-in names a meaning of its own."""


@dataclass(frozen=True)
class Context:
    reader: FormulaReader
    sorts: Mapping[str, str]
    """What `vector` and the declared sorts stand for, where that is not themselves."""
    own: Names
    """The names that the file has given a meaning."""

    @property
    def names(self) -> Names:
        return {**builtins(self.sort(VECTOR)), **self.own}

    def sort(self, written: str) -> str:
        return REAL if written in ("real", NATURAL) else self.sorts.get(written, written)

    def bind(self, name: str, meaning: Value | Callable[[], Value]) -> "Context":
        if name in self.own or name in _RESERVED:
            raise Mismatch(f"{shown(name)} already has a meaning")
        return replace(self, own={**self.own, name: meaning})

    def with_sort(self, written: str) -> "Context":
        """The name of a declared sort is the set of all its elements."""
        if not values.is_declared(written) or isinstance(self.own.get(written), _Universe):
            return self
        return self.bind(written, _Universe(self.sort(written)))

    def define(self, definition: Definition) -> "Context":
        """A definition sees only what came before it, so it cannot recur."""
        names, parameters = self.names, definition.parameters

        def expand(*arguments: Value) -> Value:
            return self.reader.read(
                definition.body, {**names, **dict(zip(parameters, arguments, strict=True))}
            )

        with at(definition.place):
            meaning = function(definition.name, len(parameters), expand) if parameters else expand
            return self.bind(definition.name, meaning)

    def value(self, node: ast.expr) -> Value:
        return self.reader.read(node, self.names)

    def named(self, name: str) -> Value:
        return self.value(ast.Name(name))

    def formula(self, formula: Formula) -> Term:
        with at(formula.place), self.reader.algebra.size_limit():
            term: Term = self.value(formula.tree).of(TRUTH)
        return term

    def sort_named(self, node: ast.expr) -> str:
        """The sort that a citation or an example puts in the place of another."""
        match node:
            case ast.Name(written) if written != NATURAL:
                return self.sort(read_sort(written, "a sort"))
            case ast.Call(ast.Name("vector"), [ast.Constant() as axes], []):
                return read_sort(f"vector({grammar.constant(axes)})", "a sort")
        raise Mismatch("a sort can stand for real, vector, vector(N) or a capitalised sort")

    def symbol(self, declaration: Declaration) -> Value:
        """A new symbol, about which nothing is known."""
        name = f"given{self.reader.algebra.serial_number()}_{declaration.name}"
        takes = [self.sort(written) for written in declaration.type.takes]
        gives = self.sort(declaration.type.gives)

        def meaning(*arguments: Value) -> Value:
            if declaration.type.is_set:
                members = SetValue(
                    gives, lambda element: _applied(name, [*takes, gives], TRUTH, [*arguments, element]).body
                )
                return Value(SET, members)
            return _applied(name, takes, gives, arguments)

        return function(declaration.name, len(takes), meaning) if takes else meaning()

    def conforming(self, value: Value, declaration: Declaration) -> Value:
        """The value, if it has the sorts that the declaration asks for."""
        declared = declaration.type

        def result(found: Value) -> Value:
            gives = self.sort(declared.gives)
            if not declared.is_set:
                found.of(gives)
            elif (holds := found.of(SET).sort) != gives:
                raise Mismatch(f"expected a set that holds {values.named(gives)}, not {values.named(holds)}")
            return found

        def checked(*arguments: Value) -> Value:
            for argument, written in zip(arguments, declared.takes, strict=True):
                argument.of(self.sort(written))
            return result(value.of(FUNCTION)(*arguments))

        if not declared.takes:
            return result(value)
        checked(*(self.reader.algebra.arbitrary(self.sort(written)).value for written in declared.takes))
        return function(declaration.name, len(declared.takes), checked)

    def well_typed(self, value: Value, declared: Type) -> Term:
        """What a type says beyond its sorts: to z3, a natural number is a real one with a property."""
        if declared.gives != NATURAL:
            return True
        algebra = self.reader.algebra
        arguments = [algebra.arbitrary(self.sort(written)) for written in declared.takes]
        result = value.body(*(argument.value for argument in arguments)) if arguments else value
        results = algebra.elements(result.body) if declared.is_set else [values.Element([], True, result)]
        are_natural = terms.every(
            terms.for_all(variables, terms.implies(guard, signature.natural(number.body)))
            for variables, guard, number in results
        )
        in_domain = terms.every(
            signature.natural(argument.value.body)
            for argument, written in zip(arguments, declared.takes, strict=True)
            if written == NATURAL
        )
        variables = [variable for argument in arguments for variable in argument.variables]
        return terms.for_all(variables, terms.implies(in_domain, are_natural))


@dataclass(frozen=True)
class _Universe:
    sort: str

    def __call__(self) -> Value:
        return values.everything(self.sort)


def _applied(name: str, takes: Sequence[str], gives: str, arguments: Sequence[Value]) -> Value:
    """An uninterpreted function for each coordinate of the result. A lone number is a plain variable."""
    for argument, sort in zip(arguments, takes, strict=True):
        argument.of(sort)
    inputs = [part for argument in arguments for part in values.components(argument)]
    input_sorts = [part for sort in takes for part in values.smt_sorts(sort)]
    results: list[Term] = []
    for axis, sort in enumerate(values.smt_sorts(gives)):
        symbol = f"axis{axis}_{name}" if values.dimension(gives) else name
        is_variable = sort == REAL and not takes
        results.append(symbol if is_variable else terms.call(symbol, [*input_sorts, sort], inputs))
    return values.assembled(gives, results)
