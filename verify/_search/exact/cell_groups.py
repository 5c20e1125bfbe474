"""Lists the groups of cells that are worth sliding in from the start states, the smaller groups first.

A group's region is the intersection of its cells. So if one holds nothing new, nor does any group that has
it as a part, and those are never made. This is the pruning of the Apriori algorithm (Agrawal and Srikant).
"""

from collections.abc import Callable, Iterator
from itertools import combinations

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.unions import hull_of
from ..._system.translations import images
from .components import Component
from .facts import steps
from .loops import Loop

_Group = tuple[int, ...]
"""The indices of its moves, in rising order."""
_MOST_CELL_GROUPS = 5000
"""Of one size."""


def one_step_suffices(component: Component) -> bool:
    """Whether the hull of what one step reaches is invariant already, as on a grid."""
    start, moves = component.starts[0], component.moves
    reached = hull_of([start.body, *(fact.body for fact in steps(start, moves))])
    return all(image <= reached for image in images([move.translation for move in moves], reached))


def groups_that_slide(component: Component, known: Callable[[], Polyhedron]) -> Iterator[Loop]:
    """Resting loops of up to one cell for each dimension, whose regions go beyond what is known by then."""
    start, moves = component.starts[0].body, component.moves
    promising: list[_Group] = [()]
    for _ in range(start.ambient_dim):
        smaller, promising = promising, []
        for group in _one_larger(smaller, len(moves)):
            loop = component.loops.resting(moves[index] for index in group)
            if not loop.region & start or loop.region <= known():
                continue
            yield loop
            if not loop.region <= known():
                promising.append(group)
            if len(promising) > _MOST_CELL_GROUPS:
                return


def _one_larger(groups: list[_Group], move_count: int) -> Iterator[_Group]:
    """The groups of one more move, all of whose parts are among these."""
    allowed = set(groups)
    for group in groups:
        for index in range(group[-1] + 1 if group else 0, move_count):
            larger = (*group, index)
            if allowed.issuperset(combinations(larger, len(group))):
                yield larger
