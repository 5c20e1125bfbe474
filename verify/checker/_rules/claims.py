"""The three kinds of claim, and the evidence that each needs."""

from typing import Any, Literal, assert_never

from . import derivation, keys, trajectory
from .conclusions import Conclusions, Growth
from .fields import Field, Invalid, Malformed
from .invariance import Invariant
from .limits import Limits
from .polyhedra import Number, dot
from .problem import IRRELEVANT, KEYS, Problem
from .registers import extreme_inputs

Kind = Literal["bound", "refutation", "unbounded"]

MAX_RESOLUTION = 64
_KINDS = {1: ("bound", "refutation"), 2: ("bound", "refutation", "unbounded")}
_PROBLEM_KEYS = {1: (*KEYS, *IRRELEVANT), 2: (*KEYS, *IRRELEVANT, *keys.KEYS)}
_FIRST_BOUND_KEYS = ("kind", "bound_squared", "limits", "lower_bound_squared", "minimal")
_BOUND_KEYS = {1: _FIRST_BOUND_KEYS, 2: (*_FIRST_BOUND_KEYS, "clamp_engages")}
_COMMON = {
    1: ("format", "problem", "claim", "resolution"),
    2: ("format", "problem", "claim", "cuts", "inner_cuts"),
}


def _limits(claim: Field, dimension: int) -> Limits:
    limits = Limits.read(claim)
    claim.require(len(limits.box) in (0, dimension), "shape", f"expected limits for {dimension} axes")
    claim.require(limits, "shape", "expected bound_squared or limits")
    return limits


def _upper_bound(certificate: Field, problem: Problem, limits: Limits) -> Invariant:
    invariant = Invariant(certificate, problem)
    if beyond := [error for error in invariant.errors() if not limits.admit(error)]:
        certificate["claim"].fail("bound", "the invariant set allows the error ", min(beyond))
    return invariant


def _lower_bound(certificate: Field, facts: list[derivation.Fact], shown: Conclusions) -> None:
    problem, claim = shown.problem, certificate["claim"]
    if problem.kernel:
        shown.run, shown.lower_bound_of_runs = trajectory.replay(certificate, problem), True
        error = max(shown.run.errors, key=lambda e: dot(e, e))
    else:
        error = derivation.peak(certificate["peak"], problem, facts)
        shown.lower_bound_of_runs = derivation.runs_approach(certificate["derivation"], problem)
    shown.lower_bound = least = claim["lower_bound_squared"].number()
    claim.require(dot(error, error) >= least, "lower-bound", "the peak ", error, " falls short of it")


def _require_idle_clamp(claim: Field, problem: Problem) -> None:
    dynamics, box = problem.dynamics, Limits.read(claim).box
    claim.require(box or not dynamics.intervals, "clamp", "that no clamp engages follows only from limits")
    for _, unclamped in extreme_inputs(problem, box) if box else ():
        claim.require(not dynamics.engages(unclamped), "clamp", "within the limits, a clamp may engage")


def _engagement(field: Field, problem: Problem) -> trajectory.RealRun:
    run = trajectory.replay(field.only(*trajectory.evidence_keys(problem)), problem)
    field.require(run.engaged, "clamp", "no clamp changes a value in this run")
    return run


