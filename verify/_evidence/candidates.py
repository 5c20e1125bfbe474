"""A certificate for a set that the user proposed."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import covered
from .._geometry.vectors import dot, to_fraction, to_vector
from .._model.exact import Vertices
from .._model.problem import Name, Problem
from .._system.dynamics import device_of, initial_pieces, start_states
from .._system.translations import images
from . import certificates


def of_candidate(problem: Problem, modes: Mapping[Name, Sequence[Vertices]]) -> dict[str, Any] | None:
    """For an invariant set that holds the start states. None where only z3's finer reasoning shows that."""
    regions = {name: [Polyhedron.hull(map(to_vector, p)) for p in pieces] for name, pieces in modes.items()}
    errors = (
        [] if problem.initial_is_state else [v for piece in initial_pieces(problem) for v in piece.vertices]
    )
    for name in problem.sets:
        requests, moves, _ = device_of(problem, name)
        before = {modes[other]: regions[other] for other in problem.sets if name in problem.successors(other)}
        for source in start_states(problem, requests) + [
            piece for pieces in before.values() for piece in pieces
        ]:
            if not all(
                covered(image, regions[name]) for image in images([m.translation for m in moves], source)
            ):
                return None
            errors += [v for left in images([m.error_map for m in moves], source) for v in left.vertices]
    alike = {tuple(n for n in modes if modes[n] == modes[name]): regions[name] for name in modes}
    squared = to_fraction(max(dot(e, e) for e in errors))
    return certificates.checked(
        certificates.of_bound(problem, squared, certificates.ranges_of(errors), alike)
    )
