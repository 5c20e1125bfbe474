"""Exact steps from intervals, a whole set at a time. They cost far less than a proof for each move."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import covered, hull_of
from .._geometry.vectors import Vector, add, scale, signed_axes, to_vector
from .._model.dynamics import Clamp, Name
from .._system.dynamics import initial_pieces
from .._system.system import Mode, System
from .enclosures import Enclosure

MANY_MOVES = 100
"""With fewer, a template takes and proves every move."""


def is_large(system: System) -> bool:
    """Sets that can rest do not count, since exact growth takes them."""
    has_many = system.keeps is not None or len(system.edges) >= MANY_MOVES
    return has_many and not system.problem.dynamics.can_rest


def goes_by_ends(system: System) -> bool:
    """Whether its templates are confirmed here, and written by their vertices, instead of with proofs."""
    return system.problem.dimension == 1 and is_large(system) and not system.problem.dynamics.has_holds


def clamped(point: Vector, box: Sequence[Vector]) -> Vector:
    return tuple(min(max(c, low), high) for c, (low, high) in zip(point, box, strict=True)) if box else point


class LineSteps:
    """Of the outer moves of all sets, whichever of them a system keeps."""

    def __init__(self, system: System) -> None:
        self._problem, self._devices = system.problem, system.devices
        dynamics = self._problem.dynamics
        clamp, (self._carry,) = dynamics.clamp or Clamp(), to_vector([dynamics.carried])
        self._on_error, self._on_input = (
            list(map(to_vector, box or ())) for box in (clamp.error, clamp.input)
        )
        self._initial = initial_pieces(self._problem)

    def _inputs(self, errors: Polyhedron, requests: Polyhedron) -> Polyhedron:
        """A clamp takes an interval to the one between its clamped ends."""
        kept = [clamped(scale(self._carry, error), self._on_error) for error in errors.vertices]
        return Polyhedron.hull(clamped(add(e, x), self._on_input) for e in kept for x in requests.vertices)

    def _steps(self, name: Name, pieces: Sequence[Polyhedron]) -> Iterator[tuple[Polyhedron, Polyhedron]]:
        """Errors and next states, from the pieces and from the start states."""
        problem, device = self._problem, self._devices[name]
        state_is_error, requests = problem.dynamics.state_is_error, device.requests
        are_states = state_is_error or problem.initial_is_state
        starts = [own if are_states else self._inputs(own, requests) for own in self._initial]
        sources = [*pieces, *(start for start in starts if not covered(start, pieces))]
        if problem.sets[name].has_members:  # each has its own requests
            pairs = ((move.errors_from(own), move.image(own)) for move, own in product(device.outer, sources))
            yield from (pair for pair in pairs if pair[0])
            return
        inputs = [self._inputs(own, requests) for own in sources] if state_is_error else sources
        for cell, z in product(dict.fromkeys(move.cell for move in device.outer), inputs):
            if errors := (z + -cell.factors[1]) & cell.errors:
                yield errors, errors if state_is_error else self._inputs(errors, requests)

    def escapes(self, enclosure: Enclosure, sets: Iterable[tuple[Mode, Name]]) -> dict[Name, Vector]:
        """The sets that lead out of it, or beyond its errors, each with how far both reach on either side."""
        regions, allowed, found = enclosure.regions, Polyhedron.hull(enclosure.errors), {}
        for mode, name in sets:
            steps = list(
                self._steps(name, [piece for source in mode.sources for piece in regions.get(source, ())])
            )
            if not all(
                errors <= allowed and covered(states, regions.get(mode, ())) for errors, states in steps
            ):
                reached = map(hull_of, zip(*steps, strict=True))
                found[name] = tuple(own.support(side) for own in reached for side in signed_axes(1))
        return found


def is_invariant(system: System, enclosure: Enclosure) -> bool:
    """Under the moves that the system keeps."""
    sets = ((mode, name) for mode in system.modes for name, moves in mode.sets.items() if moves)
    return not LineSteps(system).escapes(enclosure, sets)
