"""A certificate for a set that the user proposed."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._formats.modes import for_each_mode
from .._geometry.polyhedron import Polyhedron
from .._geometry.unions import covered
from .._geometry.vectors import to_fraction, to_point, to_vector
from .._model.exact import Vertices
from .._model.modes import ModeName as Label
from .._model.problem import Name, Problem
from .._search.enclosures import Enclosure
from .._search.knowledge import UpperBound
from .._search.objectives import NORM, ranges_of
from .._system.system import System, devices_of
from . import certificates


def of_candidate(problem: Problem, modes: Mapping[Name, Sequence[Vertices]]) -> dict[str, Any] | None:
    """For an invariant set that holds the start states. None where only z3's finer reasoning shows that."""
    given = for_each_mode(
        problem, modes, "", lambda pieces, _: [Polyhedron.hull(map(to_vector, p)) for p in pieces]
    )
    alike = len({tuple(pieces) for pieces in modes.values()}) == 1
    system = System(problem, devices_of(problem, None), None, outer=True, shared=alike)
    regions = {}
    for mode in system.modes:
        name = next(iter(mode.sets))
        label = Label(name, to_point(mode.hold.setpoint), mode.hold.steps) if mode.hold else Label(name)
        if label in given:
            regions[mode] = given[label]

    steps = [(start.states, move, target) for start, move, target in system.entries]
    steps += [
        (piece, move, target) for source, move, target in system.edges for piece in regions.get(source, ())
    ]
    if not all(covered(move.image(states), regions.get(target, ())) for states, move, target in steps):
        return None
    enclosure = Enclosure(regions, system)
    squared, ranges = to_fraction(enclosure.maximum(NORM)), ranges_of(enclosure.errors)
    return certificates.checked(certificates.of_bound(problem, squared, ranges, UpperBound(enclosure)))
