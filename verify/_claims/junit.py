"""A run of claims as JUnit XML, valid by junit-10.xsd, the schema of Jenkins' xUnit plugin and of pytest."""

from collections.abc import Sequence
from xml.etree import ElementTree

from .._model.words import printable
from .outcome import Outcome

_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>'


def _seconds(seconds: float) -> str:
    """The schema allows three decimals at most."""
    return f"{seconds:.3f}"


def _test_case(outcome: Outcome) -> ElementTree.Element:
    claim = outcome.claim
    case = ElementTree.Element(
        "testcase", name=printable(claim.name), classname=claim.kind, time=_seconds(outcome.seconds)
    )
    if not outcome.as_expected:
        failure = ElementTree.SubElement(case, "failure", message=outcome.complaint, type=outcome.verdict)
        failure.text = outcome.complaint
    notes = [
        claim.statement,
        f"{outcome.verdict} ({outcome.scope}): {outcome.detail}",
        *(f"read {sentence}" for sentence in outcome.read),
        *(f"assumes {sentence}" for sentence in outcome.assumes),
        f"file: {claim.path}",  # the schema gives a test case no attribute for it
    ]
    ElementTree.SubElement(case, "system-out").text = "\n".join(printable(note) for note in notes if note)
    return case


def junit_xml(outcomes: Sequence[Outcome]) -> str:
    totals = {
        "tests": str(len(outcomes)),
        "failures": str(sum(not outcome.as_expected for outcome in outcomes)),
        "errors": "0",
        "time": _seconds(sum(outcome.seconds for outcome in outcomes)),
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, name="driftproof", skipped="0")
    suite.extend([_test_case(outcome) for outcome in outcomes])
    ElementTree.indent(root)
    return f"{_DECLARATION}\n{ElementTree.tostring(root, encoding='unicode')}\n"
