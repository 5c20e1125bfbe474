"""Assembles certificates (docs/certificates.md), and has the checker judge each before it is used."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING, Any, cast

from .. import checker
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import to_fraction, to_point
from .._model.divergence import Divergence
from .._model.errors import InternalError
from .._model.exact import point_json, points_json, text
from .._model.image import Image
from .._model.problem import Name, Problem
from .._model.results import Ranges
from .._model.trajectory import Step, Trajectory
from .._search.enclosures import ProvedPolyhedra
from .._search.exact.facts import Source
from .._search.exact.witnesses import Witness
from .._search.grids.walks import RunWitness
from .._search.knowledge import UpperBound
from .._search.objectives import InitialError, RealError
from .._system.cells import curved_parts_of
from .._system.curved import first_cuts
from .._system.dynamics import bandings_of, requests_of, start_states
from .._system.system import Cuts, System
from ..checker._rules import claims
from ..checker._rules.conclusions import Conclusions
from . import invariants
from .derivation import DerivationWriter

if TYPE_CHECKING:
    from .._search.images.tilings import RepeatingImage

Json = dict[str, Any]

_ROUNDS_OF_CUTS = 4
"""Each round halves every fragment of a union, and the checker's moves grow with their square."""
_FOR_LEVELS = {"format": 3}
"""It lets runs stand for images."""
_MOST_PLAIN_PIXELS = 1_600
"""A larger image is written in stretches, and names its worst pixel, so that it is quick to check."""


def _format_of(problem: Problem) -> int:
    """The earliest that can state it."""
    is_late = problem.rounding or problem.choice or problem.holds_parts
    of_the_keys = 3 if is_late else 2 if problem.dynamics.keys else 1
    return max(of_the_keys, *(feasible.first_format for feasible in problem.sets.values()))


def joined(certificate: Json, *evidence: Json) -> Json:
    """Evidence may name a format that it needs, and the certificate takes the latest."""
    for more in evidence:
        certificate = certificate | more | {"format": max(certificate["format"], more.get("format", 1))}
    return certificate


def _opening(problem: Problem, kind: str, squared: Fraction | None, limits: Ranges | None) -> Json:
    claim: Json = {"kind": kind}
    if squared is not None:
        claim["bound_squared"] = text(squared)
    if limits is not None:
        claim["limits"] = points_json(limits)
    return {"format": _format_of(problem), "problem": problem.to_json(), "claim": claim}


def _cuts(key: str, cuts: Cuts | None) -> Json:
    if not cuts:
        return {}
    written = {
        str(name): [[i, axis, text(to_fraction(mark))] for i, axis, mark in own] for name, own in cuts.items()
    }
    return {"format": 2, key: written}


def bands(problem: Problem) -> Json:
    """Evidence for the outer moves of long sums."""
    written = {str(name): points_json(map(to_point, own.bands)) for name, own in bandings_of(problem).items()}
    return {"bands": written} if written else {}


def extended(certificate: Json, claim: Json, evidence: Json) -> Json:
    return joined(certificate, {"claim": certificate["claim"] | claim}, evidence)


def of_divergence(problem: Problem, divergence: Divergence) -> Json:
    evidence = {"direction": point_json(divergence.direction), "cycle": divergence.cycle_json()}
    return _opening(problem, "unbounded", None, None) | {"divergence": evidence | divergence.circle_json()}


def of_bound(
    problem: Problem,
    squared: Fraction | None,
    limits: Ranges | None,
    upper: UpperBound | None,
    lower: tuple[Fraction, RealError] | None = None,
) -> Json:
    certificate = _opening(problem, "bound", squared, limits)
    minimality = upper.minimality if upper and problem.kernel is None else None
    certificate["claim"]["minimal"] = minimality is not None
    if upper is not None:
        system = upper.enclosure.system
        cuts = _cuts("cuts", system.cuts if system else None)
        certificate = joined(certificate, cuts, bands(problem), invariants.written(problem, upper.enclosure))
    if lower is not None:
        certificate["claim"]["lower_bound_squared"] = text(lower[0])
        certificate = joined(certificate, _FOR_LEVELS if problem.kernel else {})

    if problem.has_discs:
        even = {name: first_cuts(parts, _ROUNDS_OF_CUTS) for name, parts in _curved_parts(problem).items()}
        certificate = joined(certificate, _cuts("cuts", even), _cuts("inner_cuts", even))
    if problem.rounding or problem.has_discs:  # the checker sees minimality itself, and a witness is a run
        return certificate | (of_run(cast(RunWitness, lower[1]).run) if lower else {})

    # What the exact search found comes first. Lassos each add their own entries after that.
    by_runs = upper is not None and isinstance(upper.enclosure, ProvedPolyhedra)
    by_runs |= minimality is not None and not isinstance(minimality[0][0], Source)
    derivation, peak = DerivationWriter(), lower[1] if lower else None
    if isinstance(peak, Witness):
        certificate["peak"] = derivation.peak(peak)
    if minimality and not by_runs:
        certificate["minimality"] = [derivation.cite_whole(cast(Sequence[Source], own)) for own in minimality]
    entries = derivation.entries()
    if isinstance(peak, InitialError):
        certificate["peak"] = _without_a_step(problem, peak, entries)
    if by_runs or (peak is not None and "peak" not in certificate):
        lasso = None if "peak" in certificate else peak
        certificate = joined(certificate, _of_lassos(lasso, minimality if by_runs else None, entries))
    return certificate | ({"derivation": entries} if entries else {})


def _without_a_step(problem: Problem, peak: InitialError, entries: list[Json]) -> Json:
    """A peak must cite some fact, and any start state will do."""
    name = next(iter(problem.sets))
    state = start_states(problem, requests_of(problem, name))[0].vertices[0]
    entries.append({"rule": "start", "set": name, "vertices": [point_json(to_point(state))]})
    return {"from": [len(entries) - 1], "run": {"state": point_json(to_point(peak.error)), "steps": []}}


