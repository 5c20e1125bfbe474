"""The two kinds of claim, and the evidence that each needs."""

from typing import Any

from . import _derivation, _invariance, _trajectory
from ._fields import Field, Invalid, Malformed, show
from ._polyhedra import Point, dot
from ._problem import Problem

FORMAT = 1
MAX_RESOLUTION = 64
_COMMON = ("format", "problem", "claim", "resolution")


class _Limits:
    """A bound on the norm of the error, an interval on each axis, or both."""

    def __init__(self, claim: Field, dimension: int) -> None:
        self.squared = claim["bound_squared"].number() if "bound_squared" in claim else None
        self.box = claim["limits"].points(2) if "limits" in claim else []
        claim.require(len(self.box) in (0, dimension), "shape", f"expected limits for {dimension} axes")
        claim.require(self.box or self.squared is not None, "shape", "expected bound_squared or limits")

    def admit(self, error: Point) -> bool:
        in_ball = self.squared is None or dot(error, error) <= self.squared
        return in_ball and all(low <= c <= high for c, (low, high) in zip(error, self.box, strict=False))

    def __str__(self) -> str:
        ball = [] if self.squared is None else [f"|e|^2 <= {show(self.squared)}"]
        box = [f"{show(low)} <= e{axis} <= {show(high)}" for axis, (low, high) in enumerate(self.box, 1)]
        return ", ".join(ball + box)


def _bound(certificate: Field, problem: Problem) -> str:
    claim = certificate["claim"].only("kind", "bound_squared", "limits", "lower_bound_squared", "minimal")
    lower = "lower_bound_squared" in claim
    minimal = claim["minimal"].choice(True, False)
    upper = minimal or not lower or "bound_squared" in claim or "limits" in claim
    derived = ["peak"] * lower + ["minimality"] * minimal + ["derivation"] * (lower or minimal)
    certificate.only(*_COMMON, *derived, *["invariant"] * upper)

    words, regions = [], []
    if upper:
        limits = _Limits(claim, problem.dimension)
        regions = _invariance.regions(certificate["invariant"], problem)
        if beyond := [e for e in _invariance.errors_within(problem, regions) if not limits.admit(e)]:
            claim.fail("bound", f"the invariant set allows the error {show(min(beyond))}")
        words.append(f"every run keeps to {limits}")
    facts = _derivation.derive(certificate["derivation"], problem) if derived else []
    if lower:
        error = _derivation.peak(certificate["peak"], problem, facts)
        least = claim["lower_bound_squared"].number()
        claim.require(dot(error, error) >= least, "lower-bound", f"the peak {show(error)} falls short of it")
        words.append(f"every closed invariant set allows |e|^2 >= {show(least)}")
    if minimal:
        _derivation.minimality(certificate["minimality"], problem, facts, regions)
        words.append(f"the set given is the minimal {'convex ' * problem.convex}invariant set")
    return "; ".join(words)


def _refutation(certificate: Field, problem: Problem) -> str:
    claim = certificate.only(*_COMMON, "start", "trajectory")["claim"].only("kind", "bound_squared", "limits")
    limits = _Limits(claim, problem.dimension)
    error, length = _trajectory.replay(certificate, problem)
    claim.require(not limits.admit(error), "exceeds", f"the last error, {show(error)}, keeps to the bound")
    return f"a run of {show(length)} step{'s' * (length != 1)} breaks {limits}"


def check(certificate: Any) -> str:
    """The claim in words, if the evidence establishes it. Otherwise raises `Invalid` or `Malformed`."""
    field = Field(certificate)
    try:
        field["format"].choice(FORMAT)
        kind = field["claim"]["kind"].choice("bound", "refutation")
        resolution = field["resolution"].whole(1, MAX_RESOLUTION) if "resolution" in field else 1
        problem = Problem(field["problem"], resolution)
    except Invalid as failure:
        raise Malformed(
            f"not a certificate that this version reads: {failure.place}: {failure.reason}"
        ) from None
    try:
        words = (_bound if kind == "bound" else _refutation)(field, problem)
    except Invalid as failure:
        if failure.rule == "limit":
            raise Malformed(f"{failure.place}: {failure.reason}") from None
        raise
    prediction = "persistent" if problem.persistent else "perfect"
    sets = f"{len(problem.sets)} set{'s' * (len(problem.sets) > 1)}"
    return f"for this problem ({sets}, dimension {problem.dimension}, {prediction} prediction), {words}"