def _bound(certificate: Field, shown: Conclusions) -> None:
    problem = shown.problem
    claim = certificate["claim"].only(*_BOUND_KEYS[problem.version])
    lower = "lower_bound_squared" in claim
    minimal = claim["minimal"].choice(True, False)
    upper = minimal or not lower or "bound_squared" in claim or "limits" in claim
    engages = claim["clamp_engages"].choice(True, False) if "clamp_engages" in claim else None
    claim.require(not (minimal and problem.kernel), "kernel", "a run of the one-tap loop is no image")
    derived = minimal or (lower and not problem.kernel)
    polyhedra = problem.version > 1 and "polyhedra" in certificate
    evidence = {
        "invariant": upper and not polyhedra,
        "polyhedra": upper and polyhedra,
        "proofs": upper and polyhedra,
        "derivation": derived,
        "image" if problem.kernel else "peak": lower,
        "minimality": minimal,
        "engagement": engages,
    }
    certificate.only(*_COMMON[problem.version], *[key for key, needed in evidence.items() if needed])

    if upper:
        shown.limits = _limits(claim, problem.dimension)
        invariant = _upper_bound(certificate, problem, shown.limits)
        shown.regions = invariant.regions
    known = derivation.Facts(problem, shown.regions if minimal else ())
    if derived:
        derivation.derive(certificate["derivation"], known)
    if lower:
        _lower_bound(certificate, known.facts, shown)
    if minimal:
        derivation.minimality(certificate["minimality"], known, invariant)
        shown.minimal, shown.has_one_region = True, known.has_one_region
    if engages is True:
        shown.engagement = _engagement(certificate["engagement"], problem)
    elif engages is False:
        _require_idle_clamp(claim, problem)
        shown.clamp_is_idle = True


def _refutation(certificate: Field, shown: Conclusions) -> None:
    problem = shown.problem
    certificate.only(*_COMMON[problem.version], *trajectory.evidence_keys(problem))
    claim = certificate["claim"].only("kind", "bound_squared", "limits")
    shown.broken = _limits(claim, problem.dimension)
    shown.run = run = trajectory.replay(certificate, problem)
    if all(map(shown.broken.admit, run.errors)):
        if problem.kernel:
            claim.fail("exceeds", "every pixel's error keeps to the bound")
        claim.fail("exceeds", "the last error, ", run.errors[0], ", keeps to the bound")


def _unbounded(certificate: Field, problem: Problem) -> Growth:
    """With nothing leaked or clamped, a·e is the sum of all a·(x − y), and each cycle adds to it."""
    certificate.only(*_COMMON[problem.version], "divergence")["claim"].only("kind")
    field = certificate["divergence"].only("direction", "cycle")
    direction = field["direction"].point(problem.dimension)
    keeps_all = problem.dynamics.carry == 1 and not problem.dynamics.intervals
    field.require(keeps_all, "divergence", "error leaks or is clamped")
    cycle = [item.only("set", "x") for item in field["cycle"].items()]
    field.require(len(cycle) == 1 or not problem.kernel, "divergence", "with a kernel the cycle has one step")
    names = [problem.name(item["set"]) for item in cycle]
    growth: Number = 0
    for index, (item, name) in enumerate(zip(cycle, names, strict=True)):
        item.require(
            name in problem.control.successors[names[index - 1]], "transition", "it cannot come here"
        )
        device, x = problem.sets[name], item["x"].point(problem.dimension)
        item.require(x in device.requests, "move", "the set has no such request")
        growth += dot(direction, x) - max(dot(direction, y) for y in device.feasible.spanning)
    field.require(growth > 0, "divergence", "the requests do not exceed the setpoints in that direction")
    return Growth(direction, growth, len(cycle))


def _claim(kind: Kind, certificate: Field, shown: Conclusions) -> None:
    problem = shown.problem
    for key, inner in (("cuts", False), ("inner_cuts", True)):
        if problem.version > 1 and key in certificate:
            problem.cut(certificate[key], inner=inner)
    match kind:
        case "bound":
            _bound(certificate, shown)
        case "refutation":
            _refutation(certificate, shown)
        case "unbounded":
            shown.growth = _unbounded(certificate, problem)
        case _:
            assert_never(kind)


def concluded(certificate: Any) -> Conclusions:
    """What the evidence establishes. Raises `Invalid` if that is not the claim, or `Malformed`."""
    field = Field(certificate)
    try:
        version = field["format"].choice(*_KINDS)
        kind = field["claim"]["kind"].choice(*_KINDS[version])
        resolution = field["resolution"].whole(1, MAX_RESOLUTION) if "resolution" in field else 1
        problem = Problem(field["problem"].only(*_PROBLEM_KEYS[version]), version, resolution)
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
