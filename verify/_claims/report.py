"""The results of a run, as a table, JSON or JUnit XML."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._model.display import Displayed
from .junit import junit_xml, printable
from .model import Claim, Extent, Scope, Verdict


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    verdict: Verdict
    detail: str
    seconds: float
    conditions: tuple[str, ...] = ()
    """Those under which the verdict holds."""
    unchecked: tuple[str, ...] = ()
    """The steps that no machine has checked, in this claim or in any under it."""
    extent: Extent | None = None
    read: tuple[str, ...] = ()

    @property
    def scope(self) -> Scope:
        return "argued" if self.unchecked else self.extent or self.claim.question.scope

    @property
    def assumes(self) -> tuple[str, ...]:
        """All that a reader must grant before the verdict holds."""
        return (*self.conditions, *(f"(unchecked) {step}" for step in self.unchecked))

    @property
    def name(self) -> str:
        return self.claim.name

    @property
    def expected(self) -> str:
        return self.claim.expected

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.expected

    @property
    def complaint(self) -> str:
        return printable(f"expected {self.expected}, but it is {self.verdict}: {self.detail}")

    def to_json(self) -> dict[str, Any]:
        claim = self.claim
        return {
            "name": self.name,
            "expected": self.expected,
            "verdict": self.verdict,
            "detail": self.detail,
            "scope": self.scope,
            "read": list(self.read),
            "assumes": list(self.assumes),
            "argued": claim.argued,
            "statement": claim.statement,
            "kind": claim.kind,
            "paper": list(claim.paper),
            "file": str(claim.path),
            "seconds": round(self.seconds, 3),
        }


@dataclass(frozen=True)
class ProofRun(Displayed):
    claims: tuple[Outcome, ...]
    """Premises come before what rests on them."""

    @property
    def failures(self) -> tuple[Outcome, ...]:
        return tuple(outcome for outcome in self.claims if not outcome.as_expected)

    @property
    def passed(self) -> bool:
        return not self.failures

    def to_json(self) -> dict[str, Any]:
        return {"passed": self.passed, "claims": [outcome.to_json() for outcome in self.claims]}

    def lines(self) -> Iterator[str]:
        rows = [("", "claim", "expected", "verdict", "scope")]
        for o in self.claims:
            rows.append(
                ("ok" if o.as_expected else "FAIL", printable(o.name), o.expected, o.verdict, o.scope)
            )
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        heading, *aligned = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        indent = " " * (widths[0] + 4)
        yield heading
        for outcome, row in zip(self.claims, aligned, strict=True):
            yield row
            yield from (f"{indent}read: {printable(sentence)}" for sentence in outcome.read)
            yield from (f"{indent}assumes: {printable(sentence)}" for sentence in outcome.assumes)
        yield from (f"{printable(str(outcome.claim.path))}: {outcome.complaint}" for outcome in self.failures)
        yield f"{len(self.claims) - len(self.failures)} of {len(self.claims)} claims are as expected"

    def junit(self) -> str:
        return junit_xml(self.claims)
