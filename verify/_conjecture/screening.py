"""Tests the readings on one problem as cheaply as it can, for the search. Nothing here reads a clock."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from .._model.problem import Problem
from .._model.results import Bound
from . import estimates
from .cells import Diagram
from .deciding import decide
from .estimates import SetEstimate
from .results import Reading
from .solving import QUICK_DIMENSIONS, minimal_set

_OUTCOME_OF = {"proved": "holds", "refuted": "fails", "unknown": "undecided"}


class _Sources:
    """The estimates for each reading, cheapest first. Work is shared between the readings."""

    def __init__(self, diagram: Diagram, quick: bool) -> None:
        self._diagram, self._quick = diagram, quick
        self._plain_iterates = estimates.iterates(diagram, diagram.start)
        self._latest_iterate = next(self._plain_iterates)

    @cached_property
    def _solved(self) -> Bound:
        problem = self._diagram.problem
        return minimal_set(problem, loosely=problem.dimension not in QUICK_DIMENSIONS)

    @cached_property
    def _confirmed_by_z3(self) -> list[SetEstimate]:
        return list(estimates.from_solver(self._solved, ask_z3=True))

    def _apart_from_the_theorems(self, name: str) -> Iterator[SetEstimate]:
        """A search tests `cover` and `extended`, so it may not use them. Their proof's runs come last."""
        yield self._latest_iterate
        for iterate in self._plain_iterates:
            self._latest_iterate = iterate
            yield iterate
        if not self._quick:
            yield from self._confirmed_by_z3
        if self._diagram.origin in self._latest_iterate.errors:
            yield estimates.run_ends(self._diagram, name)

    def of(self, name: str) -> Iterator[SetEstimate]:
        if name == "equal":
            yield from estimates.iterates_of_hull(self._diagram)
        elif name == "touch":
            yield from estimates.iterates_of_cells(self._diagram)
            if not self._quick:
                yield from estimates.from_solver(self._solved, ask_z3=False)
        else:
            yield from self._apart_from_the_theorems(name)


def _outcome(reading: Reading) -> str:
    return "vacuous" if reading.vacuous else _OUTCOME_OF[reading.verdict]


def screen(names: Sequence[str], problem: Problem, *, quick: bool = False) -> list[str]:
    """For each reading: holds, fails, vacuous or undecided. `quick` never calls the solver."""
    diagram = Diagram(problem)
    sources = _Sources(diagram, quick)
    return [_outcome(decide(diagram, name, sources.of(name))) for name in names]
