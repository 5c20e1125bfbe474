"""The results of a run, as a table, JSON or JUnit XML."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._model.display import Displayed, presenter
from .junit import junit_xml
from .outcome import Outcome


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
        yield from presenter().lines_of(self)

    def junit(self) -> str:
        return junit_xml(self.claims)
