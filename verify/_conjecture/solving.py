"""The one door from this package to the solver, and to z3's test of invariance."""

from .._evidence.invariance import certify_set
from .._evidence.solving import bound
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import to_point, to_vector
from .._model.errors import InternalError
from .._model.problem import Problem
from .._model.results import Bound
from .._smt.verdicts import SetVerdict

QUICK_DIMENSIONS = (1, 2)
"""Above these the minimal set is seldom in reach, and even a tight enclosure takes seconds."""

_TIGHT = 1e-6
"""The relative gap at which the solver may stop short of the minimal set, as for `bound`."""
_LOOSE = 10**6
"""A gap so wide that the first invariant set will do."""


def minimal_set(problem: Problem, *, loosely: bool = False) -> Bound:
    """A convex invariant set that the checker accepts. It is the minimal one if the status is exact."""
    return bound(problem, convex=True, tolerance=_LOOSE if loosely else _TIGHT)


def invariant_set(solved: Bound) -> Polyhedron | None:
    return None if solved.region is None else Polyhedron.hull(map(to_vector, solved.vertices))


def invariance(problem: Problem, errors: Polyhedron) -> SetVerdict:
    """z3's verdict on whether a step can leave this set. z3 knows neither the cells nor the solver."""
    return certify_set(problem, [to_point(vertex) for vertex in errors.vertices])


def z3_confirms(problem: Problem, errors: Polyhedron) -> bool:
    """For a set from the solver. False if z3 cannot tell."""
    opinion = invariance(problem, errors)
    if opinion.verdict == "refuted" or opinion.contains_initial is False:
        raise InternalError("z3 rejects a set that the checker accepts")
    return opinion.verdict == "proved"
