"""Finds setpoints that miss a straight line, a flat or a parallel by no more than their last digits.

Far out, only setpoints that lie almost as far along the error as any are ever nearest. If some of those miss
being level by δ, over a length L, the error can build up to about L²/δ before that tells.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, islice
from typing import NamedTuple

from ..._geometry.linear import solve_sparse
from ..._geometry.metric import Metric
from ..._geometry.vectors import Number, Vector, add, dot, scale, sub, to_fraction, to_point, to_vector
from ..._model.exact import Vertices
from ..._model.problem import Name, Problem
from ..._system.dynamics import metric_of
from .buildup import Buildup

_HUGE = 4
"""An error is huge from so many times the width of the widest set."""
_REACH = 4
"""δ times the error is at most so many squared widths, if δ has a part in it."""
_LEAST_EFFECT = Fraction(1, 1000)
"""If the bound is below this share of L²/δ, something else keeps it down, and δ is not to blame."""
_ALIGNED = Fraction(1, 10)
"""The least squared cosine between δ and the error."""
_MOST_LEVERAGE = 16
"""Beyond this sum of weights, the points of a flat lie too close together to say where it runs."""
_SPARE_POINTS, _MOST_TRIALS = 10, 5_000
"""How many points more than dimensions are compared, and in how many combinations."""
_DOUBT = Fraction(9, 20)
"""In last digits. At a full half, 0.999 beside an edge at 1 would count as rounded, though it is meant."""
_FLOAT_DIGITS, _FLOAT_NOISE = 15, 16
"""Numbers of so many digits were computed in floats, and may be off by so many units of the last."""
_TELLING_PLACES, _TELLING_DIGITS, _TELLING_WHOLE_DIGITS = 2, 3, 4
"""Numbers with fewer places and fewer digits are taken to be meant as they stand."""


class Precision(NamedTuple):
    last_digit: Fraction = Fraction(0)
    """Zero if the numbers do not look rounded."""
    doubt: Fraction = Fraction(0)
    """How far a coordinate may be from what was meant."""


def _digits_and_places(number: Fraction) -> tuple[int, int] | None:
    """None if it is no decimal."""
    if pow(10, number.denominator.bit_length(), number.denominator):
        return None
    places = 0
    while number.denominator > 1:
        number, places = 10 * number, places + 1
    return Decimal(number.numerator).adjusted() + 1, places


def precision_of(points: Vertices) -> Precision:
    """The longest numbers tell it, since others may have lost zeros at their ends."""
    shapes = list(filter(None, map(_digits_and_places, {abs(c) for point in points for c in point if c})))
    if not shapes:
        return Precision()
    digits = max(own for own, _ in shapes)
    places = min(own for length, own in shapes if length == digits)
    if not any(own for _, own in shapes):
        may_be_colours = len(points[0]) == len("RGB") and min(map(min, points)) >= 0
        is_telling = digits >= _TELLING_WHOLE_DIGITS and not may_be_colours
    else:
        places = places or max(own for _, own in shapes)
        is_telling = digits >= _TELLING_DIGITS or places >= _TELLING_PLACES
    unit = Fraction(is_telling, 10**places)
    return Precision(unit, unit * _FLOAT_NOISE if digits >= _FLOAT_DIGITS else unit * _DOUBT)


class NearMiss(NamedTuple):
    """One point that almost lies in the flat through others, or two whose line is almost parallel to it."""

    flat_set: Name
    flat: Vertices
    set: Name
    points: Vertices
    miss_squared: Fraction
    last_digit: Fraction


class _Site(NamedTuple):
    set: Name
    point: Vector


def _outermost(problem: Problem, buildup: Buildup, outward: Vector, reach: Number) -> list[_Site]:
    """The setpoints that can be nearest so far out. Those that the evidence takes come first."""
    taken = {_Site(push.step.set, to_vector(push.step.y)) for push in buildup.pushes}
    names, ranks = {site.set for site in taken}, {}
    for name, feasible in problem.sets.items():
        heights = {point: dot(outward, point) for point in map(to_vector, feasible.hull_points)}
        top = max(heights.values(), default=0)
        for point, height in heights.items():
            if top - height <= reach:
                ranks[_Site(name, point)] = _Site(name, point) not in taken, name not in names, top - height
    return sorted(ranks, key=ranks.__getitem__)[: problem.dimension + _SPARE_POINTS]


def _trials(sites: Sequence[_Site], size: int) -> Iterator[tuple[Sequence[_Site], _Site, _Site]]:
    """A flat through so many points of a set, and the two ends of a line to hold against it."""
    groups = [[site for site in sites if site.set == name] for name in dict.fromkeys(s.set for s in sites)]
    for group in groups:
        for flat in combinations(group, size):
            yield from ((flat, flat[0], site) for site in group if site not in flat)
            for other in groups:
                yield from ((flat, *pair) for pair in combinations(other, 2) if other is not group)


def _miss(flat: Sequence[_Site], start: _Site, end: _Site) -> tuple[Vector, dict[_Site, Number]] | None:
    """The part of a line that leaves the flat, and the weights that make it a sum of the points."""
    edges, line = [sub(site.point, flat[0].point) for site in flat[1:]], sub(end.point, start.point)
    shares = solve_sparse(
        [
            ({i: c for i, other in enumerate(edges) if (c := dot(edge, other))}, dot(edge, line))
            for edge in edges
        ]
    )
    if shares is None:
        return None
    weights = {flat[0]: sum(shares.values()), **{flat[1 + i]: -share for i, share in shares.items()}, end: 1}
    weights[start] = weights.get(start, 0) - 1
    for index, share in shares.items():
        line = add(line, scale(-share, edges[index]))
    return line, weights


def near_miss(problem: Problem, buildup: Buildup, bound_squared: Fraction | None) -> NearMiss | None:
    """One that is within the rounding of the input, and of the size and direction to explain a huge error."""
    metric, error = Metric(metric_of(problem)), to_vector(buildup.error)

    def square(vector: Vector) -> Number:
        return dot(vector, metric.weighted(vector))

    boxes = [list(zip(*own.hull_points, strict=True)) for own in problem.sets.values() if own.hull_points]
    sides = [to_vector([max(axis) - min(axis) for axis in box]) for box in boxes]
    if problem.dimension == 1 or not sides or dot(error, error) < (_HUGE * max(map(max, sides))) ** 2:
        return None
    outward = metric.weighted(error)
    sites = _outermost(problem, buildup, outward, _REACH * max(map(square, sides)))
    precisions = {name: precision_of(problem.sets[name].hull_points) for name in {site.set for site in sites}}
    if not any(own.doubt for own in precisions.values()):
        return None
    names = {push.step.set for push in buildup.pushes} or set(problem.sets)

    def suspects(size: int) -> Iterator[tuple[Number, NearMiss]]:
        """Each with the error that it may cause, squared."""
        for flat, start, end in islice(_trials(sites, size), _MOST_TRIALS):
            if not names & {flat[0].set, end.set} or (found := _miss(flat, start, end)) is None:
                continue
            miss, weights = found
            doubt = sum(abs(to_fraction(w)) * precisions[site.set].doubt for site, w in weights.items())
            if not to_fraction(dot(miss, miss)) < doubt * to_fraction(sum(map(abs, miss))):
                continue
            is_aligned = dot(miss, outward) ** 2 >= _ALIGNED * dot(miss, miss) * dot(outward, outward)
            if is_aligned and sum(map(abs, weights.values())) <= _MOST_LEVERAGE:
                pairs = (sub(a.point, b.point) for a, b in combinations(weights, 2) if a.set == b.set)
                effect = to_fraction(min(dot(pair, pair) for pair in pairs) ** 2 / dot(miss, miss))
                ends = [end] if start in flat else [start, end]
                yield (
                    effect,
                    NearMiss(
                        flat[0].set,
                        tuple(to_point(site.point) for site in flat),
                        end.set,
                        tuple(to_point(site.point) for site in ends),
                        to_fraction(dot(miss, miss)),
                        max(precisions[site.set].last_digit for site in weights),
                    ),
                )

    for size in range(2, problem.dimension + 1):
        found = [
            pair
            for pair in suspects(size)
            if bound_squared is None or bound_squared >= _LEAST_EFFECT**2 * pair[0]
        ]
        if found:  # of three points almost in a row, the middle one misses by least
            return min(found, key=lambda pair: pair[1].miss_squared / pair[0])[1]
    return None
