"""Reads what a proof cites under `by`. Each citation gives a formula that is known to be true.

| Citation | The formula |
|---|---|
| `lemma(x=…, A=…)` | at those values, the hypotheses of a proved statement imply its conclusions |
| `all(φ for x in A)(x=t)` | if the quantified formula holds and t is in A, then φ holds of t |
| `any(φ for x in A)(x=t)` | if t is in A and φ holds of t, then the quantified formula holds |
| `all(citation for x in A)` | the citation's formula, for every x in A |

Nothing is taken on trust: to use a lemma's conclusion, z3 must first derive its hypotheses.
"""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ..._formats.fields import shown, suggestion
from ..._model.errors import InputError
from ..._smt import terms
from ..._smt.terms import Term
from .context import Context
from .language import at
from .statements import Statement, checked_sort
from .symbols import Declaration, Formula, read_declarations, read_formula
from .values import Mismatch, Value, Variable


@dataclass(frozen=True)
class Citable:
    """A statement that has been proved."""

    statement: Statement
    home: Context | None = None
    """The context of a step. A claim of its own has none, and holds for all sorts as well."""
    fixed: tuple[tuple[str, Value], ...] = ()
    """Symbols for which it is known at one value only."""


@dataclass(frozen=True)
class Unusable:
    """A premise that has proved no formula."""

    reason: str


Lemmas = Mapping[str, Citable | Unusable]


_ARCHIMEDES = Statement(
    entries=tuple(read_declarations("x: real", "archimedes")),
    hypotheses=(),
    conclusions=(read_formula("any(x < n for n in natural)", "archimedes"),),
)
AXIOMS: Lemmas = {"archimedes": Citable(_ARCHIMEDES)}
"""What proofs may use of the real numbers, beyond the algebra that z3 knows."""


def instance_of(lemma: Citable, keywords: Mapping[str, ast.expr], context: Context) -> Term:
    """A symbol that `keywords` leaves out stands for its namesake in `context`, or else for all values."""
    statement, fixed = lemma.statement, dict(lemma.fixed)
    sorts = [] if lemma.home else statement.sorts
    allowed = [*sorts, *(name for name in statement.declarations if name not in fixed)]
    for name in keywords:
        if name not in allowed:
            hint = f"; {suggestion(name, allowed)}" if allowed else ""
            raise Mismatch(f"there is no symbol {shown(name)} to give a value to{hint}")
    replaced = {
        name: checked_sort(name, context.sort_named(keywords[name]))
        if name in keywords
        else context.sort(name)
        for name in sorts
    }
    quantified: list[Variable] = []

    def choose(declaration: Declaration, inner: Context) -> Value:
        name = declaration.name
        if name in fixed:
            return fixed[name]
        if name in keywords:
            return context.value(keywords[name])
        if name in context.own:
            return context.named(name)
        if not declaration.type.is_individual:
            raise Mismatch("a set or a function needs a value")
        arbitrary = context.reader.algebra.arbitrary(inner.sort(declaration.type.gives))
        quantified.extend(arbitrary.variables)
        return arbitrary.value

    instance = statement.instance(lemma.home or Context(context.reader, replaced, {}), choose)
    return terms.for_all(quantified, instance.implication)


def _keywords(keywords: Sequence[ast.keyword]) -> dict[str, ast.expr]:
    named = {keyword.arg: keyword.value for keyword in keywords if keyword.arg}
    if len(named) != len(keywords):
        raise Mismatch("give each symbol one value, as in lemma(x=1)")
    return named


class Citations:
    """Reads the citations of one proof, and notes which lemmas they use."""

    def __init__(self) -> None:
        self.used: list[Citable] = []

    def read(self, citation: Formula, context: Context, lemmas: Lemmas) -> Term:
        with at(citation.place), context.reader.algebra.size_limit():
            return self._fact(citation.tree, context, lemmas)

    def _fact(self, node: ast.expr, context: Context, lemmas: Lemmas) -> Term:
        match node:
            case ast.Call(ast.Name("all"), [ast.GeneratorExp(body, loops)], []):
                cases = []
                for names, variables, guard in context.reader.bindings(loops, context.names, {}):
                    targets = {name: names[name] for name in (ast.unparse(loop.target) for loop in loops)}
                    fact = self._fact(body, replace(context, own={**context.own, **targets}), lemmas)
                    cases.append(terms.for_all(variables, terms.implies(guard, fact)))
                return terms.every(cases)
            case ast.Name(name) if name in lemmas:
                return self._lemma(name, {}, context, lemmas)
            case ast.Call(ast.Name(name), [], keywords) if name in lemmas:
                return self._lemma(name, _keywords(keywords), context, lemmas)
            case ast.Name(name) | ast.Call(ast.Name(name)) if (
                name not in lemmas and name not in context.names
            ):
                raise Mismatch(f"{shown(name)} is no earlier step and no premise; {suggestion(name, lemmas)}")
            case ast.Call(formula, [], [_, *_] as keywords):
                if not (instance := context.value(formula).instance):
                    raise Mismatch("only a formula of the form all(…) or any(…) has variables to choose")
                return instance({name: context.value(value) for name, value in _keywords(keywords).items()})
        raise Mismatch("expected a step, a premise or a quantified formula, with values as in lemma(x=1)")

    def _lemma(self, name: str, keywords: Mapping[str, ast.expr], context: Context, lemmas: Lemmas) -> Term:
        lemma = lemmas[name]
        if isinstance(lemma, Unusable):
            raise Mismatch(f"{shown(name)} cannot be cited: {lemma.reason}")
        self.used.append(lemma)
        try:
            return instance_of(lemma, keywords, context)
        except InputError as error:  # its place is in the lemma
            raise Mismatch(f"{shown(name)} cannot be read with these values: {error}") from None
