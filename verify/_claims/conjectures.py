"""Claims of the kind `conjecture`: a reading, in general or on a problem; or a lemma on one step."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, cast

from .._conjecture.answering import conjecture
from .._conjecture.domain import setpoints
from .._conjecture.readings import chosen
from .._formats.fields import one_of
from .._model.errors import InputError
from .._model.problem import Problem
from .bounds import read_problem
from .cover_proof import LEMMA_PREFIX, check_theorems, prove_readings
from .model import Extent, Finding, Verdict, needed, words

KEYS = ("reading", "problem", "lemma")
LEMMAS = ("ray", "descent", "slide", "least-norm", "across")


@dataclass(frozen=True)
class ReadingClaim:
    reading: str
    problem: Problem | None

    @property
    def scope(self) -> Extent:
        return "instance" if self.problem else "general"

    def decide(self, update: bool) -> Finding:
        found = conjecture(self.problem, self.reading, prove_readings).readings[self.reading]
        verdict = "vacuous" if found.vacuous else cast(Verdict, found.verdict)
        finding = Finding(verdict, found.reason, found.assumes, unchecked=found.argued)
        return finding.about(self.problem) if self.problem else finding


@dataclass(frozen=True)
class LemmaClaim:
    name: str
    scope: Literal["general"] = "general"

    def decide(self, update: bool) -> Finding:
        theorem = LEMMA_PREFIX + self.name
        outcome = check_theorems([theorem])[theorem]
        detail = f"put to z3: {outcome.claim.statement}"
        return Finding(outcome.verdict, detail, outcome.conditions, outcome.unchecked)


def read(fields: Mapping[str, Any], folder: Path) -> ReadingClaim | LemmaClaim:
    if "lemma" in fields:
        if len(fields) > 1:
            raise InputError("lemma: it takes neither a reading nor a problem")
        return LemmaClaim(one_of(words(fields["lemma"], "lemma"), "lemma", LEMMAS))
    (reading,) = chosen(words(needed(fields, "reading"), "reading"))
    problem = read_problem(fields, folder) if "problem" in fields else None
    if problem:
        setpoints(problem)  # refuses a problem outside the conjecture
    return ReadingClaim(reading, problem)
