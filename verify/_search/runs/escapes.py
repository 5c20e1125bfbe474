"""Turns a diverging cycle into a real run that is short to write, however far it has to go.

Far out, a constant request is served from one face of the hull, and the setpoints repeat with a period: the
denominator of the mix of them that lies under the request. For a corner of the requests that can be in the
billions. So nearby requests are tried too, which lie over a mix of few setpoints.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Vector, add, centroid, dot, rational, scale, sub, towards, zero
from ..._model.trajectory import Trajectory
from ..._runs.driving import Ending, drive, length_guard
from ..._runs.members import Turn
from ..._runs.stepping import Stepper
from ..divergence import DivergingCycle, drift_of, excess

_FEW_STEPS = 64
"""The cycle's own requests read best, so they get a brief first try."""
_MOST_STEPS = 30_000
"""Written out in one run. The checker takes some seconds for as many."""
_LONGEST_MIX = 2_000
_MIXES_TRIED = 3
_FAR = 2**128
"""Rounds of drift, after which no setpoint below the face is taken any more. It only steers."""
_LEAST_SPEED = rational(1, 4)
"""Of a nearby request's drift, as a share of the drift that it stands in for."""


def _eased(cycle: DivergingCycle) -> list[Turn]:
    """Requests inside their polytopes, with room on all sides, that keep at least half of the excess."""
    turns, direction = cycle
    centres = [Turn(member, centroid(member.requests.vertices)) for member, *_ in turns]
    full = excess(turns, direction)
    share = full / (2 * max(full, full - excess(centres, direction)))
    share = rational(1, 2 ** int(1 / share).bit_length())  # short, and no larger
    return [
        Turn(member, towards(request, centre.request, share))
        for (member, request, _), centre in zip(turns, centres, strict=True)
    ]


def _last_on_ray(polytope: Polyhedron, origin: Vector, way: Vector) -> Vector | None:
    rising = ((b - dot(a, origin)) / slope for a, b in polytope.constraints if (slope := dot(a, way)) > 0)
    length = min(rising)
    point = add(origin, scale(length, way))
    return point if length >= _LEAST_SPEED and point in polytope else None


def _over_short_mixes(turns: Sequence[Turn]) -> Iterator[list[Turn]]:
    """The turns with one request changed, so that their sum is the drift away from a short mix.

    The mixes are the running means of the setpoints that the turns themselves take far out.
    """
    drift, requested = drift_of(turns), reduce(add, (turn.request for turn in turns))
    error, served, seen = scale(_FAR, drift), zero(len(drift)), set[Vector]()
    is_too_long = length_guard(turns)
    for rounds in range(1, _LONGEST_MIX + 1):
        for member, request, _ in turns:
            setpoint = member.nearest(add(error, request))
            error, served = add(error, sub(request, setpoint)), add(served, setpoint)
        if is_too_long(error):
            return
        mix = scale(rational(1, rounds), served)
        if mix in seen:
            continue
        seen.add(mix)
        for index, (member, request, _) in enumerate(turns):
            if changed := _last_on_ray(member.requests, sub(mix, sub(requested, request)), drift):
                yield [*turns[:index], Turn(member, changed), *turns[index + 1 :]]
                break


def escapes(stepper: Stepper, cycle: DivergingCycle, ends: Ending) -> Iterator[Trajectory]:
    """Runs that drift until they end. Without its clamps, the loop must have this diverging cycle."""

    def attempts() -> Iterator[tuple[list[Turn], int]]:
        yield cycle.turns, _FEW_STEPS
        if stepper.problem.rounding is None:  # else the nearby requests are off the grid
            mixes = islice(_over_short_mixes(_eased(cycle)), _MIXES_TRIED)
            yield from ((turns, _MOST_STEPS) for turns in mixes)
        yield cycle.turns, _MOST_STEPS

    return filter(None, (drive(stepper, turns, cycle.direction, ends, most) for turns, most in attempts()))
