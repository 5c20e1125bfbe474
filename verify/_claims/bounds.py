"""Claims of the kind `bound`: one problem keeps to a bound, by solving or by a stored certificate."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from .. import checker
from .._formats.load import load
from .._formats.numbers import axis_limits, squared_bound
from .._formats.output import write_file
from .._model.describing import assumptions
from .._model.errors import InputError
from .._model.exact import dot, point_text, root_text, text
from .._model.problem import Problem
from .._model.results import Verdict
from ..checker._limits import Limits
from ..checker._verdicts import changes, proves, refutes
from .model import Finding, file_named, needed

KEYS = ("problem", "bound", "limits", "certificate")
_RENEW = "make it anew with: driftproof prove --update"


def read_problem(fields: Mapping[str, Any], folder: Path) -> Problem:
    """A file's name, or the problem itself."""
    given = needed(fields, "problem")
    try:
        return load(file_named(given, "problem", folder) if isinstance(given, str) else given, folder)
    except InputError as error:
        raise InputError(f"problem: {error}") from None


def _refutation(result: Verdict) -> str:
    if run := result.trajectory:
        witness, error = f"run of {run.length} steps", run.end
    elif image := result.image:
        witness, error = f"image of {image.width} × {image.height} pixels", image.error
    else:
        return "the error is unbounded, by a checked certificate"
    return (
        f"a checked {witness} reaches the error {point_text(error)}, of norm {root_text(dot(error, error))}"
    )


@dataclass(frozen=True)
class Bounded:
    problem: Problem
    required: Limits
    certificate: Path | None
    scope: Literal["instance"] = "instance"

    def decide(self, update: bool) -> Finding:
        finding = self._solve() if update or self.certificate is None else self._recheck(self.certificate)
        return replace(finding, assumes=tuple(assumptions(self.problem)))

    def _solve(self) -> Finding:
        from .._evidence.solving import certify

        squared = self.required.squared
        bound = None if squared is None else f"sqrt({text(squared)})"
        result = certify(self.problem, bound, limits=self.required.box or None)
        if result.known and result.known.status == "unbounded":  # even if no run is short enough to show it
            result = replace(result, verdict="refuted", certificate=result.known.certificate)
        if result.certificate is None or result.verdict == "unknown":
            neither = "there is neither a proof nor a run that breaks the bound"
            return Finding("unknown", result.reason or neither)
        if self.certificate:
            write_file(self.certificate, json.dumps(result.certificate) + "\n")
        if result.verdict == "proved":
            return Finding("proved", "an invariant set within the bound has passed the checker")
        return Finding("refuted", _refutation(result))

    def _recheck(self, path: Path) -> Finding:
        if not path.exists():
            return Finding("stale", f"there is no certificate {path.name}; {_RENEW}")
        try:
            certificate = checker.read(path)
            checked = checker.check(certificate)
        except (checker.Invalid, checker.Malformed) as error:
            return Finding("invalid", f"the certificate {path.name} fails its check: {error}")
        if changed := ", ".join(changes(certificate, self.problem.to_json())):
            return Finding(
                "stale", f"the problem has changed ({changed}) since {path.name} was made; {_RENEW}"
            )
        if proves(certificate, self.required):
            return Finding("proved", f"rechecked {path.name}: {checked}")
        if refutes(certificate, self.required):
            return Finding("refuted", f"rechecked {path.name}: {checked}")
        return Finding("stale", f"{path.name} does not settle this bound (it says: {checked}); {_RENEW}")


def read(fields: Mapping[str, Any], folder: Path) -> Bounded:
    problem = read_problem(fields, folder)
    if "bound" not in fields and "limits" not in fields:
        raise InputError("give a 'bound' on the error's norm, 'limits' for each axis, or both")
    required = Limits(
        squared_bound(fields["bound"], "bound") if "bound" in fields else None,
        axis_limits(fields["limits"], problem.dimension) if "limits" in fields else None,
    )
    certificate = (
        file_named(fields["certificate"], "certificate", folder) if "certificate" in fields else None
    )
    if certificate and not certificate.name.endswith(".cert.json"):
        raise InputError(
            "certificate: end its name with .cert.json, so that --update overwrites nothing else"
        )
    return Bounded(problem, required, certificate)
