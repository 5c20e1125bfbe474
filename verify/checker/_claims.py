"""The two kinds of claim, and the evidence that each needs."""

from typing import Any

from . import _derivation, _invariance, _trajectory
from ._fields import Field, Invalid, Malformed, show
from ._limits import Limits
from ._polyhedra import dot
from ._problem import Problem

FORMAT = 1
MAX_RESOLUTION = 64
_COMMON = ("format", "problem", "claim", "resolution")


def _limits(claim: Field, dimension: int) -> Limits:
    limits = Limits.read(claim)
    claim.require(len(limits.box) in (0, dimension), "shape", f"expected limits for {dimension} axes")
    claim.require(limits, "shape", "expected bound_squared or limits")
    return limits


def _bound(certificate: Field, problem: Problem) -> str:
    claim = certificate["claim"].only("kind", "bound_squared", "limits", "lower_bound_squared", "minimal")
    lower = "lower_bound_squared" in claim
    minimal = claim["minimal"].choice(True, False)
    upper = minimal or not lower or "bound_squared" in claim or "limits" in claim
    derived = ["peak"] * lower + ["minimality"] * minimal + ["derivation"] * (lower or minimal)
    certificate.only(*_COMMON, *derived, *["invariant"] * upper)

    words, regions = [], []
    if upper:
        limits = _limits(claim, problem.dimension)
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
    limits = _limits(claim, problem.dimension)
    error, length = _trajectory.replay(certificate, problem)
    claim.require(not limits.admit(error), "exceeds", f"the last error, {show(error)}, keeps to the bound")
    return f"a run of {show(length)} step{'s' * (length != 1)} breaks {limits}"


def _subject(problem: Problem) -> str:
    """Names whatever narrows the runs, lest the claim be taken for one about the unrestricted device."""
    from_zero = not problem.initial_is_state and not any(
        any(vertex) for piece in problem.initial for vertex in piece.vertices
    )
    caveats = ["restricted transitions"] if problem.restricts_order else []
    caveats += [] if from_zero else ["its own initial set"]
    name = f"this problem with {' and '.join(caveats)}" if caveats else "this problem"
    prediction = "persistent" if problem.persistent else "perfect"
    sets = f"{len(problem.sets)} set{'s' * (len(problem.sets) > 1)}"
    return f"{name} ({sets}, dimension {problem.dimension}, {prediction} prediction)"


def established(certificate: Any) -> tuple[Problem, str]:
    """The problem as it was read, and what `check` returns."""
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
    return problem, f"for {_subject(problem)}, {words}"


def check(certificate: Any) -> str:
    """The claim in words, if the evidence establishes it. Otherwise raises `Invalid` or `Malformed`."""
    return established(certificate)[1]
