"""Settles each reading in general: by a proof where there is one, else by looking for a counterexample."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from .._runtime.deadline import Deadline
from .._runtime.runner import Runner
from .random_space import RandomSpace
from .readings import THEOREMS
from .results import Counterexample, Reading
from .search import SearchPlan, search
from .subjects import Readings

Prover = Callable[[Sequence[str]], Mapping[str, Reading]]
"""Checks the proofs of some of the `THEOREMS`. They are claim files, so it comes from the layer above."""

_PLANAR = RandomSpace(dimension=2, points=7, sets=1, size=8, count=2000, seed=0, anywhere=False)
"""Both false readings fail early in it."""
_OFF_ZERO = replace(_PLANAR, points=2, anywhere=True)
"""Flat sets, with an initial error off them. They show why `extended` asks for zero error."""


def _counterexample(name: str, space: RandomSpace) -> Counterexample | None:
    plan = SearchPlan(Readings((name,), quick=True), space)
    return search(plan, Runner(), Deadline(), first=True).counterexample


def _refutation(name: str) -> Reading:
    found = _counterexample(name, _PLANAR)
    if found is None or found.reading is None:
        return Reading(name, "unknown", f"a search of {_PLANAR.count:,} problems found no counterexample")
    return Reading(name, "refuted", found.reading.reason, counterexample=found, scope="general")


def settle(names: Sequence[str], prove: Prover) -> Iterator[Reading]:
    """A later verdict on a reading takes the place of an earlier one."""
    theorems = [name for name in names if name in THEOREMS]
    proofs = prove(theorems) if theorems else {}
    yield from proofs.values()
    yield from (_refutation(name) for name in names if name not in THEOREMS)
    if "extended" in proofs and proofs["extended"].verdict == "proved":
        yield replace(proofs["extended"], caveat=_counterexample("extended", _OFF_ZERO))
