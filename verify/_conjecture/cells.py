"""The cells that the conjecture speaks of, and the paper's operator, built without the solver."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from .._geometry.polyhedron import Polyhedron, voronoi_cell
from .._geometry.unions import hull_of
from .._geometry.vectors import Vector, bits, dot, sub, to_vector, zero
from .._model.errors import InputError
from .._model.exact import Vertices
from .._model.problem import Name, Problem
from .._model.sets import FeasibleSet, Points, Union

# Limits on the plain iteration. They count work, not time, so that every machine stops at the same place.
_ROUNDS, _VERTICES, _BITS = 24, 60, 400


def _setpoints(name: Name, feasible: FeasibleSet) -> Vertices:
    parts = feasible.parts if isinstance(feasible, Union) else (feasible,)
    finite = [part for part in parts if isinstance(part, Points)]
    if len(finite) < len(parts):
        raise InputError(f"sets.{name}: the conjecture is about listed points, and this set is not a list")
    return tuple(sorted({point for part in finite for point in part.points}))


def setpoints(problem: Problem) -> dict[Name, Vertices]:
    """Of each set. Refuses a problem about which the conjecture says nothing."""
    if problem.persistent:
        raise InputError("prediction: the conjecture is about perfect prediction, and this is persistent")
    if any(set(problem.successors(name)) != set(problem.sets) for name in problem.transitions or ()):
        raise InputError("transitions: the conjecture lets any set follow any; leave them out")
    return {name: _setpoints(name, feasible) for name, feasible in problem.sets.items()}


@dataclass(frozen=True)
class Cell:
    name: Name
    site: Vector
    sites: Sequence[Vector]
    """All points of its set."""
    requests: Polyhedron
    """The hull of its set."""
    errors: Polyhedron
    """W_c = V(c) − c."""

    @property
    def bounded(self) -> bool:
        return not self.errors.rays

    @cached_property
    def reach(self) -> Polyhedron:
        """W_c ∩ T_c. It is bounded, and is the whole cell where that is bounded."""
        towards = [sub(vertex, self.site) for vertex in self.requests.vertices]
        return self.errors & Polyhedron.hull([zero(len(self.site))], towards)

    @cached_property
    def region(self) -> Polyhedron:
        """V(c)."""
        return Polyhedron.where(len(self.site), [(a, b + dot(a, self.site)) for a, b in self.errors.rows])


class Diagram:
    """The Voronoi cells of all sets of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._sets: list[list[Cell]] = []
        for name, points in setpoints(problem).items():
            sites = [to_vector(point) for point in points]
            requests = Polyhedron.hull(sites)
            self._sets.append([Cell(name, c, sites, requests, voronoi_cell(c, sites)) for c in sites])
        self.cells = [cell for cells in self._sets for cell in cells]
        self.bounded = [cell for cell in self.cells if cell.bounded]
        self.origin = zero(problem.dimension)
        self.start = Polyhedron.hull(
            to_vector(point) for piece in problem.initial or [[self.origin]] for point in piece
        )

    @cached_property
    def hull(self) -> Polyhedron:
        """Of the bounded cells. There must be one."""
        return hull_of(cell.errors for cell in self.bounded)

    @property
    def spans(self) -> bool:
        """Whether the error can move along every axis, in one set or another."""
        ways = [sub(cell.site, cells[0].site) for cells in self._sets for cell in cells]
        return Polyhedron.hull(ways).dimension == self.problem.dimension

    def demanded(self, reading: str) -> list[tuple[Cell, Polyhedron]]:
        """What `cover` or `extended` says that an invariant set holds."""
        if reading == "cover":
            return [(cell, cell.errors) for cell in self.bounded]
        return [(cell, cell.reach) for cell in self.cells]

    def stepped(self, errors: Polyhedron) -> Polyhedron:
        """The paper's operator G."""
        reached: list[Vector] = []
        for cells in self._sets:
            wanted = errors + cells[0].requests
            reached += [sub(z, cell.site) for cell in cells for z in (wanted & cell.region).vertices]
        return errors.including(reached)

    def iterates(self, errors: Polyhedron) -> Iterator[tuple[Polyhedron, bool]]:
        """The set and a few images of it under G, each with whether it is known to be invariant."""
        yield errors, False
        for _ in range(_ROUNDS):
            following = self.stepped(errors)
            if following <= errors:
                yield errors, True
                return
            yield (errors := following), False
            if len(errors.vertices) > _VERTICES or max(map(bits, errors.vertices)) > _BITS:
                return

    def contact(self, errors: Polyhedron) -> Vector | None:
        """A vertex of a bounded cell that is not in the interior of a set which holds them all."""
        return next((vertex for vertex in self.hull.vertices if not errors.surrounds(vertex)), None)

    def grown(self) -> tuple[Polyhedron, bool]:
        """A part of the minimal convex set, grown until no bounded cell touches it; and whether it is all."""
        for errors, invariant in self.iterates(hull_of([self.start, *(cell.reach for cell in self.cells)])):
            if invariant or self.contact(errors) is None:
                break
        return errors, invariant


def farthest_outside(points: Iterable[Vector], region: Polyhedron) -> Vector | None:
    return max((p for p in points if p not in region), key=lambda p: (dot(p, p), p), default=None)
