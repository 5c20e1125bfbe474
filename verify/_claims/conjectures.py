"""Claims of the kind `conjecture`: a reading, in general or on a problem; or one lemma of its proof."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, cast

from .._conjecture.answering import conjecture
from .._conjecture.domain import setpoints
from .._conjecture.lemmas import STEPS
from .._conjecture.readings import chosen
from .._formats.fields import shown, suggestion
from .._model.errors import InputError
from .._model.problem import Problem
from .bounds import read_problem
from .model import Finding, Verdict, needed, words

KEYS = ("reading", "problem", "lemma")


@dataclass(frozen=True)
class ReadingClaim:
    reading: str
    problem: Problem | None

    @property
    def scope(self) -> Literal["general", "instance"]:
        return "instance" if self.problem else "general"

    def decide(self, update: bool) -> Finding:
        found = conjecture(self.problem, self.reading).readings[self.reading]
        return Finding("vacuous" if found.vacuous else cast(Verdict, found.verdict), found.reason)


@dataclass(frozen=True)
class LemmaClaim:
    name: str
    scope: Literal["general"] = "general"

    def decide(self, update: bool) -> Finding:
        step = STEPS[self.name]
        return Finding(cast(Verdict, step.verdict), f"put to z3: {step.statement}")


def read(fields: Mapping[str, Any], folder: Path) -> ReadingClaim | LemmaClaim:
    if "lemma" in fields:
        if len(fields) > 1:
            raise InputError("lemma: it takes neither a reading nor a problem")
        if (name := words(fields["lemma"], "lemma")) not in STEPS:
            raise InputError(f"lemma: {shown(name)} is not known; {suggestion(name, STEPS)}")
        return LemmaClaim(name)
    (reading,) = chosen(words(needed(fields, "reading"), "reading"))
    problem = read_problem(fields, folder) if "problem" in fields else None
    if problem:
        setpoints(problem)
    return ReadingClaim(reading, problem)
