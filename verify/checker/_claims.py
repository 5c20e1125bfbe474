"""The three kinds of claim, and the evidence that each needs."""

from typing import Any, Literal, assert_never

from . import _derivation, _keys, _trajectory
from ._conclusions import Conclusions
from ._fields import Field, Invalid, Malformed, show
from ._invariance import Invariant
from ._limits import Limits
from ._polyhedra import Number, dot
from ._problem import IRRELEVANT, KEYS, Problem
from ._registers import extreme_inputs
from ._words import plural, point_in_words

Kind = Literal["bound", "refutation", "unbounded"]

MAX_RESOLUTION = 64
_KINDS = {1: ("bound", "refutation"), 2: ("bound", "refutation", "unbounded")}
_PROBLEM_KEYS = {1: (*KEYS, *IRRELEVANT), 2: (*KEYS, *IRRELEVANT, *_keys.KEYS)}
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
        certificate["claim"].fail("bound", f"the invariant set allows the error {show(min(beyond))}")
    return invariant


def _lower_bound(certificate: Field, facts: list[_derivation.Fact], shown: Conclusions) -> str:
    problem = shown.problem
    if problem.kernel:
        run = _trajectory.replay(certificate, problem)
        shown.run_errors, shown.lower_bound_of_runs = run.errors, True
        error = max(run.errors, key=lambda e: dot(e, e))
        words = f"{run.words} reaches"
    else:
        error = _derivation.peak(certificate["peak"], problem, facts)
        shown.lower_bound_of_runs = _derivation.runs_approach(certificate["derivation"], problem)
        words = "every closed invariant set allows"
    claim = certificate["claim"]
    least = claim["lower_bound_squared"].number()
    claim.require(dot(error, error) >= least, "lower-bound", f"the peak {show(error)} falls short of it")
    return f"{words} |e|^2 >= {show(least)}"


def _clamp_is_idle(claim: Field, problem: Problem) -> str:
    dynamics, box = problem.dynamics, Limits.read(claim).box
    claim.require(box or not dynamics.intervals, "clamp", "that no clamp engages follows only from limits")
    for _, unclamped in extreme_inputs(problem, box) if box else ():
        claim.require(not dynamics.engages(unclamped), "clamp", "within the limits, a clamp may engage")
    return "no clamp ever engages"


def _clamp_engages(field: Field, shown: Conclusions) -> str:
    run = _trajectory.replay(field.only(*_trajectory.keys(shown.problem)), shown.problem)
    shown.engagement_errors = run.errors
    field.require(run.engaged, "clamp", "no clamp changes a value in this run")
    return f"a clamp engages in {run.words}"


def _minimal(certificate: Field, known: _derivation.Derivation, invariant: Invariant) -> str:
    _derivation.minimality(certificate["minimality"], known, invariant)
    problem = known.problem
    among = (
        ", among those with one region for all sets,"
        if known.has_one_region and len(problem.sets) > 1
        else ""
    )
    return f"the set given is{among} the minimal {'convex ' * problem.convex}invariant set"


def _bound(certificate: Field, shown: Conclusions) -> str:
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

    words = []
    if upper:
        limits = _limits(claim, problem.dimension)
        invariant = _upper_bound(certificate, problem, limits)
        words.append(f"every {'image' if problem.kernel else 'run'} keeps to {limits}")
        shown.limits, shown.regions = limits, invariant.regions
    known = _derivation.Derivation(problem, shown.regions if minimal else ())
    if derived:
        _derivation.derive(certificate["derivation"], known)
    if lower:
        words.append(_lower_bound(certificate, known.facts, shown))
    if minimal:
        words.append(_minimal(certificate, known, invariant))
        shown.minimal = True
    if engages is True:
        words.append(_clamp_engages(certificate["engagement"], shown))
    elif engages is False:
        words.append(_clamp_is_idle(claim, problem))
    return "; ".join(words)


def _refutation(certificate: Field, shown: Conclusions) -> str:
    problem = shown.problem
    certificate.only(*_COMMON[problem.version], *_trajectory.keys(problem))
    claim = certificate["claim"].only("kind", "bound_squared", "limits")
    limits = _limits(claim, problem.dimension)
    run = _trajectory.replay(certificate, problem)
    if all(map(limits.admit, run.errors)):
        subject = "every pixel's error" if problem.kernel else f"the last error, {show(run.errors[0])},"
        claim.fail("exceeds", f"{subject} keeps to the bound")
    shown.run_errors = run.errors
    return f"{run.words} breaks {limits}"


def _unbounded(certificate: Field, problem: Problem) -> str:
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
    along = point_in_words(direction)
    if problem.kernel:
        return f"the error is unbounded: along {along} it grows with the size of a flat image"
    rate = f"by at least {show(growth)} in every {plural(len(cycle), 'step').removeprefix('1 ')}"
    return f"the error is unbounded: its product with {along} can grow {rate}"


def _subject(problem: Problem) -> str:
    """Names whatever changes the runs, lest the claim be taken for one about the plain device."""
    from_zero = not problem.initial_is_state and not any(
        any(vertex) for piece in problem.initial for vertex in piece.vertices
    )
    caveats = ["restricted transitions"] if problem.control.restricts_order else []
    caveats += [] if from_zero else ["its own initial set"]
    if keys := [key for key in _keys.KEYS if key in problem.field]:
        caveats.append(f"its own {', '.join(keys)}")
    name = f"this problem with {' and '.join(caveats)}" if caveats else "this problem"
    sets = plural(len(problem.sets), "set")
    return f"{name} ({sets}, dimension {problem.dimension}, {problem.dynamics.prediction} prediction)"


def _claim(kind: Kind, certificate: Field, shown: Conclusions) -> str:
    problem = shown.problem
    for key, inner in (("cuts", False), ("inner_cuts", True)):
        if problem.version > 1 and key in certificate:
            problem.cut(certificate[key], inner=inner)
    match kind:
        case "bound":
            return _bound(certificate, shown)
        case "refutation":
            return _refutation(certificate, shown)
        case "unbounded":
            return _unbounded(certificate, problem)
        case _:
            assert_never(kind)


def concluded(certificate: Any) -> Conclusions:
    """What the evidence establishes. Raises as `check` does."""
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
        words = _claim(kind, field, shown)
    except Invalid as failure:
        if failure.rule == "limit":
            raise Malformed(f"{failure.place}: {failure.reason}") from None
        raise
    shown.words = f"for {_subject(problem)}, {words}"
    return shown


def established(certificate: Any) -> tuple[Problem, str]:
    shown = concluded(certificate)
    return shown.problem, shown.words


def check(certificate: Any) -> str:
    """The claim in words, if the evidence establishes it. Otherwise raises `Invalid` or `Malformed`."""
    return concluded(certificate).words
