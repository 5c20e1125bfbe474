"""The three kinds of claim, and the evidence that each needs."""

from collections.abc import Sequence
from typing import Any, Literal, assert_never

from . import derivation, divergence, keys, tilings, trajectory
from .balls import BallOfErrors, DiscsOfInputs, RoundInvariant
from .conclusions import Conclusions
from .fields import Field, Invalid, Malformed
from .grids import BoxInvariant, GridInvariant
from .invariance import Invariant
from .limits import Limits, least_square
from .polyhedra import Point, dot
from .problem import IRRELEVANT, KEYS, Problem
from .registers import extreme_inputs
from .rounding import Rounding

Kind = Literal["bound", "refutation", "unbounded"]

MAX_RESOLUTION = 64
_LATER_KINDS = ("bound", "refutation", "unbounded")
_KINDS = {1: ("bound", "refutation"), 2: _LATER_KINDS, 3: _LATER_KINDS}
_LOOP_KEYS = {1: (), 2: keys.KEYS_OF_FORMAT_2, 3: keys.KEYS}
_BOUND_KEYS = ("kind", "bound_squared", "limits", "lower_bound_squared", "minimal")

_AnyInvariant = Invariant | GridInvariant | BoxInvariant | RoundInvariant


def _only(certificate: Field, problem: Problem, *evidence: str) -> Field:
    cutting = ["resolution"] if problem.version == 1 else ["cuts", "inner_cuts"]
    cutting += ["bands"] * (problem.version > 2)
    return certificate.only("format", "problem", "claim", *cutting, *evidence)


def _limits(claim: Field, dimension: int) -> Limits:
    limits = Limits.read(claim)
    claim.require(len(limits.box) in (0, dimension), "shape", f"expected limits for {dimension} axes")
    claim.require(limits, "shape", "expected bound_squared or limits")
    return limits


def _invariant_keys(certificate: Field, problem: Problem) -> Sequence[str]:
    if problem.dynamics.rounding and (own := [key for key in ("grid", "box") if key in certificate]):
        return own[:1]
    if problem.has_discs:
        polygons = ["invariant", "within_squared", *["errors"] * (not problem.dynamics.state_is_error)]
        return [key for key in ("ball", "discs") if key in certificate][:1] or polygons
    return ["polyhedra", "proofs"] if problem.version > 1 and "polyhedra" in certificate else ["invariant"]


def invariant_of(certificate: Field, problem: Problem) -> _AnyInvariant:
    rounding = problem.dynamics.rounding
    if rounding and "grid" in certificate:
        return GridInvariant(certificate["grid"], problem, rounding)
    if rounding and "box" in certificate:
        return BoxInvariant(certificate["box"], problem, rounding)
    if problem.has_discs and "ball" in certificate:
        return BallOfErrors(certificate["ball"], problem)
    if problem.has_discs and "discs" in certificate:
        return DiscsOfInputs(certificate["discs"], problem)
    return Invariant(certificate, problem)


