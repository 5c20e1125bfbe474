"""Which claims of a certificate become a theorem, and which are left to the checker in Python."""

from typing import Any

from .._model.errors import InputError
from ..checker._rules.fields import Field
from ..checker._rules.problem import Problem
from .loop import StatedLoop

THEOREMS = {
    "bound": (
        "every error that can occur keeps the promise",
        "forall e, occurs Q2R the_problem e -> keeps Q2R the_problem the_promise e",
    ),
    "refutation": (
        "some error that can occur breaks the promise",
        "exists e, occurs Q2R the_problem e /\\ ~ keeps Q2R the_problem the_promise e",
    ),
}
_LEFT_TO_CHECK = {
    "lower_bound_squared": "the lower bound",
    "minimal": "that the set is minimal",
    "clamp_engages": "whether a clamp engages",
}


def stated_loop(claim: dict[str, Any], problem: Problem) -> StatedLoop:
    """Raises `InputError` for what Rocq cannot be told."""
    if "bound_squared" not in claim and "limits" not in claim:
        what = "that the error is unbounded" if claim["kind"] == "unbounded" else "only a lower bound"
        raise InputError(
            f"the certificate shows {what}, and Rocq checks upper bounds, limits and refutations"
        )
    return StatedLoop(problem)


def can_be_stated(certificate: dict[str, Any]) -> bool:
    """For one that is valid."""
    try:
        stated_loop(certificate["claim"], Problem(Field(certificate["problem"])))
    except InputError:
        return False
    return True


def theorem_words(claim: dict[str, Any]) -> str:
    return THEOREMS[claim["kind"]][0]


def left_out(claim: dict[str, Any]) -> list[str]:
    """What a certificate claims and the theorem does not."""
    stated = {key for key in claim if key != "minimal" or claim[key]}
    return [words for key, words in _LEFT_TO_CHECK.items() if key in stated]
