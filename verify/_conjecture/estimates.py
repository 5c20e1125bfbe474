"""Inner and outer estimates of the minimal convex set, from each source that there is.

An inner estimate lies within the minimal set: its vertices are reached, or are images of an inner estimate.
An outer estimate holds the minimal set: it is convex and invariant, and holds the initial errors.

Where some cell is bounded, the theorems `cover` and `extended` (proofs/conjecture) put every W_c ∩ T_c in
the minimal set. The sources that start from the cells rest on that, and serve `equal` and `touch` alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import hull_of
from .._geometry.vectors import bits, to_vector
from .._model.results import Bound
from .._model.words import exact_point
from .cells import Diagram
from .results import Approach
from .runs import approaches
from .solving import invariance, invariant_set, z3_confirms

# The plain iteration need not end, so it has limits. They count work, not time, so that every machine stops
# at the same place.
_MOST_ROUNDS = 24
_MOST_VERTICES = 60
_MOST_BITS = 400
"""In the coordinates of one vertex. Where the iterates only converge, their numbers grow without end."""


@dataclass(frozen=True)
class SetEstimate:
    errors: Polyhedron
    name: str
    """What a reason calls this set."""
    inner: bool = False
    outer: bool = False
    """With `inner`, it is the minimal set."""
    how_reached: str | None = None
    """Why a vertex is in the minimal set, where there is more to say than the name."""
    runs: tuple[Approach, ...] = ()
    """That end on its vertices."""


def initial_errors(diagram: Diagram) -> SetEstimate:
    return SetEstimate(diagram.start, "the initial set", inner=True, how_reached="it is an initial error")


def run_ends(diagram: Diagram, reading: str) -> SetEstimate:
    """The hull of runs to the vertices that a reading demands. The minimal set must be known to hold zero."""
    runs = approaches(diagram, reading)
    ends = Polyhedron.hull([diagram.origin, *(to_vector(run.trajectory.end) for run in runs)])
    return SetEstimate(
        ends, "the hull of replayed runs", inner=True, how_reached="a replayed run ends there", runs=runs
    )


def iterates(diagram: Diagram, errors: Polyhedron) -> Iterator[SetEstimate]:
    """An inner set that holds the initial errors, and its images under the paper's operator."""
    name = "an exact iterate of the paper's operator"
    yield SetEstimate(errors, name, inner=True)
    for _ in range(_MOST_ROUNDS):
        following = diagram.stepped(errors)
        if following <= errors:
            yield SetEstimate(errors, "an exact fixed point of the paper's operator", inner=True, outer=True)
            return
        errors = following
        yield SetEstimate(errors, name, inner=True)
        if len(errors.vertices) > _MOST_VERTICES or max(map(bits, errors.vertices)) > _MOST_BITS:
            return


def iterates_of_cells(diagram: Diagram) -> Iterator[SetEstimate]:
    """Starting from the cells saves the many rounds that the plain iteration takes to fill them."""
    return iterates(diagram, hull_of([diagram.start, *(cell.in_tangent_cone for cell in diagram.cells)]))


def iterates_of_hull(diagram: Diagram) -> Iterator[SetEstimate]:
    """From the hull of the bounded cells. The first round shows whether that is invariant."""
    return iterates(diagram, diagram.hull | diagram.start)


def z3_step_from_hull(diagram: Diagram) -> Iterator[SetEstimate]:
    """A step that leaves the hull of the bounded cells, or that hull as the minimal set."""
    opinion = invariance(diagram.problem, diagram.hull)
    if step := opinion.counterexample:
        how = (
            f"one step in set {step.set!r} leads there from {exact_point(step.state)} inside it, "
            f"by the request {exact_point(step.x)}"
        )
        yield SetEstimate(Polyhedron.hull([to_vector(step.next)]), "one step", inner=True, how_reached=how)
    elif opinion.verdict == "proved" and opinion.contains_initial:
        yield SetEstimate(diagram.hull, "a set that z3 finds invariant", inner=True, outer=True)


def from_solver(solved: Bound, *, ask_z3: bool) -> Iterator[SetEstimate]:
    """The solver's set, if there is one. With `ask_z3`, only if z3 accepts it as well as the checker."""
    errors = invariant_set(solved)
    if errors is None or (ask_z3 and not z3_confirms(solved.problem, errors)):
        return
    exact = solved.status == "exact"
    yield SetEstimate(errors, "the minimal set" if exact else "an invariant set", inner=exact, outer=True)
