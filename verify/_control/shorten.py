"""Keeps the controller's numbers short without leaving any convex invariant set.

Sums and differences of measured numbers never grow. Projections on slanted faces do: each can multiply
the denominator, without end. Plain rounding could push the state out of the invariant set, and from there
into a cell that the certificate never considered. So a long state is instead mixed with a trace of
earlier states (anchors) of the same mode, chosen to put the mixture on a fixed grid. A convex
combination of states lies in every convex invariant set that holds them.
"""

import math
from collections.abc import Sequence

from gmpy2 import gcd, lcm

from .._geometry.vectors import Number, Vector, rational, sub
from .._model.problem import Problem
from .._model.sets import Points, Union
from .cones import fit, remainder

_SPARE_BITS = 128
_GRID = 2**96


def can_grow(problem: Problem) -> bool:
    """Whether some set can have a slanted face."""
    parts = [part for s in problem.sets.values() for part in (s.parts if isinstance(s, Union) else [s])]
    return problem.dimension > 1 and not all(isinstance(part, Points) for part in parts)


def denominator(values: Sequence[Number], known: Number = 1) -> Number:
    return lcm(known, *[c.denominator for c in values])


def is_long(state: Vector, known: Number, *, strict: bool) -> bool:
    """Whether the denominator holds much, or if `strict` anything, that the `known` one does not."""
    bottom = denominator(state)
    return bool((bottom // gcd(bottom, known)).bit_length() > (1 if strict else _SPARE_BITS))


def shortened(state: Vector, anchors: tuple[Vector, ...]) -> tuple[Vector, tuple[Vector, ...]]:
    """A state on the anchors' grid, at most dimension/2**96 of the way to their hull, and the anchors.

    A state outside their affine hull stays as it is and joins them, which can happen dimension + 1 times.
    """
    if not anchors:
        return state, (state,)
    edges = [sub(anchor, anchors[0]) for anchor in anchors[1:]]
    offset = sub(state, anchors[0])
    weights = fit(edges, offset)
    if any(remainder(offset, edges, weights)):
        return state, (*anchors, state)
    # Each weight gives up len(edges)/_GRID of itself, and takes back at most 1/_GRID from its anchor.
    rounded = [-rational(math.ceil(weight * (_GRID - len(edges))), _GRID) for weight in weights]
    return remainder(anchors[0], edges, rounded), anchors
