"""A statement, "for all these symbols, the hypotheses imply the conclusions", and its instances."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from ..._formats.fields import shown
from ..._smt import terms
from ..._smt.terms import Term
from .context import Context
from .language import FormulaReader, at
from .symbols import Declaration, Definition, Formula
from .values import VECTOR, Mismatch, Value, is_declared

Choice = Callable[[Declaration, Context], Value | None]
"""The value to put for a symbol. None asks for a new symbol, about which nothing is known."""


@dataclass(frozen=True)
class Instance:
    context: Context
    """Holds the statement's symbols and definitions."""
    symbols: Mapping[str, Value]
    typing: Term
    hypotheses: tuple[Term, ...]
    conclusions: tuple[Term, ...]

    @property
    def conditions(self) -> tuple[Term, ...]:
        return (self.typing, *self.hypotheses)

    @property
    def implication(self) -> Term:
        return terms.implies(terms.every(self.conditions), terms.every(self.conclusions))


@dataclass(frozen=True)
class Statement:
    entries: tuple[Declaration | Definition, ...]
    hypotheses: tuple[Formula, ...]
    conclusions: tuple[Formula, ...]

    @property
    def declarations(self) -> dict[str, Declaration]:
        return {entry.name: entry for entry in self.entries if isinstance(entry, Declaration)}

    @property
    def sorts(self) -> list[str]:
        """Those that an instance may replace: `vector`, and the statement's own."""
        written = (sort for d in self.declarations.values() for sort in (*d.type.takes, d.type.gives))
        return [VECTOR, *dict.fromkeys(filter(is_declared, written))]

    def instance(self, context: Context, choose: Choice = lambda *_: None) -> Instance:
        symbols: dict[str, Value] = {}
        typing: list[Term] = []
        for entry in self.entries:
            if isinstance(entry, Definition):
                context = context.define(entry)
                continue
            with at(entry.place):
                for written in (*entry.type.takes, entry.type.gives):
                    context = context.with_sort(written)
            value = _chosen(entry, context, choose)
            with at(entry.place), context.reader.algebra.size_limit():
                context = context.bind(entry.name, value)
                typing.append(context.well_typed(value, entry.type))
            symbols[entry.name] = value
        hypotheses = tuple(map(context.formula, self.hypotheses))
        conclusions = tuple(map(context.formula, self.conclusions))
        return Instance(context, symbols, terms.every(typing), hypotheses, conclusions)

    def at_example(self, example: Sequence[Definition]) -> Instance:
        """With the sorts and symbols that `example` defines. Its other definitions stay in the context.

        It may use the definitions that come before the first symbol, as those cannot depend on any.
        """
        empty = Context(FormulaReader(), {}, {})
        sorts: dict[str, str] = {}
        for definition in (d for d in example if d.name in self.sorts):
            with at(definition.place):
                sorts[definition.name] = checked_sort(definition.name, empty.sort_named(definition.body))
        start = chosen = replace(empty, sorts=sorts)
        preamble = takewhile(lambda entry: isinstance(entry, Definition), self.entries)
        own = {d.name: d for d in example if d.name not in self.sorts}
        for entry in (*preamble, *(d for d in example if d.name in own)):
            assert isinstance(entry, Definition)
            chosen = chosen.define(entry)

        def choose(declaration: Declaration, context: Context) -> Value | None:
            if declaration.name not in own:
                return None
            with at(own[declaration.name].place), context.reader.algebra.size_limit():
                return context.conforming(chosen.named(declaration.name), declaration)

        instance = self.instance(start, choose)
        context = instance.context
        for name in (name for name in own if name not in self.declarations):
            with at(own[name].place):
                context = context.bind(name, chosen.own[name])
        return replace(instance, context=context)


def _chosen(declaration: Declaration, context: Context, choose: Choice) -> Value:
    try:
        value = choose(declaration, context)
        return context.symbol(declaration) if value is None else context.conforming(value, declaration)
    except Mismatch as error:
        raise Mismatch(f"for {shown(declaration.name)}, {error}") from None


def checked_sort(name: str, sort: str) -> str:
    """A declared sort may stand for any other, but what holds of vectors needs an inner product."""
    if name == VECTOR and is_declared(sort):
        raise Mismatch("vector can stand for real, vector or vector(N)")
    return sort
