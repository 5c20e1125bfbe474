"""The techniques of the search, and the one loop that runs them: always the first that is due.

An upper bound comes from an invariant set, and a lower bound from a witness: an error that real runs reach or
approach. Each technique hands what it finds to the `Knowledge`, which is *settled* once they meet the goal.
It yields words on its progress, so that the caller can look at the knowledge, or stop, in between.

The search counts work, and never reads the clock, so a result does not depend on the machine's speed. The
loop is modelled on that of the SAT solver CaDiCaL (Biere et al.). docs/method.md has a glossary.
"""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from .._model.errors import InputError
from . import switches
from .knowledge import Knowledge
from .techniques import clamps, discs, drift, extremes, grids, growth, images, refinement, runs
from .workspace import Workspace


class Technique(NamedTuple):
    name: str
    """Of its switch."""
    is_due: Callable[[Workspace], bool]
    act: Callable[[Workspace], Iterator[str]]
    """It is taken once, even if several lines have it."""
    each_round: bool = False
    """Or once in each round. See `Workspace.round`."""


SCHEDULE = (
    # Answers that need no moves, which can be too many to list.
    Technique("divergence", drift.requests_are_free, drift.seek_divergence),
    Technique("images", images.may_refute, images.try_small),
    Technique("steady-runs", drift.may_refute, drift.try_steady_runs),
    # From inside, in exact polyhedra. This closes nearly every problem in the plane.
    Technique("growth", growth.applies, growth.take_first_step),
    Technique("growth", growth.is_small, growth.grow),
    Technique("cycles", growth.creeps, growth.close_cycles),
    Technique("exact-witnesses", growth.has_closed, growth.seek_witnesses),
    Technique("greedy-runs", extremes.has_no_witness, extremes.take_first_step),
    Technique("extreme-runs", extremes.holds_parts, extremes.follow_extreme_runs),
    # From both sides, steered by floats.
    Technique("templates", growth.has_not_closed, refinement.enclose),
    Technique("widening", extremes.floats_found_no_bound, extremes.widen),
    Technique("greedy-runs", extremes.errors_are_far, extremes.try_greedy_runs),
    Technique("exact-witnesses", growth.has_run_off, growth.seek_far_witnesses),
    Technique("plain-steps", growth.plain_steps_may_close, growth.take_plain_steps),
    Technique("templates", refinement.proof_is_due, refinement.prove, each_round=True),
    Technique("flat-images", images.flat_may_refute, images.try_flat),
    Technique("backward", Workspace.has_gap, runs.seek_near_the_bound, each_round=True),
    Technique("orbits", runs.orbit_may_lead_higher, runs.try_orbits, each_round=True),
    Technique("forward", runs.bracket_is_wide, runs.run_forward),
    Technique("climbing", runs.no_run_gets_far, runs.climb, each_round=True),
    Technique("restart", refinement.descent_is_stuck, refinement.restart),
    Technique("bisection", runs.bracket_is_rough, runs.seek_further_down, each_round=True),
    Technique("retracing", refinement.may_retrace, refinement.unroll, each_round=True),
    Technique("refinement", refinement.still_pays, refinement.refine_at_dead_ends, each_round=True),
    Technique("climbing", runs.backward_is_lost, runs.climb, each_round=True),
    Technique("bisection", runs.backward_has_failed, runs.seek_further_down, each_round=True),
    Technique("minimality", runs.template_may_be_minimal, runs.show_minimality),
    Technique("growth", growth.may_close_after_all, growth.grow),
    # A hull may hold states that no run reaches.
    Technique("unions", growth.union_may_close, growth.grow_without_hulls),
    Technique("templates", refinement.is_unsettled, refinement.enclose),
    # What is left is a gap between the bounds. The first of these that can do anything starts a new round.
    Technique("refinement", Workspace.has_gap, refinement.refine_at_dead_ends, each_round=True),
    Technique("splitting", refinement.may_split, refinement.split_nodes, each_round=True),
    Technique("backward", Workspace.has_gap, runs.persist, each_round=True),
    Technique("widening", extremes.long_numbers_leave_a_gap, extremes.widen),
    # What an answer needs besides its bounds.
    Technique("images", images.may_refute, images.try_large),
    Technique("images", images.witness_is_an_image, images.try_one_pixel),
    Technique("images", images.image_may_do_worse, images.seek_worst),
    Technique("levels", images.run_may_be_an_image, images.unfold_worst),
    Technique("level-programs", images.moves_may_make_an_image, images.program_levels),
    Technique("tilings", images.cycles_may_tile, images.tile),
    Technique("flat-images", images.flat_may_do_worse, images.seek_worst_flat),
    Technique("images", images.has_no_picture, images.seek_any),
    Technique("clamps", clamps.is_asked, lambda search: clamps.decide(search, run)),
)
ON_A_GRID = (
    # With rounding. `SCHEDULE` then serves the relaxed loop, which gives bounds, and runs to follow.
    Technique("divergence", drift.requests_are_free, drift.seek_divergence),
    Technique("steady-runs", drift.may_refute, drift.try_steady_runs),
    Technique("images", images.has_kernel, grids.try_single_pixels),
    Technique("boxes", grids.box_may_hold, grids.seek_box),
    Technique("images", images.may_refute, images.try_small),
    Technique("greedy-runs", grids.has_runs, grids.try_greedy_runs),
    Technique("images", grids.image_may_do_worse, grids.seek_worst_image),
    Technique("points", grids.points_may_be_few, grids.list_points),
    Technique("relaxation", grids.relaxing_may_help, lambda search: grids.relax(search, run)),
    Technique("points", grids.points_may_close_the_gap, grids.list_more_points),
    Technique("images", images.may_refute, images.try_large),
    Technique("relaxation", grids.relaxing_was_cut_short, lambda search: grids.relax_fully(search, run)),
    Technique("clamps", clamps.is_asked, lambda search: clamps.decide(search, run)),
)
WITH_A_DISC = (
    Technique("divergence", drift.requests_are_free, discs.seek_divergence),
    Technique("divergence", discs.is_open, drift.seek_chase),
    Technique("balls", discs.is_open, discs.seek_balls),
    Technique("samples", discs.is_open, discs.close_in),
    Technique("samples", discs.hull_may_overstate, discs.close_in_apart),
    Technique("clamps", clamps.is_asked, lambda search: clamps.decide(search, run)),
)
_PARTS = (
    "guesses",
    "polishing",
    "acceleration",
    "detours",
    "grading",
    "zigzags",
    "boundary-walk",
    "cell-groups",
)
"""These work within a technique, which asks `switches.is_on`."""
SWITCHES = (*dict.fromkeys(technique.name for technique in (*SCHEDULE, *ON_A_GRID, *WITH_A_DISC)), *_PARTS)


