"""The Voronoi cells that the conjecture speaks of, and the paper's operator, built without the solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .._geometry.metric import voronoi_cell
from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import hull_of
from .._geometry.vectors import Vector, sub, to_vector, zero
from .._model.problem import Name, Problem
from .domain import setpoints


@dataclass(frozen=True)
class VoronoiCell:
    """The Voronoi cell of the setpoint c, which is its site."""

    set_name: Name
    site: Vector
    sites: Sequence[Vector]
    """All points of its set."""
    requests: Polyhedron
    """The hull of its set."""
    errors: Polyhedron
    """W_c = V(c) − c, the errors that choosing c can leave."""

    @property
    def bounded(self) -> bool:
        return not self.errors.rays

    @cached_property
    def in_tangent_cone(self) -> Polyhedron:
        """W_c ∩ T_c. It is bounded, and is the whole cell where that is bounded."""
        directions = [sub(vertex, self.site) for vertex in self.requests.vertices]
        return self.errors & Polyhedron.hull([zero(len(self.site))], directions)

    @cached_property
    def unshifted(self) -> Polyhedron:
        """V(c)."""
        return self.errors.shifted(self.site)


class Diagram:
    """The Voronoi cells of all sets of a problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._cells_by_set: list[list[VoronoiCell]] = []
        for name, points in setpoints(problem).items():
            sites = [to_vector(point) for point in points]
            requests = Polyhedron.hull(sites)
            cells = [VoronoiCell(name, site, sites, requests, voronoi_cell(site, sites)) for site in sites]
            self._cells_by_set.append(cells)
        self.cells = [cell for cells in self._cells_by_set for cell in cells]
        self.bounded = [cell for cell in self.cells if cell.bounded]
        self.origin = zero(problem.dimension)
        initial = [to_vector(point) for piece in problem.initial or () for point in piece]
        self.start = Polyhedron.hull(initial or [self.origin])
        """The hull of the initial errors."""

    @cached_property
    def hull(self) -> Polyhedron:
        """The hull of the bounded cells, each shifted to the origin. There must be one."""
        return hull_of(cell.errors for cell in self.bounded)

    @property
    def spans(self) -> bool:
        """Whether the differences of points within the sets span the space. A bounded cell implies it."""
        differences = [sub(cell.site, cell.sites[0]) for cell in self.cells]
        return Polyhedron.hull(differences).affine_dim == self.problem.dimension

    def demanded(self, reading: str) -> list[tuple[VoronoiCell, Polyhedron]]:
        """The cells that a reading speaks of, each with the part of it that an invariant set should hold."""
        if reading == "extended":
            return [(cell, cell.in_tangent_cone) for cell in self.cells]
        return [(cell, cell.errors) for cell in self.bounded]

    def stepped(self, errors: Polyhedron) -> Polyhedron:
        """The paper's operator G: the hull of these errors and of all that one step makes of them."""
        reached: list[Vector] = []
        for cells in self._cells_by_set:
            inputs = errors + cells[0].requests
            for cell in cells:
                reached += [sub(z, cell.site) for z in (inputs & cell.unshifted).vertices]
        return errors.including(reached)
