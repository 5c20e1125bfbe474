"""Concrete instances of a statement: to show that its hypotheses can hold, or that a conclusion can fail."""

import ast
from collections.abc import Iterator, Sequence

from ..._formats.fields import shown, suggestion
from ..._model.errors import InputError
from ..._smt import terms
from ..._smt.first_order import signature
from ..._smt.first_order.domains import domain
from ..._smt.first_order.entailment import entails
from ..._smt.first_order.models import counterexample, satisfiable
from ..._smt.proving import VACUOUS, ProofResult, witness_text
from ..._smt.terms import Term
from . import values
from .context import Context
from .language import FormulaReader
from .statements import Instance, Statement
from .symbols import Declaration, Definition, read_definition
from .values import VECTOR, Value

ON_A_LINE = read_definition("vector = real", "example")
"""The space of an example that names none."""


def arbitrary(statement: Statement) -> Instance:
    """With new symbols, and vectors of any dimension."""
    return statement.instance(Context(FormulaReader(), {}, {}))


def at_example(statement: Statement, example: Sequence[Definition]) -> Instance:
    """Always in a space with coordinates, for z3's models of any other would mean nothing."""
    instance = statement.at_example([ON_A_LINE, *example])
    if instance.context.sort(VECTOR) == VECTOR:
        raise InputError("an example needs coordinates: let vector be real or vector(N)")
    return instance


def refuse_strays(statement: Statement, example: Sequence[Definition]) -> None:
    """A misspelt symbol would pass for an auxiliary definition."""
    mentioned = {node.id for entry in example for node in ast.walk(entry.body) if isinstance(node, ast.Name)}
    known = [*statement.declarations, *statement.sorts]
    for entry in example:
        if entry.name not in mentioned and entry.name not in known:
            stray = f"{shown(entry.name)} is no symbol of the theorem, and nothing uses it"
            raise InputError(f"{entry.place}: {stray}; {suggestion(entry.name, known)}")


def _named_vectors(statement: Statement) -> list[str]:
    symbols = statement.declarations.values()
    return [symbol.name for symbol in symbols if symbol.type.is_individual and symbol.type.gives == VECTOR]


def _names_all_its_vectors(statement: Statement) -> bool:
    """Whether no quantifier, set or function has to do with vectors of any dimension."""
    for symbol in statement.declarations.values():
        if not symbol.type.is_individual and VECTOR in (*symbol.type.takes, symbol.type.gives):
            return False
    parts = signature.subterms(("and", *(instance := arbitrary(statement)).hypotheses, *instance.conclusions))
    return not any(signature.head(p) == "bound" and signature.sort_of(p) == signature.VECTOR for p in parts)


def _in_coordinates(statement: Statement, axes: int | None = None) -> Instance:
    """The k-th named vector gets k coordinates, and zeros after them.

    That loses nothing if the statement names all its vectors, as k vectors span at most k dimensions.
    """
    vectors = _named_vectors(statement)

    def triangular(symbol: Declaration, context: Context) -> Value | None:
        if symbol.name not in vectors:
            return None
        coordinates, free = context.symbol(symbol).body, vectors.index(symbol.name) + 1
        return values.point([c if axis < free else terms.ZERO for axis, c in enumerate(coordinates)])

    space = f"vector({axes or len(vectors) or 1})"
    return statement.instance(Context(FormulaReader(), {VECTOR: space}, {}), triangular)


def _defined_hypotheses(instance: Instance) -> list[Term]:
    return list(signature.conjuncts(terms.every([*instance.conditions, *map(domain, instance.hypotheses)])))


def consistency(statement: Statement, example: Sequence[Definition]) -> ProofResult:
    """Whether the hypotheses can hold together, in a space that is more than a point."""
    if example:
        status = satisfiable(_defined_hypotheses(at_example(statement, example)), mostly_valid=True)
    elif _names_all_its_vectors(statement):
        status = satisfiable(_defined_hypotheses(_in_coordinates(statement)))
        if status == "unsat":
            return VACUOUS
    else:
        status = satisfiable(_defined_hypotheses(_in_coordinates(statement, axes=1)))
    if status == "sat":
        return ProofResult("proved")
    if entails(_defined_hypotheses(arbitrary(statement)), False):
        return VACUOUS
    if example:
        verb = "do not hold" if status == "unsat" else "cannot be shown to hold"
        return ProofResult("unknown", f"the hypotheses {verb} at the example")
    return ProofResult(
        "unknown", "z3 could not tell whether the hypotheses can be satisfied; give an 'example'"
    )


def search(statement: Statement) -> ProofResult:
    """Refuted by values that have been replayed, or proved if there can be none in any dimension."""
    instance = _in_coordinates(statement)
    hypotheses = _defined_hypotheses(instance)
    result = ProofResult("proved") if _names_all_its_vectors(statement) else ProofResult("unknown")
    for formula, conclusion in zip(statement.conclusions, instance.conclusions, strict=True):
        decision = counterexample(terms.every([*hypotheses, domain(conclusion)]), conclusion)
        if decision.verdict == "refuted":
            labels = dict(_labels(instance))
            found = witness_text({labels[name]: v for name, v in decision.witness.items() if name in labels})
            return ProofResult("refuted", f"`{formula.written}` fails{' at ' * bool(found)}{found}")
        if decision.verdict == "proved":
            hypotheses.append(terms.implies(domain(conclusion), conclusion))
        elif result.verdict == "proved":
            result = decision
    return result


def _labels(instance: Instance) -> Iterator[tuple[Term, str]]:
    """What the user calls each real variable."""
    for name, value in instance.symbols.items():
        if values.dimension(value.sort):
            yield from ((variable, f"{name}[{axis}]") for axis, variable in enumerate(value.body))
        elif value.sort == values.REAL:
            yield value.body, name
