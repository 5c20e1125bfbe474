"""The answers of `prove` and `conditions`."""

from collections.abc import Iterator

from ..._claims.conditions import Conditions
from ..._claims.report import ProofRun
from ..._model.problem import Problem
from ..answer import Answer, Indented, Part, Tabular, Verbatim

_HEADLINES = {
    "proved": "proved: the conditions that concern this problem hold, and its error is bounded",
    "refuted": "refuted: a condition that concerns this problem fails",
    "unknown": "unknown: a condition, or the bound, was not decided",
}
_TITLES = {
    "boundedness": "The conditions of the boundedness theorem",
    "nested": "The conditions for nested convex sets, under persistent prediction",
}
_FINDINGS = {True: "holds", False: "FAILS", None: "unknown"}


def _conditions(result: Conditions) -> Iterator[Part]:
    yield _HEADLINES[result.verdict]
    for group, title in _TITLES.items():
        yield title if result._counts(group) else f"{title} (which this problem does not use)"
        rows = [(_FINDINGS[c.holds], c.name, c.detail) for c in result.conditions if c.group == group]
        yield Indented([Tabular((), rows, gap=1, widths=(len("unknown"), len("normals")))])
    yield "What follows"
    yield Indented(result.follows)
    if result.bound_squared is None and not result.unbounded:
        yield Indented(["No upper bound was proved before a limit was reached."])


def of_conditions(result: Conditions, problem: Problem | None = None) -> Answer:
    return Answer.of(result.verdict, _conditions(result), problem)


def of_proof_run(result: ProofRun) -> Answer:
    """It has no headline: as in a run of tests, the count comes last."""
    claims, failures = result.claims, result.failures
    table = Tabular(
        ("", "claim", "expected", "verdict", "scope"),
        [("ok" if o.as_expected else "FAIL", o.name, o.expected, o.verdict, o.scope) for o in claims],
        remarks=[[*(f"read: {s}" for s in o.read), *(f"assumes: {s}" for s in o.assumes)] for o in claims],
    )
    complaints = (Verbatim(f"{outcome.claim.path}: {outcome.complaint}") for outcome in failures)
    count = f"{len(claims) - len(failures)} of {len(claims)} claims are as expected"
    return Answer("", "bad" if failures else "good", [table, *complaints, count])
