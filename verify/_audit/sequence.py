"""The tests of a step that do not depend on its error."""

from typing import NamedTuple

import numpy as np

from .._geometry.cut_discs import CutDisc, shown_spacing
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, to_vector
from .._model.problem import Name, Problem
from .._model.sets import Disc
from .._runs.members import members_in
from .._system.choices import Chosen
from .._system.dynamics import request_points
from .findings import Breach, Enclosed
from .record import UNLISTED, Array, Excerpt, Sites, with_room
from .regions import Regions

NO_SET = -1


def _corners(problem: Problem, name: Name) -> list[Vector]:
    if isinstance(problem.sets[name], Disc):  # it has requests of its own
        return list(request_points(problem, name, []))
    return [point for member in members_in(problem, name) for point in member.request_points]


class RequestRules:
    """What each set may be asked for. One with members may be asked for what any of them takes."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        (headroom,) = to_vector([problem.headroom])
        self.discs = {
            place: CutDisc(own.largest, shown_spacing(own)).shrunk(headroom, to_vector(own.centre))
            for place, (name, own) in enumerate(problem.sets.items())
            if isinstance(own, Disc) and name not in (problem.requests or {})
        }
        self.hulls = [
            Polyhedron.hull(self.discs[place].points if place in self.discs else _corners(problem, name))
            for place, name in enumerate(problem.sets)
        ]
        """That of a disc lies inside it."""
        self._regions = Regions(problem.dimension, lambda place: Chosen(self.hulls[place].constraints))

    def advertising(self, excerpt: Excerpt, before: int) -> Array:
        """The set that each request was made for. `before` is that of the step before the excerpt."""
        if not self.problem.persistent:
            return excerpt.sets
        return np.append(excerpt.sets[0] if before == NO_SET else before, excerpt.sets[:-1])

    def outside(self, excerpt: Excerpt, before: int) -> Array:
        requests = Enclosed(excerpt.requests, excerpt.requests, excerpt.denominator)
        places = self.advertising(excerpt, before)
        found = self._regions.outside(places, requests)
        for row in np.flatnonzero(found & np.isin(places, list(self.discs))).tolist():
            found[row] = to_vector(excerpt.request(row)) not in self.discs[places[row]]
        if before == NO_SET and self.problem.initial_is_state:
            found[0] = False  # `A` holds it, together with the first error
        return found


def off_grid(problem: Problem, excerpt: Excerpt) -> Array:
    if problem.rounding is None:
        return np.zeros(len(excerpt.sets), dtype=bool)
    step = problem.rounding.step * excerpt.denominator
    return np.asarray((with_room(excerpt.requests, step.numerator) % step.numerator != 0).any(axis=1))


def set_pairs(excerpt: Excerpt, before: int) -> list[tuple[int, int]]:
    """Each step's set, after that of the step before."""
    sets = excerpt.sets.tolist()
    return list(zip([before, *sets], sets, strict=False))


def breaches_of_requests(problem: Problem, rules: RequestRules, excerpt: Excerpt, before: int) -> Array:
    """And those of the order of the sets."""
    breaches: Array = (
        rules.outside(excerpt, before) * Breach.REQUEST + off_grid(problem, excerpt) * Breach.GRID
    )
    if problem.transitions is not None:
        names, pairs = list(problem.sets), set_pairs(excerpt, before)
        wrong = {
            (a, b) for a, b in set(pairs) if a != NO_SET and names[b] not in problem.successors(names[a])
        }
        breaches += np.array([pair in wrong for pair in pairs]) * Breach.TRANSITION
    return breaches


class Recalled(NamedTuple):
    """For each step."""

    last: Array
    """The site of the step before, or `UNLISTED` if that had another set."""
    switches: Array
    is_held: Array


class Recollection:
    """Follows the setpoints that were really implemented, so a switch that breaks a hold begins its own."""

    def __init__(self, problem: Problem, sites: Sites) -> None:
        dwells = {name: problem.dwells(name) for name in problem.sets} if problem.dwell else {}
        steps = (dwells[name][y] if dwells else 1 for name, y in zip(sites.names, sites.points, strict=True))
        self._dwells = np.array([*steps, 1])  # the last is for `UNLISTED`
        self._before: Excerpt | None = None
        self._free_from = 0
        """The first step after the hold that is running."""

    def of(self, excerpt: Excerpt) -> Recalled:
        """Excerpts must come in their order."""
        before, sets, setpoints = self._before, excerpt.sets, excerpt.setpoints
        same_set = sets == np.append(before.sets if before else NO_SET, sets[:-1])
        last = np.where(
            same_set, np.append(before.sites if before else UNLISTED, excerpt.sites[:-1]), UNLISTED
        )
        first_switches = before is None or before.setpoint(0) != excerpt.setpoint(0)
        switches = np.append(first_switches, (setpoints[1:] != setpoints[:-1]).any(axis=1))
        steps = np.arange(excerpt.start, excerpt.stop)
        # A switch sets the end of the hold, and a change of set without one ends it.
        ends = np.append(self._free_from, np.where(switches, steps + self._dwells[excerpt.sites], 0))
        setters = np.where(switches | ~same_set, np.arange(1, len(ends)), 0)
        free_from = ends[np.maximum.accumulate(np.append(0, setters))]
        self._before, self._free_from = excerpt.at(np.array([-1]), excerpt.stop - 1), int(free_from[-1])
        return Recalled(last, switches, same_set & (steps < free_from[:-1]))
