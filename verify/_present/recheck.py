"""What a report gives its reader to check the answer with: files to save, and a command to run."""

import json
import os
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from .._formats.certificates import certificate_text
from .._formats.decoding import decode, read_bytes, suffix
from .._formats.limits import COMPUTED
from .._formats.load import parse_problem
from .._formats.numbers import number
from .._model.errors import InputError
from .._model.exact import root_decimal, text
from .._model.problem import Problem
from .._model.results import Bound, Verdict
from .._model.units import unit_of
from .._model.words import exact_root
from .._rocq.scope import can_be_stated
from .._smt.verdicts import SetVerdict

Reported = Bound | Verdict | SetVerdict

_LONGEST_EXACT_BOUND = 30
_LONGEST_STEM = 60
_SAVE = "Save the certificate and the problem in one folder, and run this command there. It uses no solver."


class Download(NamedTuple):
    name: str
    purpose: str
    data: bytes


class Recheck(NamedTuple):
    downloads: list[Download]
    problem_text: str
    """That of the problem's file among them."""
    instruction: str
    command: str | None = None
    for_rocq: str | None = None
    """The commands by which Rocq checks it, where it can."""


def _stem(source: str) -> str:
    """A name that browsers save as it is, and that no shell takes for a flag."""
    stem = os.path.splitext(os.path.basename(source))[0]
    return re.sub(r"[^\w.+-]+", "-", stem)[:_LONGEST_STEM].strip("-.") or "problem"


def _own_file(source: str, problem: Problem) -> tuple[Download, str] | None:
    """The user's file and its text, if it still is this problem and needs no other file."""
    if source == "-" or not os.path.isfile(source):
        return None
    with suppress(InputError):
        data, extension = read_bytes(source), suffix(source)
        written = decode(data)
        is_same = replace(parse_problem(written, extension), convex=problem.convex) == problem
        if is_same and re.fullmatch(r"(\.\w+)?", extension):
            name = _stem(source) + os.path.splitext(source)[1]
            return Download(name, "the problem", data), written
    return None


def _problem_file(source: str, problem: Problem) -> tuple[Download, str]:
    if own := _own_file(source, problem):
        return own
    labels = {
        "unit": unit_of(problem),
        "axes": problem.axes,
        "period": problem.period and text(problem.period),
    }
    keys = problem.to_json() | {key: label for key, label in labels.items() if label}
    entries = (f'  "{key}": {json.dumps(entry, ensure_ascii=False)}' for key, entry in keys.items())
    written = "{\n" + ",\n".join(entries) + "\n}\n"
    data = written.encode("utf-8", "backslashreplace")
    return Download(f"{_stem(source)}.problem.json", "the problem, as it was read", data), written


def _claim_flags(result: Reported, claim: dict[str, Any]) -> Iterator[str]:
    """Those by which `check` insists on the bound that the page states."""
    if isinstance(result, Verdict) and result.verdict == "proved" and (typed := result.typed):
        yield from ("--bound", str(typed.typed_bound)) if typed.typed_bound else ()
        yield from (f"--limit={low}:{high}" for low, high in typed.typed_limits)
    elif "bound_squared" in claim and not (isinstance(result, Verdict) and result.verdict == "refuted"):
        squared = number(claim["bound_squared"], "bound", digits=COMPUTED.digits)
        exact = exact_root(squared)
        is_short = len(exact) <= _LONGEST_EXACT_BOUND
        yield from ("--bound", exact if is_short else f"{root_decimal(squared, up=True).normalize():f}")


def _instruction(result: Reported, certificate: dict[str, Any], *, has_flags: bool) -> str:
    if (result.status if isinstance(result, Bound) else result.verdict) == "unknown":
        shows = "It prints what is known so far, which leaves the question open."
    elif has_flags:
        shows = "The certificate must also prove the bound in the command, or a smaller one."
    elif certificate["claim"]["kind"] == "unbounded":
        shows = "It should print that the error is unbounded."
    elif certificate["claim"]["kind"] == "bound":
        shows = "It should print that an image reaches more than the claim above allows."
    else:
        shows = "It should print that the claim above is broken."
    return f"{_SAVE} It exits with 0 only if the certificate is valid and is about this problem. {shows}"


def _for_rocq(certificate: dict[str, Any], name: str, stem: str) -> str | None:
    if not can_be_stated(certificate):
        return None
    module = re.sub(r"[^A-Za-z0-9_]", "_", stem)
    target = f"{module if module[0].isalpha() else 'problem_' + module}.v"
    return f"{shlex.join(['driftproof', 'export', name, '--rocq', target])} && coqc {target}"


def recheck(source: str, result: Reported, certificate: dict[str, Any] | None) -> Recheck:
    """`source` names the problem's file."""
    if certificate is None and isinstance(result, Verdict) and result.known:
        certificate = result.known.certificate
    stem, (problem, written) = _stem(source), _problem_file(source, result.problem)
    answer = Download(
        f"{stem}.answer.json", "the answer in exact numbers", json.dumps(result.to_json()).encode()
    )
    if certificate is None:
        nothing = "This answer has no certificate, so there is nothing for driftproof check to confirm."
        return Recheck([problem, answer], written, nothing)
    evidence = Download(f"{stem}.cert.json", "the certificate", certificate_text(certificate).encode())
    flags = list(_claim_flags(result, certificate["claim"]))
    command = shlex.join(["driftproof", "check", evidence.name, "--problem", problem.name, *flags])
    instruction = _instruction(result, certificate, has_flags=bool(flags))
    for_rocq = _for_rocq(certificate, evidence.name, stem)
    return Recheck([evidence, problem, answer], written, instruction, command, for_rocq)
