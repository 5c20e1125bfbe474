"""Claims of the kind `bound`: one problem keeps to a bound, by solving or by a stored certificate."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .. import checker
from .._formats.load import load
from .._formats.output import write_file
from .._formats.promises import read_promise
from .._model.errors import InputError
from .._model.problem import Problem
from .._model.promise import Promise
from .._model.results import Verdict
from .._model.words import plural
from ..checker._comparing.meaning import changes
from ..checker._comparing.requirements import decision
from ..checker._describing.claims import claim_words
from ..checker._describing.notation import SHORT, TIE
from ..checker._rules.claims import concluded
from ..checker._rules.limits import Limits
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
        made = "image, made from a " * bool(result.problem.kernel)
        witness, error = f"{made}run of {plural(run.length, 'step')}{',' * bool(made)}", run.end
    elif image := result.image:
        witness, error = f"image of {image.width} × {image.height} pixels", image.error
    elif result.divergence:
        return "the error is unbounded, by a checked certificate"
    else:
        return "a large image whose setpoints repeat breaks it, by a checked certificate"
    return f"a checked {witness} reaches the error {result._promise.breach_words(result.problem, error)}"


@dataclass(frozen=True)
class Bounded:
    problem: Problem
    promise: Promise
    certificate: Path | None
    scope: Literal["instance"] = "instance"

    def decide(self, update: bool) -> Finding:
        finding = self._solve() if update or self.certificate is None else self._recheck(self.certificate)
        return finding.about(self.problem)

    def _solve(self) -> Finding:
        from .._evidence.solving import certify

        result = certify(self.problem, self.promise)
        if result.certificate is None or result.verdict == "unknown":
            neither = "there is neither a proof nor a run that breaks the bound"
            return Finding("unknown", result.reason or neither)
        if self.certificate:
            write_file(self.certificate, json.dumps(result.certificate) + "\n")
        claim = self.promise.words(self.problem, kept=result.verdict == "proved")
        if result.verdict == "proved":
            return Finding("proved", f"an invariant set has passed the checker, and keeps {claim}")
        return Finding("refuted", f"{_refutation(result)}, which breaks {claim}")

    def _recheck(self, path: Path) -> Finding:
        if not path.exists():
            return Finding("stale", f"there is no certificate {path.name}; {_RENEW}")
        try:
            certificate = checker.read(path)
            checked = claim_words(concluded(certificate), SHORT).replace(TIE, " ")
        except (checker.Invalid, checker.Malformed) as error:
            return Finding("invalid", f"the certificate {path.name} fails its check: {error}")
        if changed := ", ".join(changes(certificate, self.problem.to_json())):
            return Finding(
                "stale", f"the problem has changed ({changed}) since {path.name} was made; {_RENEW}"
            )
        verdict = decision(certificate, Limits(self.promise.squared, self.promise.limits))
        claim = self.promise.words(self.problem, kept=verdict == "proved")
        if verdict == "unknown":
            return Finding(
                "stale", f"{path.name} does not settle this bound, {claim} (it says: {checked}); {_RENEW}"
            )
        return Finding(verdict, f"rechecked {path.name}: {checked}; so {claim} is {verdict}")


def read(fields: Mapping[str, Any], folder: Path) -> Bounded:
    problem = read_problem(fields, folder)
    promise = read_promise(problem, fields.get("bound"), fields.get("limits"))
    if promise.squared is None and promise.limits is None:
        raise InputError("give a 'bound' on the error's norm, 'limits' for each axis, or both")
    certificate = (
        file_named(fields["certificate"], "certificate", folder) if "certificate" in fields else None
    )
    if certificate and not certificate.name.endswith(".cert.json"):
        raise InputError(
            "certificate: end its name with .cert.json, so that --update overwrites nothing else"
        )
    return Bounded(problem, promise, certificate)
