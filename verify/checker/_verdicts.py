"""Judges a certificate against the user's own problem and bound, and words the outcome.

Both `driftproof check` and `python -m verify.checker` print what this module gives them.
"""

from typing import Any, Literal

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
    """Whether a valid certificate shows that a real run breaks `required`: a run, an image or a divergence.

    Any other lower bound is about closed sets, which can hold errors that no run comes near.
    """
    claim = Field(certificate)["claim"]
    if claim["kind"].value == "unbounded":
        return bool(required)
    if claim["kind"].value == "refutation":
        return required.imply(Limits.read(claim))
    greatest = required.greatest_squared
    return (
        "image" in certificate and greatest is not None and claim["lower_bound_squared"].number() > greatest
    )


def decision(certificate: Any, required: Limits) -> Literal["proved", "refuted", "unknown"]:
    """The one rule of `certify`, `sweep` and claims. The certificate has passed the checker, or is None."""
    if certificate is None:
        return "unknown"
    if proves(certificate, required):
        return "proved"
    return "refuted" if refutes(certificate, required) else "unknown"


def _require_problem(certificate: Any, problem: Any) -> None:
    if changed := changes(certificate, problem):
        raise Invalid(
            "same-problem", "problem", f"it is about another problem ({', '.join(changed)} changed)"
        )


def _require_bound(certificate: Any, dimension: int, required: Limits, words: str) -> None:
    if required.box and len(required.box) != dimension:
        reason = f"limits were given for {len(required.box)} axes, and its problem has {dimension}"
        raise Invalid("required-bound", "claim", reason)
    if not proves(certificate, required):
        wanted = [] if required.squared is None else [f"|e| <= {root(required.squared, up=False)}"]
        wanted += [str(Limits(None, required.box))] if required.box else []
        raise Invalid("required-bound", "claim", f"it does not prove {words or ', '.join(wanted)}")


def judge(
    certificate: Any, problem: Any = None, required: Limits | None = None, words: str = ""
) -> dict[str, Any]:
    """An entry of `check --json`. `words` is `required` as typed. Raises `Malformed` for no certificate."""
    entry: dict[str, Any] = {"valid": True}
    try:
        own_problem, entry["claim"] = established(certificate)
        entry["description"] = describe(Field(certificate), own_problem)
        if problem is not None:
            _require_problem(certificate, problem)
            entry["description"].append("as required: it is about the given problem")
        if required:
            _require_bound(certificate, own_problem.dimension, required, words)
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
