"""The order in which the search takes its steps. The three `_steps.py` modules have each of them.

An upper bound comes from an invariant set, and a lower bound from a witness: an error that real runs reach or
approach. Each step hands what it finds to the `Knowledge`, which is *settled* once they meet the goal. Steps
are generators of words on their progress, so that the caller can look at the knowledge, or stop, in between.

The search counts work, and never reads the clock, so a result does not depend on the machine's speed.
docs/method.md has a glossary.
"""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

from .exact.steps import ExactSteps
from .knowledge import Knowledge

if TYPE_CHECKING:
    from .runs.steps import WitnessSteps
    from .templates.steps import OuterSteps
    from .templates.upper_bounds import Templates


def run(knowledge: Knowledge) -> Iterator[str]:
    """Works towards the goal, and says what it is doing whenever the knowledge may have changed."""
    for doing in _schedule(knowledge):
        yield doing
        if knowledge.goal.limits and knowledge.settled:
            return  # without limits it goes on, since the minimal set is wanted as well as the bound
    knowledge.explain_stop()


def _schedule(knowledge: Knowledge) -> Iterator[str]:
    @cache
    def templates() -> "Templates":
        from .templates.upper_bounds import (
            Templates,  # NumPy takes longer to load than most problems take to solve
        )

        return Templates(knowledge.systems, knowledge.effort)

    @cache
    def outside() -> "OuterSteps":
        from .templates.steps import OuterSteps  # this loads HiGHS, which a sketch does without

        return OuterSteps(knowledge, templates())

    @cache
    def runs() -> "WitnessSteps":
        from .runs.steps import WitnessSteps

        return WitnessSteps(knowledge, templates())

    exact = ExactSteps(knowledge)
    if exact.applicable:
        yield from exact.seek_first_witnesses()
    else:
        yield from runs().seek_first_witnesses()

    # From inside, in exact polyhedra. This closes nearly every problem in the plane.
    if exact.should_grow_first():
        yield from exact.grow()
    while exact.cycles_may_close_it():
        yield from exact.discover_cycles(templates().sketch(exact.modes, knowledge.goal.effort))
        yield from exact.grow()
    if exact.closed:
        yield from exact.find_witnesses()

    # From both sides, steered by floats.
    if not exact.closed:
        if exact.has_little_to_show():
            yield from runs().try_runs()
        yield from outside().enclose()
        if exact.floats_found_no_bound():
            yield from exact.enclose_coarsely()
        if exact.errors_are_far():
            yield from exact.try_greedy_runs()
        if exact.plain_steps_are_wanted():
            yield from exact.take_plain_steps()
        yield from runs().find_witnesses()
        if runs().equal_witness_is_worth_a_try():
            yield from runs().seek_equal_witness()
        if runs().minimality_is_worth_a_try():
            yield from runs().show_minimality()
        elif exact.should_grow_last():
            yield from exact.grow()

    # A hull may hold states that no run reaches.
    if exact.union_is_wanted():
        yield from exact.grow_without_hulls()

    # What is left is a gap between the bounds. Each side shows the other where to work.
    if exact.closed and not knowledge.settled:
        yield from outside().enclose()
    if not knowledge.settled and runs().upper_bound_has_changed():
        yield from runs().find_witnesses()
    while not knowledge.settled and runs().may_go_on():
        changed = outside().tighten(runs().dead_ends)
        runs().prepare_to_go_on(template_changed=changed)
        if changed:
            yield from outside().enclose()
        yield from runs().find_witnesses()
    if exact.long_numbers_leave_a_gap():
        yield from exact.enclose_coarsely()
        yield from exact.try_greedy_runs()