def _of_lassos(
    peak: RealError | None, minimality: Sequence[Sequence[object]] | None, entries: list[Json]
) -> Json:
    from .._search.runs.continuations import Continuation
    from .._search.runs.plans import Lasso  # only a search that has loaded NumPy has any
    from .lassos import LassoWriter, peak_of

    evidence: Json = {"format": 2}
    if isinstance(peak, Lasso):
        evidence |= _cuts("inner_cuts", peak.system.cuts) | {"peak": peak_of(peak, entries)}
    if minimality:
        facts = LassoWriter(entries)
        evidence["minimality"] = [
            [facts.of(cast(Lasso | Continuation, lasso)) for lasso in own] for own in minimality
        ]
    return evidence


def of_run(run: Trajectory | Image) -> Json:
    if isinstance(run, Trajectory):
        return {"start": point_json(run.start), "trajectory": run.to_json(member=False)}
    places: dict[Step, int] = {}
    rows = [[places.setdefault(pixel, len(places)) for pixel in row] for row in run.rows]
    pixels = [pixel.to_json(member=False) for pixel in places]
    if run.width * run.height <= _MOST_PLAIN_PIXELS:
        return {"image": {"pixels": pixels, "rows": rows}}
    return {"format": 3, "image": {"pixels": pixels, "rows": list(map(_stretches, rows)), "at": list(run.at)}}


def _stretches(row: Sequence[int]) -> list[int | list[int]]:
    counted = ((index, len(list(alike))) for index, alike in groupby(row))
    return [index if count == 1 else [index, count] for index, count in counted]


def of_witness(problem: Problem, run: Trajectory | Image, system: System | None) -> Json:
    """A run that is made of moves comes with their system."""
    evidence = joined({"format": 1}, _cuts("inner_cuts", system.cuts if system else None), of_run(run))
    return joined(evidence, _FOR_LEVELS if problem.kernel and isinstance(run, Trajectory) else {})


def of_tiling(image: "RepeatingImage") -> Json:
    phases = [
        {"set": name}
        | {key: point_json(to_point(own)) for key, own in zip(("y", "low", "high"), points, strict=True)}
        for name, *points in image.phases
    ]
    room = text(to_fraction(image.room))
    return {"format": 3, "tiling": {"shift": image.shift, "room": room, "phases": phases}}


def of_engagement(run: Trajectory | Image) -> Json:
    written = of_run(run)
    return {"format": written.pop("format", 1), "engagement": written}


def is_image(problem: Problem, run: Trajectory | Image, system: System | None) -> bool:
    """Whether the checker accepts these pixels, or lets this real run of the one-tap loop stand for some."""
    certificate = of_refutation(problem, Fraction(-1), None, run, system)
    if isinstance(run, Image):
        return accepted(problem, certificate, run) is not None
    try:
        claims.concluded(certificate)
    except (checker.Invalid, checker.Malformed) as failure:
        if isinstance(failure, checker.Invalid) and failure.rule == "kernel":
            return False
        raise _rejection(failure) from failure
    return True


def of_refutation(
    problem: Problem,
    squared: Fraction | None,
    limits: Ranges | None,
    run: Trajectory | Image,
    system: System | None = None,
) -> Json:
    return joined(_opening(problem, "refutation", squared, limits), of_witness(problem, run, system))


def _rejection(failure: Exception) -> InternalError:
    return InternalError(f"the checker rejects the solver's own evidence: {failure}")


def concluded(certificate: Json) -> Conclusions:
    try:
        return claims.concluded(certificate)
    except (checker.Invalid, checker.Malformed) as failure:
        raise _rejection(failure) from failure


def checked(certificate: Json) -> Json:
    concluded(certificate)
    return certificate


def confirmed(certificate: Json, run: Trajectory | Image, shown: Conclusions) -> Json:
    """An answer prints the error that the search gave its run. It must be the one that the checker found."""
    replayed = shown.engagement if certificate["claim"].get("clamp_engages") else shown.run
    assert replayed is not None
    place = run.at[0] * run.width + run.at[1] if isinstance(run, Image) and len(replayed.errors) > 1 else 0
    if replayed.errors[place] != run.end:
        raise InternalError("the checker finds another error at the end of the solver's run")
    return certificate


def _curved_parts(problem: Problem) -> dict[Name, Sequence[Polyhedron]]:
    return {name: parts for name, own in problem.sets.items() if (parts := curved_parts_of(own))}


def accepted(problem: Problem, certificate: Json, run: Trajectory | Image) -> tuple[Json, Conclusions] | None:
    """A certificate with a run that was stepped in numbers, and what the checker has found it to show.

    Where a union has curved cells, the checker knows only those steps to be real that keep clear of the
    borders. Finer cuts let it see more of them. If even they do not suffice, the result is None. So it is if
    a run with a disc has lost in its last digits what it was to show.
    """
    curved = _curved_parts(problem)
    if not (curved or problem.has_discs):
        shown = concluded(certificate)
        return confirmed(certificate, run, shown), shown
    rests_on_its_cuts = "inner_cuts" in certificate
    for rounds in range(1 if rests_on_its_cuts or not curved else 1 + _ROUNDS_OF_CUTS):
        cuts = {name: first_cuts(parts, rounds) for name, parts in curved.items()}
        attempt = joined(certificate, _cuts("inner_cuts", cuts if rounds else None))
        try:
            shown = claims.concluded(attempt)
        except (checker.Invalid, checker.Malformed):
            continue
        return confirmed(attempt, run, shown), shown
    return None
