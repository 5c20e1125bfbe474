"""Settles each reading in general: by a proof where there is one, else by looking for a counterexample."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from .._runtime.deadline import Deadline
from .._runtime.runner import Runner
from .lemmas import PROOFS, STEPS
from .random_space import RandomSpace
from .results import Counterexample, Lemma, Reading
from .search import Plan, search
from .subjects import Readings

_PLANAR = RandomSpace(dimension=2, points=7, sets=1, size=8, count=2000, seed=0, anywhere=False)
_OFF_ZERO = replace(_PLANAR, points=2, anywhere=True)


def _counterexample(name: str, space: RandomSpace) -> Counterexample | None:
    plan = Plan(Readings((name,), quick=True), space)
    return search(plan, Runner(), Deadline(), first=True).counterexample


def _proof(name: str) -> Iterator[Reading]:
    checked, argued = PROOFS[name]
    lemmas = tuple(Lemma(step, STEPS[step].statement, STEPS[step].verdict) for step in checked)
    if failed := [lemma.name for lemma in lemmas if lemma.verdict != "proved"]:
        yield Reading(name, "unknown", f"z3 does not prove {', '.join(failed)}", lemmas=lemmas, argued=argued)
        return
    reason = "in every dimension: z3 proves the lemmas, and the steps between them are argued"
    yield (proved := Reading(name, "proved", reason, lemmas=lemmas, argued=argued))
    if name == "extended":
        yield replace(proved, caveat=_counterexample(name, _OFF_ZERO))


def _refutation(name: str) -> Reading:
    if (found := _counterexample(name, _PLANAR)) is None or found.reading is None:
        return Reading(name, "unknown", f"a search of {_PLANAR.count:,} problems found no counterexample")
    return Reading(name, "refuted", found.reading.reason, counterexample=found)


def settle(names: Sequence[str]) -> Iterator[Reading]:
    for name in names:
        yield from _proof(name) if name in PROOFS else [_refutation(name)]
