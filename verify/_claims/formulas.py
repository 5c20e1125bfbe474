"""Claims of the kind `formula`: `derive` proves a closed form, and it is the one written in the file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .._evidence.deriving import checked_values, derive
from .._formats.fields import inside, suggestion, table
from .._model.errors import InputError
from .._symbolic.comparison import same
from .._symbolic.expressions import Expr, expression, plain
from .model import Finding, needed

KEYS = ("derive", "values", "formulas")


@dataclass(frozen=True)
class Formulas:
    topic: str
    values: Mapping[str, Any]
    stated: Mapping[str, Expr]

    @property
    def scope(self) -> Literal["general", "instance"]:
        return "general" if any(formula.free_symbols for formula in self.stated.values()) else "instance"

    def decide(self, update: bool) -> Finding:
        found = derive(self.topic, **self.values)
        if found.verdict != "proved":
            return Finding("unknown", f"the derivation is not proved: {found.reason}")
        for key, stated in self.stated.items():
            if key not in found.formulas:
                raise InputError(
                    f"{inside('formulas', key)}: no such formula; {suggestion(key, found.formulas)}"
                )
            decision = same(found.formulas[key], stated, found.assumptions)
            if decision.verdict != "proved":
                both = (
                    f"the file says {key} = {plain(stated)}, and sympy derives {plain(found.formulas[key])}"
                )
                return Finding(decision.verdict, f"{both}; {decision.reason}")
        return Finding("proved", f"derived by sympy; z3 proves all {len(found.proved)} steps")


def read(fields: Mapping[str, Any], folder: Path) -> Formulas:
    topic = needed(fields, "derive")
    values = checked_values(topic, table(fields.get("values", {}), "values"))
    stated = table(needed(fields, "formulas"), "formulas")
    if not stated:
        raise InputError("formulas: the table is empty")
    return Formulas(topic, values, {k: expression(v, inside("formulas", k)) for k, v in stated.items()})
