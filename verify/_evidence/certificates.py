"""Assembles certificates (docs/certificates.md), and has the checker judge each before it is used."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from .. import checker
from .._geometry.plane import corners
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import Vector, to_fraction, to_point
from .._model.errors import InternalError
from .._model.exact import point_json, points_json, text
from .._model.problem import Name, Problem
from .._model.results import Ranges
from .._model.trajectory import Trajectory
from .._reach.inner.facts import Source
from .._reach.inner.witnesses import Witness
from .derivation import Derivation

Json = dict[str, Any]

_FORMAT = 1


def ranges_of(errors: Sequence[Vector]) -> Ranges:
    return tuple((to_fraction(min(c)), to_fraction(max(c))) for c in zip(*errors, strict=True))


def _opening(
    problem: Problem, kind: str, squared: Fraction | None, limits: Ranges | None, resolution: int
) -> Json:
    claim: Json = {"kind": kind}
    if squared is not None:
        claim["bound_squared"] = text(squared)
    if limits is not None:
        claim["limits"] = points_json(limits)
    certificate = {"format": _FORMAT, "problem": problem.to_json(), "claim": claim}
    return certificate | ({"resolution": resolution} if resolution > 1 else {})


def of_bound(
    problem: Problem,
    squared: Fraction | None,
    limits: Ranges | None,
    regions: Mapping[tuple[Name, ...], Sequence[Polyhedron]],
    resolution: int = 1,
    *,
    peak: Witness | None = None,
    minimal: Sequence[Sequence[Source]] | None = None,
) -> Json:
    certificate = _opening(problem, "bound", squared, limits, resolution)
    derivation = Derivation()
    if regions:
        certificate["invariant"] = [
            {"sets": list(names), "pieces": [points_json(map(to_point, corners(piece))) for piece in pieces]}
            for names, pieces in regions.items()
        ]
    if peak:
        certificate["claim"]["lower_bound_squared"] = text(to_fraction(peak.value))
        certificate["peak"] = derivation.peak(peak)
    certificate["claim"]["minimal"] = minimal is not None
    if minimal:
        certificate["minimality"] = [derivation.cite_whole(sources) for sources in minimal]
    if peak or minimal:
        certificate["derivation"] = derivation.entries()
    return certificate


def of_refutation(
    problem: Problem, squared: Fraction | None, limits: Ranges | None, run: Trajectory, resolution: int
) -> Json:
    evidence = {"start": point_json(run.start), "trajectory": run.to_json(member=False)}
    return _opening(problem, "refutation", squared, limits, resolution) | evidence


def checked(certificate: Json) -> Json:
    try:
        checker.check(certificate)
    except (checker.Invalid, checker.Malformed) as failure:
        raise InternalError(f"the checker rejects the solver's own evidence: {failure}") from failure
    return certificate
