"""Lowers the offsets of an invariant template that has got new facets or nodes.

`Template.solve` fixes an arc for each facet. From above that can be one which only repeats what another
has brought, and then all offsets fall to the seeds and must climb back. So this fixes the duals of every
test instead, which makes each a linear bound. The least offsets that meet all those bounds take no linear
program, and are invariant again. New duals then give lower bounds, and so on. This is the method of Costan
et al., "A policy iteration algorithm for computing fixed points in static analysis of programs" (2005).
"""

import numpy as np

from ..numeric.batch import Flags, Floats, Indices
from ..numeric.sparse import fixed_point
from .template import NOISE, SEEDED, Linear, Template, is_stable, places_of

_MOST_STEPS, _MOST_CHOICES = 30, 100
"""Sets of duals, and for each the choices of a test for each facet. Both normally end within a tenth."""
_LEAST_FALL_IN_MARGINS = 300
"""The descent ends once no offset falls by more."""
_GAIN_IN_MARGINS = 1 / 8
"""What a test must gain to take over a facet."""
_SECONDS_A_FACET, _SECONDS_A_TEST = 2e-6, 1e-7
"""What `Effort` charges for a choice."""


def descend(template: Template) -> bool:
    """False if floats fail, or if the template was not invariant. Its offsets are then of no use."""
    template.take_new_normals()
    network, fall, arcs_before = template.network, np.inf, np.zeros(0, bool)
    for _ in range(_MOST_STEPS):
        template.load(template.offsets)
        arcs = network.reached(template.probe_arcs()[0])
        if not template.alive[network.targets[arcs]].all():
            return False
        is_seeded = np.isfinite(template.floors).any(axis=1)
        is_empty = ~is_seeded & ~np.isin(np.arange(len(is_seeded)), network.targets[arcs])
        template.offsets[is_empty[:, None] & template.present] = -np.inf
        template.strategy[is_empty] = SEEDED
        if fall <= _LEAST_FALL_IN_MARGINS * template.margin and np.array_equal(arcs, arcs_before):
            return not template.capped.any()
        step = _Step(template, arcs)
        step.renew_duals()
        fall, arcs_before = step.lower(), arcs
        if np.isnan(fall):
            return False
    return False


class _Step:
    """The facets of the nodes that hold states, and the tests of the arcs that can be taken."""

    def __init__(self, template: Template, arcs: Flags) -> None:
        self._template = template
        self._facets = np.flatnonzero(np.isfinite(template.offsets))
        self._places = places_of(self._facets, template.offsets.size)
        self._arcs, self._normals = template.tests(arcs)
        self._owners = self._places[template.network.targets[self._arcs] * len(template.rows) + self._normals]
        """For each test, the place of its facet."""
        self._floors = np.maximum(template.floors.ravel()[self._facets], -template.radius)

    def _highest(self, bounds: Floats) -> tuple[Floats, Indices]:
        """For each facet, the highest of its floor and the bounds of its tests, and that test or `SEEDED`."""
        tops, choice = self._floors.copy(), np.full(len(self._facets), SEEDED)
        np.maximum.at(tops, self._owners, bounds)
        highest = np.flatnonzero(bounds >= tops[self._owners])
        choice[self._owners[highest]] = highest
        return tops, choice

    def renew_duals(self) -> None:
        """Of the highest test of each facet, and of those that are then higher."""
        template, arcs, normals = self._template, self._arcs, self._normals
        bounds = template.last_bounds(arcs, normals)
        tops, choice = self._highest(bounds)
        first = choice[choice != SEEDED]
        tops[choice != SEEDED] = template.run(arcs[first], normals[first]).values
        cutoffs = np.maximum(tops, self._floors)[self._owners] + _GAIN_IN_MARGINS * template.margin
        rivals = bounds > cutoffs
        rivals[first] = False
        template.run(arcs[rivals], normals[rivals], cutoffs[rivals])

    def lower(self) -> float:
        """To the least offsets that these duals allow. Returns how far any has moved, or NaN."""
        template, before = self._template, self._template.offsets.ravel()[self._facets]
        columns, weights, constants = template.linear_bounds(self._arcs, self._normals)
        linear = Linear(self._places[columns], weights, constants)
        choice = self._highest(linear.at(before))[1]
        for _ in range(_MOST_CHOICES):
            offsets, stable = self._solved(linear, choice)
            if not stable.all():  # they would sink without end, so other tests must hold them up
                choice[~stable] = SEEDED
                continue
            tops, highest = self._highest(linear.at(offsets))
            gaining = tops > offsets + _GAIN_IN_MARGINS * template.margin + NOISE * np.abs(offsets)
            if not (gaining & (highest != choice)).any():
                template.offsets.reshape(-1)[self._facets] = np.minimum(offsets, template.radius)
                template.strategy.reshape(-1)[self._facets] = np.append(self._arcs, SEEDED)[choice]
                return float(np.abs(before - offsets).max())
            choice[gaining] = highest[gaining]
        return np.nan

    def _solved(self, linear: Linear, choice: Indices) -> tuple[Floats, Flags]:
        """The offsets at which the chosen bounds are tight, and which of them are stable."""
        pushed = choice != SEEDED
        both = np.column_stack(
            [np.where(pushed, linear.constants[choice], self._floors), np.ones(len(choice))]
        )
        offsets, gains = fixed_point(linear.columns[choice], linear.weights[choice] * pushed[:, None], both).T
        self._template.effort.spent += _SECONDS_A_FACET * len(choice) + _SECONDS_A_TEST * len(self._arcs)
        return offsets, is_stable(gains)
