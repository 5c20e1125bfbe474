"""A lower bound for images whose setpoints repeat, so that a certificate lists just one period of them.

The pixel in row r and column j has the *phase* (shift·r + j) mod n. Each phase has a setpoint, and a *low*
and a *high* error. Given the errors of its sources, just one request gives a pixel a certain error. The rule
requires that one move of each phase allows:

1. the high error, where the sources have their high ones;
2. the low error, where the sources have their low ones, also if the top or the left edge cuts some off;
3. the low error, with the request of 2 plus `room` times high − low of any one source.

Why images then come as near to the high errors as one likes. Let the level of a pixel be K·r + j − C, for a K
so large that each source has a lower level. Give a pixel of level ℓ the error low + φ·(high − low), where φ
is 0 up to ℓ = 0, and 1 − (1 − ε)^ℓ from there on. A source's φ is less than the pixel's by δ·(1 − φ), for
some δ ≥ 0 that vanishes with ε. So the request is φ times that of 1, plus 1 − φ times that of 2 moved by
weight·δ·(high − low) for each source. For a small ε that is a mean of those of 1 to 3, and moves are convex.

Only the pixels count that the last one depends on, and the others may ask for anything. C is the greatest
K·r + j among those that count and lose a tap to the top or the left edge, so these have φ = 0. If the image
is large enough, none that counts is near the right edge, and the last has any phase and any high level.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from .control import Name
from .fields import Field
from .keys import Kernel
from .polyhedra import Number, Point, add, scale, sub
from .problem import Problem

MAX_PHASES = 1_000


class _Phase(NamedTuple):
    name: Name
    y: Point
    low: Point
    high: Point


def _phase(field: Field, problem: Problem) -> _Phase:
    name = problem.name(field.only("set", "y", "low", "high")["set"])
    return _Phase(name, *(field[key].point(problem.dimension) for key in ("y", "low", "high")))


def _inside(kernel: Kernel) -> Iterator[Kernel]:
    """The taps that bring anything, in each of the first rows and columns. The last has them all."""
    rows, columns = ({0, *(max(tap[axis], 0) for tap in kernel)} for axis in (0, 1))
    for row, column in product(sorted(rows), sorted(columns)):
        yield {(down, right): w for (down, right), w in kernel.items() if down <= row and right <= column}


def _request(y: Point, error: Point, received: Sequence[tuple[Number, Point]]) -> Point:
    request = add(y, error)
    for weight, source in received:
        request = sub(request, scale(weight, source))
    return request


def approached_errors(field: Field, problem: Problem) -> list[Point]:
    dynamics, kernel = problem.dynamics, problem.kernel
    is_affine = not (dynamics.intervals or dynamics.rounding or problem.control.has_hysteresis)
    field.require(is_affine, "tiling", "there is none with a clamp, rounding or hysteresis")
    items = field.only("shift", "room", "phases")["phases"].limited(MAX_PHASES, "phases").items()
    phases, shift = [_phase(item, problem) for item in items], field["shift"].whole(0)
    room = field["room"].number()
    field["room"].require(room > 0, "tiling", "expected a positive number")

    for index, (name, y, low, high) in enumerate(phases):
        sources = {tap: phases[(index - shift * tap[0] - tap[1]) % len(phases)] for tap in kernel}
        at_the_top = _request(y, high, [(w, sources[tap].high) for tap, w in kernel.items()])
        *near_edges, within = (
            _request(y, low, [(w, sources[tap].low) for tap, w in taps.items()]) for taps in _inside(kernel)
        )
        rising = [add(within, scale(room, sub(source.high, source.low))) for source in sources.values()]
        steps = [(at_the_top, high), *((x, low) for x in (within, *near_edges, *rising))]
        moves = problem.sets[name].inner_around(None, y, ())
        if not any(all(move.allows(x, y, error) for x, error in steps) for move in moves):
            items[index].fail("tiling", "no one move allows these errors with the requests that they need")
    return [phase.high for phase in phases]