def run(knowledge: Knowledge, without: Collection[str] = ()) -> Iterator[str]:
    """Works towards the goal, and says what it is doing whenever the knowledge may have changed."""
    off = {*without, *switches.switched_off()}
    if unknown := off.difference(SWITCHES):
        raise InputError(f"{switches.VARIABLE}: {min(unknown)!r} is none of {', '.join(SWITCHES)}")
    search, taken = Workspace(knowledge), set[object]()
    is_on_a_grid = knowledge.problem.rounding is not None and not knowledge.goal.is_relaxed
    techniques = ON_A_GRID if is_on_a_grid else WITH_A_DISC if knowledge.problem.has_discs else SCHEDULE

    def turn(technique: Technique) -> object:
        return technique.act, search.round if technique.each_round else None

    while not (knowledge.divergence or knowledge.is_decided):
        waiting = (each for each in techniques if each.name not in off and turn(each) not in taken)
        technique = next((each for each in waiting if each.is_due(search)), None)
        if technique is None:
            if is_on_a_grid and not knowledge.settled:
                knowledge.stopped = grids.reason_for_a_gap(search)
            knowledge.explain_stop()
            return
        taken.add(turn(technique))
        for doing in technique.act(search):
            yield doing
            if knowledge.is_decided:
                return
            if knowledge.goal.effort_once_close < search.effort.limit and search.is_close():
                search.effort.limit = knowledge.goal.effort_once_close
