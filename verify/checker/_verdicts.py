"""Judges a certificate against the user's own problem and bound, and words the outcome.

Both `driftproof check` and `python -m verify.checker` print what this module gives them.
"""

from typing import Any

from ._claims import established
from ._description import describe
from ._fields import Field, Invalid
from ._limits import Limits
from ._meaning import Meaning, differences
from ._screen import ROWS, fitted, folded, shortened
from ._words import root

_TIES = ("same-problem", "required-bound")
"""The rules that tie a certificate to what the user asked for."""


def changes(certificate: Any, problem: Any) -> list[str]:
    """The keys in which a problem object differs from that of a valid certificate."""
    return differences(Meaning(Field(certificate)["problem"]), Meaning(Field(problem, "problem")))


def proves(certificate: Any, required: Limits) -> bool:
    """Whether a valid certificate shows that every run keeps to `required`."""
    claim = Field(certificate)["claim"]
    return bool(claim["kind"].value == "bound") and Limits.read(claim).imply(required)


def refutes(certificate: Any, required: Limits) -> bool:
    """Whether a valid certificate shows a run that breaks `required`."""
    claim = Field(certificate)["claim"]
    if claim["kind"].value == "unbounded":
        return bool(required)
    return bool(claim["kind"].value == "refutation") and required.imply(Limits.read(claim))


def _require_problem(certificate: Any, problem: Any) -> None:
    if changed := changes(certificate, problem):
        raise Invalid(
            "same-problem", "problem", f"it is about another problem ({', '.join(changed)} changed)"
        )


def _require_bound(certificate: Any, dimension: int, required: Limits) -> None:
    if required.box and len(required.box) != dimension:
        reason = f"limits were given for {len(required.box)} axes, and its problem has {dimension}"
        raise Invalid("required-bound", "claim", reason)
    if not proves(certificate, required):
        wanted = [] if required.squared is None else [f"|e| <= {root(required.squared)}"]
        wanted += [str(Limits(None, required.box))] if required.box else []
        raise Invalid("required-bound", "claim", f"it does not prove {', '.join(wanted)}")


def judge(certificate: Any, problem: Any = None, required: Limits | None = None) -> dict[str, Any]:
    """An entry of `check --json`. Raises `Malformed` for what is no certificate."""
    entry: dict[str, Any] = {"valid": True}
    try:
        own_problem, entry["claim"] = established(certificate)
        entry["description"] = describe(Field(certificate), own_problem)
        if problem is not None:
            _require_problem(certificate, problem)
            entry["description"].append("as required: it is about the given problem")
        if required:
            _require_bound(certificate, own_problem.dimension, required)
            entry["description"].append("as required: it proves the given bound")
    except Invalid as failure:
        entry |= {"valid": False, "rule": failure.rule, "place": failure.place, "reason": failure.reason}
    return entry


def lines(path: str, entry: dict[str, Any], *, full: bool = False) -> list[str]:
    claim = entry.get("claim", "")
    claim = shortened(claim, inward=" breaks " in claim)
    if entry["valid"]:
        opening = folded(f"{path}: valid: ", claim)
    elif "rule" not in entry:
        opening = folded(f"{path}: not checked: ", entry["reason"])
    elif entry["rule"] in _TIES:
        opening = [*folded(f"{path}: REJECTED: ", entry["reason"]), *folded("  it shows only: ", claim)]
    else:
        reason = shortened(entry["reason"])
        opening = folded(f"{path}: INVALID: rule {entry['rule']} fails at {entry['place']}: ", reason)
    return opening + fitted(entry.get("description", ()), None if full else ROWS - len(opening))
