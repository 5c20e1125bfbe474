"""The run that a template's own strategy suggests, for star-shaped systems. It often saves the search.

The worst corner rests most on one facet, which an arc pushes from states that rest most on another, and so
on, until a facet recurs or rests on zero. Those arcs are the steps of the run. Between two of them the state
must cross a facet without sinking, by slides of the moves that do not push that facet either way.
"""

from collections.abc import Sequence

import numpy as np

from ..._runs.stages import RepeatedWord
from ..numeric.batch import Flags, Floats
from ..templates.corners import Corner
from ..templates.template import NO_PUSH, Template
from .plans import Cycle, Plan

LONGEST_CYCLE = 40
"""In steps and slides. A longer way back is not searched for one."""


def plan_of_strategy(template: Template, corner: Corner, passes: int) -> Plan | None:
    network, count = template.network, len(template.rows)
    chosen = template.chosen()
    linear, supports = template.linearised(chosen)[1], template.support_points(chosen) @ network.frame.basis
    places = {facet: place for place, facet in enumerate(chosen.facets.tolist())}

    def words(place: int, onward: Floats, level: Flags) -> list[RepeatedWord]:
        """The step that holds up a facet, and the slides from there to the state that is wanted next."""
        here, there = network.moves.resting_at(np.array([supports[place], onward])) & level
        groups = [here, here & there, there]
        crossing = [] if (here & there).any() or not there.any() else [word([int(there.argmax())], 1)]
        slides = [word(np.flatnonzero(group).tolist(), passes) if group.any() else None for group in groups]
        step = word([network.arc_moves[chosen.arcs[place]]], 1)
        return list(dict.fromkeys(filter(None, [step, slides[0], *crossing, *slides[1:]])))

    def word(moves: Sequence[int], times: int) -> RepeatedWord:
        return RepeatedWord(tuple(network.moves.each[move].exact for move in moves), times)

    facet, onward = corner.node * count + int(corner.duals.argmax()), corner.state
    links: list[list[RepeatedWord]] = []  # backward in time
    met: dict[int, int] = {}
    level = np.ones(len(network.moves.each), bool)
    while facet in places and len(links) < LONGEST_CYCLE:
        place = places[facet]
        links.append(words(place, onward, level))
        if facet in met:  # its first link leads on to the corner, and this one back into the cycle
            cycle, tail = _in_time(links[met[facet] + 1 :]), _in_time(links[: met[facet] + 1])
            return Plan(network.system.entries[0].start, (Cycle(cycle, None), *tail))
        met[facet] = len(links) - 1
        onward = chosen.found.points[place, : network.frame.affine_dim]
        facet = int(linear.columns[place, linear.weights[place].argmax()])
        level = template.pushes[:, facet % count] <= NO_PUSH
        if not linear.weights[place].any():
            break
    return Plan(network.system.entries[0].start, (Cycle(_in_time(links), None),)) if links else None


def _in_time(links: Sequence[Sequence[RepeatedWord]]) -> tuple[RepeatedWord, ...]:
    return tuple(word for link in reversed(links) for word in link)
