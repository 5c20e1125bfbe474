"""Vectors of GMP rationals, which are some twenty times faster than `Fraction`.

They stay out of results: `to_point` converts whatever a user gets.
"""

import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from .._model.exact import Point
from .gmp import gcd, lcm, mpq

Number = Any
Vector = tuple[Number, ...]


def rational(numerator: Number, denominator: Number = 1) -> Number:
    return mpq(numerator) / denominator


def to_vector(point: Iterable[Number]) -> Vector:
    return tuple([mpq(c.numerator, c.denominator) for c in point])


def to_fraction(number: Number) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))


def to_point(vector: Iterable[Number]) -> Point:
    return tuple(map(to_fraction, vector))


@cache
def zero(dimension: int) -> Vector:
    return (mpq(0),) * dimension


def unit(dimension: int, axis: int, length: int = 1) -> Vector:
    return tuple(mpq(length * (i == axis)) for i in range(dimension))


@cache
def signed_axes(dimension: int) -> tuple[Vector, ...]:
    """Each unit vector, followed by its opposite."""
    return tuple(unit(dimension, axis, sign) for axis in range(dimension) for sign in (1, -1))


def dot(a: Vector, b: Vector) -> Number:
    return sum(map(operator.mul, a, b))


def add(a: Vector, b: Vector) -> Vector:
    return tuple(map(operator.add, a, b))


def sub(a: Vector, b: Vector) -> Vector:
    return tuple(map(operator.sub, a, b))


def scale(factor: Number, a: Vector) -> Vector:
    return tuple([factor * p for p in a])


def towards(start: Vector, end: Vector, share: Number) -> Vector:
    """The point at this share of the way."""
    return add(start, scale(share, sub(end, start)))


def farthest(points: Iterable[Vector], direction: Vector) -> Vector:
    return max(points, key=lambda point: dot(direction, point))


def centroid(vectors: Sequence[Vector]) -> Vector:
    return tuple(rational(sum(c), len(vectors)) for c in zip(*vectors, strict=True))


def integral(a: Vector) -> tuple[list[Number], Number]:
    """Integers and a common denominator."""
    denominator = lcm(*[c.denominator for c in a])
    return [c.numerator * (denominator // c.denominator) for c in a], denominator


def primitive(a: Vector) -> Vector:
    """The shortest integer vector that points the same way."""
    numerators = integral(a)[0]
    common = gcd(*numerators) or 1
    return tuple(c // common for c in numerators)


def power_of_two_near(number: Number) -> Number:
    """It is within a factor of two. Scaling by it rounds nothing in floats, so ties stay ties."""
    return rational(2) ** (number.numerator.bit_length() - number.denominator.bit_length())


def bits(a: Vector) -> int:
    """How long the longest numerator or denominator is."""
    return max(int(max(c.numerator.bit_length(), c.denominator.bit_length())) for c in a)
