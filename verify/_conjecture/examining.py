"""Tests the readings on one problem, with evidence that a user can recheck for each verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from .._geometry.polyhedron import corners
from .._geometry.vectors import to_point
from .._model.errors import InternalError
from .._model.problem import Problem
from .._model.results import Bound
from . import estimates
from .cells import Diagram
from .deciding import decide
from .estimates import SetEstimate
from .results import Reading
from .solving import QUICK_DIMENSIONS, minimal_set


def _without_the_solver(diagram: Diagram, name: str) -> Iterator[SetEstimate]:
    """The plainest evidence comes first: a run, then a single step, then an iterate."""
    if name == "touch":
        yield from estimates.iterates_of_cells(diagram)
    elif name == "equal":
        yield estimates.initial_errors(diagram)
        yield estimates.run_ends(diagram, "extended")
        yield from estimates.z3_step_from_hull(diagram)
    elif diagram.origin in diagram.start or diagram.spans:  # see proofs/conjecture/closed-sets-hold-zero
        yield estimates.run_ends(diagram, name)


def _in_context(diagram: Diagram, reading: Reading) -> Reading:
    """With the cells that it speaks of, and whether the problem starts from zero."""
    outlines = (tuple(map(to_point, corners(part))) for _, part in diagram.demanded(reading.name))
    return replace(
        reading, cells=tuple(dict.fromkeys(outlines)), off_zero=diagram.origin not in diagram.start
    )


def examine(problem: Problem, names: Sequence[str], *, solve: bool) -> Iterator[Reading | Bound]:
    """Each verdict as soon as it is known; then the solver's set, and any verdict that it improves.

    `solve` asks for the solver's set even where that is slow and no reading needs it.
    """
    diagram = Diagram(problem)
    unaided = []
    for name in names:
        unaided.append(decide(diagram, name, _without_the_solver(diagram, name)))
        yield _in_context(diagram, unaided[-1])

    needed = any(reading.verdict == "unknown" for reading in unaided)
    if not (solve or needed or problem.dimension in QUICK_DIMENSIONS):
        return
    solved = minimal_set(problem)
    yield solved

    confirmed = list(estimates.from_solver(solved, ask_z3=True))
    for first in unaided:
        second = decide(diagram, first.name, confirmed)
        if second.verdict == "unknown" or second.vacuous:
            continue
        if first.verdict not in ("unknown", second.verdict):
            raise InternalError(f"two methods disagree on {first.name}: {first.reason}; but {second.reason}")
        # An iterate, by which `touch` is first decided, has no certificate. The solver's set has one.
        if first.verdict == "unknown" or first.name == "touch":
            yield _in_context(diagram, second)
