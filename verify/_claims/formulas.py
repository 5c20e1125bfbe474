"""Claims of the kind `formula`: `derive` proves a closed form, and it is the one written in the file."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._formats.fields import table
from .._model.errors import InputError
from .._symbolic.comparison import StatedFormulas, judge
from .._symbolic.expressions import ExpressionReader
from .._symbolic.topics import checked_values
from .model import Extent, Finding, needed, texts

KEYS = ("derive", "values", "hypotheses", "formulas")


@dataclass(frozen=True)
class Formulas:
    statement: StatedFormulas
    scope: Extent

    def decide(self, update: bool) -> Finding:
        judgement = judge(self.statement)
        decision = judgement.decision
        at_one_point = decision.verdict == "refuted" or not judgement.has_symbols
        extent: Extent = "instance" if at_one_point else "general"
        return Finding(decision.verdict, decision.reason, judgement.assumes, extent=extent)


def read(fields: Mapping[str, Any], folder: Path) -> Formulas:
    topic = needed(fields, "derive")
    values = checked_values(topic, table(fields.get("values", {}), "values"))
    formulas = table(needed(fields, "formulas"), "formulas")
    if not formulas:
        raise InputError("formulas: the table is empty")
    statement = StatedFormulas(topic, values, formulas, texts(fields.get("hypotheses", []), "hypotheses"))
    reader = ExpressionReader()
    statement.read_formulas(reader)
    statement.read_hypotheses(ExpressionReader())  # to refuse bad ones before anything is solved
    return Formulas(statement, "general" if reader.symbols else "instance")
