"""The order in which the search takes its steps. `steps.py` has each step and condition.

It counts rounds and nodes, and never reads the clock, so a result does not depend on the machine's speed.
"""

from collections.abc import Iterator

from .._system.system import systems_of
from . import options
from .knowledge import Knowledge
from .steps import Search


def run(knowledge: Knowledge) -> Iterator[str]:
    """Works towards the goal, and says what it is doing whenever the knowledge may have changed."""
    for doing in _schedule(knowledge):
        yield doing
        if knowledge.goal.limits and knowledge.settled:
            return  # without limits it goes on, since the minimal set is wanted as well as the bound


def _schedule(knowledge: Knowledge) -> Iterator[str]:
    for resolution in options.RESOLUTIONS:
        inner, outer = systems_of(knowledge.problem, resolution)
        knowledge.restart(inner, resolution)
        search = Search(knowledge, inner, outer, moves_are_real=True)
        yield from search.take_first_step()
        yield from _with_hulls(search)
        if knowledge.convex is None and inner is not outer:
            yield from _with_hulls(Search(knowledge, outer, outer, moves_are_real=False))
        if not search.finer_cells_may_help():
            break
    if search.union_is_wanted():
        yield from search.grow_without_hulls()


def _with_hulls(search: Search) -> Iterator[str]:
    yield from search.grow()
    while not search.closed:
        yield from search.enclose_by_templates()
        if search.cycles_may_close_it():
            yield from search.discover_cycles()
            yield from search.grow()
        if search.enclosure_has_just_steadied():
            yield from search.find_witnesses_early()
        if search.templates_are_done() or not search.refine_templates():
            break
    if search.witnesses_are_wanted():
        yield from search.find_witnesses()
