"""The results of a run, as a table, JSON or JUnit XML."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._model.display import Displayed
from .junit import junit_xml
from .outcome import Outcome, printable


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
