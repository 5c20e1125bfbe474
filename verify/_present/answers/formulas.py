"""The answer of `derive`. Its formulas are copied into claims, so no line is broken."""

from collections.abc import Iterator

from ..._symbolic.derivation import Derivation
from ..._symbolic.printing import Expr, plain
from ..answer import Answer, Indented, Part, Verbatim


def _formula(key: str, formula: Expr) -> Verbatim:
    decimal = f" ≈ {formula.evalf(10)}" if formula.is_number and not formula.is_Integer else ""
    return Verbatim(f"{key.replace('_', ' ')} = {plain(formula)}{decimal}")


def _parts(result: Derivation) -> Iterator[Part]:
    yield Verbatim(f"{result.verdict}: {result.reason or result.statement}")
    yield Indented(_formula(key, formula) for key, formula in result.formulas.items())
    for title, rows in (
        ("assuming:", result.assumes),
        ("derived by sympy:", result.steps),
        ("proved by z3, for all values:", result.proved),
    ):
        if rows:
            yield from (title, Indented(map(Verbatim, rows)))


def of_derivation(result: Derivation) -> Answer:
    return Answer.of(result.verdict, _parts(result))


def latex_lines(result: Derivation) -> list[str]:
    return [result.latex(), *(f"% assuming {premise}" for premise in result.premises)]
