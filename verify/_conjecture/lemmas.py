"""The steps of the general proofs that z3 checks.

Each speaks of vectors only through their inner products. Those become free real variables, so a proof
holds in every dimension. That the hypotheses can be met is shown with real coordinates in the plane.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from .._smt.proving import consistent, follows
from .._smt.terms import ZERO, Term, compare, every, inner, minus, times, total, vector

ONE = Fraction(1)


@dataclass(frozen=True)
class _Vector:
    """A sum of named vectors, each times a term."""

    parts: tuple[tuple[Term, str], ...]

    def __add__(self, other: "_Vector") -> "_Vector":
        return _Vector(self.parts + other.parts)

    def __sub__(self, other: "_Vector") -> "_Vector":
        return self + other.times(-ONE)

    def times(self, factor: Term) -> "_Vector":
        return _Vector(tuple((times(factor, weight), name) for weight, name in self.parts))


class _Products:
    def __init__(self, *, planar: bool) -> None:
        self._planar = planar

    def _named(self, u: str, v: str) -> Term:
        return inner(vector(u, 2), vector(v, 2)) if self._planar else f"dot_{min(u, v)}_{max(u, v)}"

    def __call__(self, a: _Vector, b: _Vector | None = None) -> Term:
        """a·b, or ‖a‖²."""
        pairs = [(left, right) for left in a.parts for right in (b or a).parts]
        return total(times(times(s, t), self._named(u, v)) for (s, u), (t, v) in pairs)


@dataclass(frozen=True)
class Step:
    statement: str
    formulas: Callable[[_Products], tuple[list[Term], Term]]
    """Its hypotheses and its conclusion."""

    @cached_property
    def verdict(self) -> str:
        if (guard := consistent(every(self.formulas(_Products(planar=True))[0])).verdict) != "proved":
            return guard
        hypotheses, conclusion = self.formulas(_Products(planar=False))
        # Free products need not come from vectors, so a model would refute nothing.
        return "proved" if follows(every(hypotheses), conclusion).verdict == "proved" else "unknown"


# The origin is at the setpoint c, so p stands for p − c, and so do x and y.
e, n, p, v, w, y = (_Vector(((ONE, name),)) for name in "enpvwy")


def _at_most(a: Term, b: Term) -> Term:
    return compare(a, "<=", b)


def _in_cell(dot: _Products, error: _Vector) -> Term:
    """c is as near to c + error as any other point p."""
    return _at_most(dot(error), dot(error - p))


def _ray(dot: _Products) -> tuple[list[Term], Term]:
    return [_at_most(dot(v, p), ZERO), _at_most(ZERO, "s"), _at_most(ZERO, dot(p))], _in_cell(
        dot, v.times("s")
    )


def _slide(dot: _Products) -> tuple[list[Term], Term]:
    share = total(["s", "t"])
    hypotheses = [_in_cell(dot, w), _at_most(ZERO, dot(p)), _at_most(ZERO, share), _at_most(share, ONE)]
    wanted = w.times("s") + w.times("t")
    return hypotheses, every([_in_cell(dot, wanted), compare(dot(wanted - w.times(share)), "=", ZERO)])


def _descent(dot: _Products) -> tuple[list[Term], Term]:
    wanted, rest = e - e.times("t"), minus(ONE, "t")
    return [_at_most(dot(wanted - y), dot(wanted))], _at_most(
        dot(wanted - y), times(times(rest, rest), dot(e))
    )


def _least(dot: _Products) -> tuple[list[Term], Term]:
    wanted = e + p.times("t")
    small = compare(times("t", dot(p)), "<", times(Fraction(-2), dot(e, p)))
    hypotheses = [compare(ZERO, "<", "t"), small, _at_most(dot(wanted - y), dot(wanted))]
    return hypotheses, compare(dot(wanted - y), "<", dot(e))


def _across(dot: _Products) -> tuple[list[Term], Term]:
    square = [compare(dot(n, way), "=", ZERO) for way in (p, y)]
    return square, compare(dot(n, e + p.times("t") - y), "=", dot(n, e))


STEPS: Mapping[str, Step] = {
    "ray": Step("If no point of the set lies beyond c along v, then W_c holds s·v for every s ≥ 0.", _ray),
    "descent": Step(
        "From the error e, the request c − t·e leaves an error of norm at most |1 − t|·‖e‖, "
        "whichever nearest point is chosen.",
        _descent,
    ),
    "slide": Step(
        "Let w be in W_c, and 0 ≤ s + t ≤ 1. From the error s·w, the request c + t·w has c as a nearest "
        "point, and that leaves the error (s + t)·w.",
        _slide,
    ),
    "least-norm": Step(
        "If e·(p − c) < 0 for two points of a set, then the request c + t·(p − c) lowers ‖e‖ for every "
        "small t > 0, whichever nearest point is chosen.",
        _least,
    ),
    "across": Step("If n is orthogonal to the hull of a set, no step in that set changes n·e.", _across),
}

_REPEAT = (
    "The request c + w/m is in the hull once m is large, so by induction on slide, m steps lead from zero "
    "exactly to w."
)

PROOFS: Mapping[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "cover": (
        ("ray", "descent", "slide"),
        (
            "A point on the boundary of the hull has a supporting plane, so by ray its cell is unbounded. "
            "Hence the hull holds a ball, of radius r say, around the point c of a bounded cell.",
            "With t = min(1, r/‖e‖), descent lowers ‖e‖ by r or to zero. By induction every non-empty "
            "invariant set holds zero, closed or not.",
            _REPEAT,
        ),
    ),
    "extended": (
        ("slide", "least-norm", "across"),
        (
            f"Take w in W_c ∩ T_c. {_REPEAT}",
            "A non-empty closed invariant set has a point of least norm. By least-norm that is orthogonal to "
            "every set's hull, so it is zero if the sets together span the space.",
            "If they do not, then by across an error off their span never returns to zero.",
        ),
    ),
}
"""For each true reading, the steps that z3 checks and those that are only argued."""