def _admits_on_grid(limits: Limits, errors: Sequence[Point], rounding: Rounding) -> bool:
    """Whether the points of the grid in the hull of the errors keep to the limits.

    They lie in the box of the last multiples, and their squared norms are multiples of the squared step.
    """
    box, unit = rounding.inward(errors), rounding.step**2
    farthest_corner = sum(max(low * low, high * high) for low, high in box)
    greatest = min(max(dot(error, error) for error in errors) // unit * unit, farthest_corner)
    in_box = all(map(Limits(None, limits.box).admit, zip(*box, strict=True)))
    return in_box and (limits.squared is None or greatest <= limits.squared)


def _require_bound(claim: Field, problem: Problem, limits: Limits, errors: Sequence[Point]) -> None:
    beyond, rounding = [error for error in errors if not limits.admit(error)], problem.dynamics.rounding
    if beyond and not (rounding and _admits_on_grid(limits, errors, rounding)):
        claim.fail("bound", "the invariant set allows the error ", min(beyond))


def _has_tiling(certificate: Field, problem: Problem) -> bool:
    return problem.version > 2 and bool(problem.kernel) and "tiling" in certificate


def _may_derive(certificate: Field, problem: Problem) -> bool:
    is_an_image = trajectory.lists_pixels(certificate, problem) or _has_tiling(certificate, problem)
    return problem.runs_mix and not is_an_image


def _lower_bound(certificate: Field, facts: list[derivation.Fact], shown: Conclusions) -> None:
    problem, claim = shown.problem, certificate["claim"]
    if _has_tiling(certificate, problem):
        error = max(tilings.approached_errors(certificate["tiling"], problem), key=lambda e: dot(e, e))
        shown.lower_bound_of_runs = True
    elif not _may_derive(certificate, problem):
        shown.run, shown.lower_bound_of_runs = trajectory.replay(certificate, problem), True
        error = max(shown.run.errors, key=lambda e: dot(e, e))
    else:
        error = derivation.peak(certificate["peak"], problem, facts)
        shown.lower_bound_of_runs = derivation.runs_approach(certificate["derivation"], problem)
    shown.lower_bound = least = claim["lower_bound_squared"].number()
    reached = least_square(error, shown.run.doubt if shown.run else 0)
    claim.require(reached >= least, "lower-bound", "the peak ", error, " falls short of it")


def _require_idle_clamp(claim: Field, problem: Problem) -> None:
    dynamics, box = problem.dynamics, Limits.read(claim).box
    claim.require(box or not dynamics.intervals, "clamp", "that no clamp engages follows only from limits")
    for _, unclamped in extreme_inputs(problem, box) if box else ():
        claim.require(not dynamics.engages(unclamped), "clamp", "within the limits, a clamp may engage")


def _engagement(field: Field, problem: Problem) -> trajectory.RealRun:
    """No pixel of the image of a run need receive just what a step does, so an image lists its pixels."""
    if problem.kernel:
        run = trajectory.image(field.only("image"), problem)
    else:
        run = trajectory.replay(field.only(*trajectory.evidence_keys(field, problem)), problem)
    field.require(run.engaged, "clamp", "no clamp changes a value in this run")
    return run


def _bound(certificate: Field, shown: Conclusions) -> None:
    problem = shown.problem
    claim = certificate["claim"].only(*_BOUND_KEYS, *["clamp_engages"] * (problem.version > 1))
    lower = "lower_bound_squared" in claim
    minimal = claim["minimal"].choice(True, False)
    upper = minimal or not lower or "bound_squared" in claim or "limits" in claim
    engages = claim["clamp_engages"].choice(True, False) if "clamp_engages" in claim else None
    claim.require(not (minimal and problem.kernel), "kernel", "no set is known to be minimal for images")
    derived = (minimal or lower) and _may_derive(certificate, problem)
    of_a_run = (
        ["tiling"] if _has_tiling(certificate, problem) else trajectory.evidence_keys(certificate, problem)
    )
    evidence = [
        (upper, _invariant_keys(certificate, problem)),
        (derived, ["derivation"]),
        (lower, ["peak"] if derived else of_a_run),
        (minimal and problem.runs_mix, ["minimality"]),
        (engages, ["engagement"]),
    ]
    _only(certificate, problem, *[key for needed, own in evidence if needed for key in own])

    if upper:
        shown.limits = _limits(claim, problem.dimension)
        invariant = invariant_of(certificate, problem)
        if isinstance(invariant, RoundInvariant):
            claim.require(invariant.keeps_to(shown.limits), "bound", "the invariant set allows larger errors")
        else:
            _require_bound(claim, problem, shown.limits, invariant.errors())
        shown.regions = invariant.regions
    known = derivation.Facts(problem, shown.regions if minimal else ())
    if derived:
        derivation.derive(certificate["derivation"], known)
    if lower:
        _lower_bound(certificate, known.facts, shown)
    if minimal:
        if isinstance(invariant, GridInvariant):
            invariant.require_minimal()
        elif isinstance(invariant, RoundInvariant):
            invariant.require_minimal(known.homes)
        elif isinstance(invariant, Invariant) and problem.runs_mix:
            derivation.minimality(certificate["minimality"], known, invariant)
        else:
            claim.fail(
                "minimality",
                "only points of the grid can be minimal with rounding, and round sets with discs",
            )
        shown.minimal, shown.has_one_region = True, known.has_one_region
    if engages is True:
        shown.engagement = _engagement(certificate["engagement"], problem)
    elif engages is False:
        _require_idle_clamp(claim, problem)
        shown.clamp_is_idle = True


def _refutation(certificate: Field, shown: Conclusions) -> None:
    problem = shown.problem
    _only(certificate, problem, *trajectory.evidence_keys(certificate, problem))
    claim = certificate["claim"].only("kind", "bound_squared", "limits")
    shown.broken = _limits(claim, problem.dimension)
    shown.run = run = trajectory.replay(certificate, problem)
    if all(shown.broken.admit(error, run.doubt) for error in run.errors):
        if run.width:
            claim.fail("exceeds", "every pixel that counts keeps to the bound")
        claim.fail("exceeds", "the last error, ", run.errors[0], ", keeps to the bound")


def _claim(kind: Kind, certificate: Field, shown: Conclusions) -> None:
    problem = shown.problem
    problem.take_hints(certificate)
    match kind:
        case "bound":
            _bound(certificate, shown)
        case "refutation":
            _refutation(certificate, shown)
        case "unbounded":
            _only(certificate, problem, "divergence")["claim"].only("kind")
            shown.growth = divergence.growth(certificate["divergence"], problem)
        case _:
            assert_never(kind)


def concluded(certificate: Any) -> Conclusions:
    """What the evidence establishes. Raises `Invalid` if that is not the claim, or `Malformed`."""
    field = Field(certificate)
    try:
        version = field["format"].choice(*_KINDS)
        kind = field["claim"]["kind"].choice(*_KINDS[version])
        resolution = field["resolution"].whole(1, MAX_RESOLUTION) if "resolution" in field else 1
        problem = Problem(
            field["problem"].only(*KEYS, *IRRELEVANT, *_LOOP_KEYS[version]), version, resolution
        )
    except Invalid as failure:
        raise Malformed(
            f"not a certificate that this version reads: {failure.place}: {failure.reason}"
        ) from None
    shown = Conclusions(problem)
    try:
        _claim(kind, field, shown)
    except Invalid as failure:
        if failure.rule == "limit":
            raise Malformed(f"{failure.place}: {failure.reason}") from None
        raise
    return shown
