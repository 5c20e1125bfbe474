"""The parts of certificates that hold a divergence, a run or an image (docs/certificates.md)."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from .. import checker
from .._geometry.polyhedron import Polyhedron
from .._geometry.vectors import scale, to_fraction, to_vector, unit
from .._model.divergence import Divergence
from .._model.exact import point_json, points_json, text
from .._model.image import Image
from .._model.problem import Problem
from .._model.results import Ranges
from .._model.sets import FeasibleSet
from .._model.trajectory import Step, Trajectory
from ..checker._rules import claims
from ..checker._rules.conclusions import Conclusions
from .certificates import Json, concluded, confirm_error

_FORMAT = 2
_ROUNDS_OF_CUTS = 4
"""Each round halves every fragment of a union, and the checker's moves grow with their square."""


def opening(problem: Problem, claim: Json) -> Json:
    return {"format": _FORMAT, "problem": problem.to_json(), "claim": claim}


def extended(certificate: Json, claim: Json, evidence: Json) -> Json:
    return certificate | {"claim": certificate["claim"] | claim} | evidence


def of_divergence(problem: Problem, divergence: Divergence) -> Json:
    evidence = {"direction": point_json(divergence.direction), "cycle": divergence.cycle_json()}
    return opening(problem, {"kind": "unbounded"}) | {"divergence": evidence}


def of_run(run: Trajectory | Image) -> Json:
    if isinstance(run, Trajectory):
        return {"start": point_json(run.start), "trajectory": run.to_json(member=False)}
    places: dict[Step, int] = {}
    rows = [[places.setdefault(pixel, len(places)) for pixel in row] for row in run.rows]
    return {"image": {"pixels": [pixel.to_json(member=False) for pixel in places], "rows": rows}}


def of_refutation(
    problem: Problem, squared: Fraction | None, limits: Ranges | None, run: Trajectory | Image
) -> Json:
    claim: Json = {"kind": "refutation"}
    if squared is not None:
        claim["bound_squared"] = text(squared)
    if limits is not None:
        claim["limits"] = points_json(limits)
    return opening(problem, claim) | of_run(run)


def _finer_cuts(union: FeasibleSet) -> Iterator[list[list[Any]]]:
    """After each round that halves every fragment across its longest side, all the cuts so far."""
    fragments = [Polyhedron.hull(map(to_vector, piece)) for piece in union.pieces]
    cuts: list[list[Any]] = []
    for _ in range(_ROUNDS_OF_CUTS):
        for index, fragment in enumerate(list(fragments)):
            spans = [(min(values), max(values)) for values in zip(*fragment.vertices, strict=True)]
            axis, (low, high) = max(enumerate(spans), key=lambda span: span[1][1] - span[1][0])
            if low < high:
                up, mark = unit(union.dimension, axis), (low + high) / 2
                fragments[index] = fragment.cut([(up, mark)])
                fragments.append(fragment.cut([(scale(-1, up), -mark)]))
                cuts.append([index, axis, text(to_fraction(mark))])
        yield list(cuts)


def accepted(problem: Problem, certificate: Json, run: Trajectory | Image) -> Json | None:
    """A certificate with a real run, once the checker has passed it.

    Where a union has curved cells, the checker knows only those steps to be real that keep clear of the
    borders. Finer cuts let it see more of them. If even they do not suffice, the result is None.
    """
    curved = {str(name): feasible for name, feasible in problem.sets.items() if feasible.has_curved_cells}

    def confirmed(attempt: Json, shown: Conclusions) -> Json:
        is_engagement = attempt["claim"].get("clamp_engages")
        confirm_error(run, shown.engagement if is_engagement else shown.run)
        return attempt

    if not curved:
        return confirmed(certificate, concluded(certificate))
    rounds = zip(*map(_finer_cuts, curved.values()), strict=True)
    finer = (certificate | {"inner_cuts": dict(zip(curved, cuts, strict=True))} for cuts in rounds)
    rests_on_its_cuts = "inner_cuts" in certificate
    for attempt in [certificate, *([] if rests_on_its_cuts else finer)]:
        try:
            shown = claims.concluded(attempt)
        except (checker.Invalid, checker.Malformed):
            continue
        return confirmed(attempt, shown)
    return None
