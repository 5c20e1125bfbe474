"""Checks the general proofs of the conjecture, which are the claim files of proofs/conjecture."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from .._conjecture.results import Lemma, Reading
from .._model.errors import InternalError
from .._runtime.runner import Runner
from . import theorems
from .model import Kind
from .outcome import Outcome
from .reading import SUFFIX, read_claims
from .running import run_claims, spread

_PACKAGE = Path(__file__).parents[1]
_INSTALLED = _PACKAGE / ".proofs" / "conjecture"
"""Hidden, so that `prove .` does not find these claims in a user's virtual environment."""
FOLDER = _INSTALLED if _INSTALLED.is_dir() else _PACKAGE.parent / "proofs" / "conjecture"

LEMMA_PREFIX = "lemma-"


def _theorem_kind(name: str) -> Kind:
    if name != "theorem":
        raise InternalError(f"a proof of the conjecture rests on a claim of the kind {name}")
    return theorems


def check_theorems(names: Sequence[str], jobs: int | None = None) -> dict[str, Outcome]:
    """These theorems and all that they rest on, premises first."""
    claims = read_claims((FOLDER / f"{name}{SUFFIX}" for name in names), _theorem_kind)
    run = run_claims(claims, mapper=spread(Runner(jobs), None))
    return {outcome.name: outcome for outcome in run.claims}


def _names_under(theorem: Outcome, outcomes: Mapping[str, Outcome]) -> Iterator[str]:
    yield theorem.name
    for path in theorem.claim.rests_on:
        yield from _names_under(outcomes[path.name.removesuffix(SUFFIX)], outcomes)


def _reading(name: str, outcomes: Mapping[str, Outcome]) -> Reading:
    theorem = outcomes[name]
    used = set(_names_under(theorem, outcomes))
    steps = [outcome for outcome in outcomes.values() if outcome.name in used]
    lemmas = tuple(
        Lemma(step.name.removeprefix(LEMMA_PREFIX), step.claim.statement, step.verdict) for step in steps
    )
    if failed := [step for step in steps if step.verdict != "proved"]:
        return Reading(name, "unknown", f"{failed[0].name} is not proved: {failed[0].detail}", lemmas=lemmas)
    checked = "some steps are only argued" if theorem.unchecked else "z3 checks every step"
    return Reading(
        name,
        "proved",
        f"in every dimension: {checked}",
        lemmas=lemmas,
        argued=theorem.unchecked,
        scope=theorem.scope,
        assumes=theorem.conditions,
    )


def prove_readings(names: Sequence[str], jobs: int | None = None) -> dict[str, Reading]:
    """A reading is proved by the theorem of its name, and has the scope that the run computes for that."""
    outcomes = check_theorems(names, jobs)
    return {name: _reading(name, outcomes) for name in names}
