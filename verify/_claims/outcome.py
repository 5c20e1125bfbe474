"""What became of one claim in a run."""

from dataclasses import dataclass
from typing import Any

from .._model.words import printable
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
