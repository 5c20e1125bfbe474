"""`--report`: what the page for a reviewer says, in the words of the command line."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile
from typing import TYPE_CHECKING, Any

from .._api.plots import figure
from .._formats.decoding import decode, read_bytes, suffix
from .._formats.limits import COMPUTED
from .._formats.load import parse_problem
from .._formats.numbers import number
from .._model.describing import read
from .._model.errors import InputError
from .._model.exact import root_decimal, text
from .._model.problem import Problem
from .._model.results import Bound, Verdict
from .._model.units import unit_of
from .._model.words import exact_root
from .._present.page import Download, Page, html_of
from .._present.plots.plots import rendered
from .common import printable
from .context import with_context
from .outputs import certificate_text
from .wording import bound_lines, verdict_lines

if TYPE_CHECKING:
    from .._smt.verdicts import SetVerdict

    _Result = Bound | Verdict | SetVerdict

_LONGEST_EXACT_BOUND = 30
_LONGEST_STEM = 60
_TONES = {"exact": "good", "bracketed": "good", "proved": "good", "unknown": "open"}
_SAVE = "Save the certificate and the problem in one folder, and run this command there. It uses no solver."


def _apart(lines: Iterable[str], problem: Problem) -> tuple[str, list[str]]:
    """The headline and the rest, without what was read and is assumed, which have sections of their own."""
    said, (_, *context) = list(lines), with_context([""], problem)
    start = said.index(context[0]) if context[0] in said else 1
    headline = " ".join(line.strip() for line in said[:start])
    return headline, list(dropwhile(context.__contains__, said[start:]))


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
        written = decode(data, source)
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


def _claim_flags(result: "_Result", claim: dict[str, Any]) -> Iterator[str]:
    """Those by which `check` insists on the bound that the page states."""
    if isinstance(result, Verdict) and result.verdict == "proved" and (typed := result.typed):
        yield from ("--bound", str(typed.typed_bound)) if typed.typed_bound else ()
        yield from (f"--limit={low}:{high}" for low, high in typed.typed_limits)
    elif "bound_squared" in claim and not (isinstance(result, Verdict) and result.verdict == "refuted"):
        squared = number(claim["bound_squared"], "bound", digits=COMPUTED.digits)
        exact = exact_root(squared)
        is_short = len(exact) <= _LONGEST_EXACT_BOUND
        yield from ("--bound", exact if is_short else f"{root_decimal(squared, up=True).normalize():f}")


def _instruction(outcome: str, certificate: dict[str, Any] | None, *, has_flags: bool) -> str:
    if certificate is None:
        return "This answer has no certificate, so there is nothing for driftproof check to confirm."
    if outcome == "unknown":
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


def _png(result: "_Result") -> bytes | str:
    try:
        return rendered(figure(result), "png")
    except InputError as error:
        return f"There is no picture: {printable(str(error))}."


def _lines(text_of_file: str) -> list[str]:
    return [printable(line.expandtabs()) for line in re.split(r"\r\n?|\n", text_of_file.rstrip())]


def _said(result: "_Result") -> Iterable[str]:
    if isinstance(result, Bound):
        return bound_lines(result)
    return verdict_lines(result) if isinstance(result, Verdict) else result.lines()


def report_html(source: str, result: "_Result", certificate: dict[str, Any] | None) -> str:
    """`source` names the problem's file."""
    problem, stem = result.problem, _stem(source)
    outcome = result.status if isinstance(result, Bound) else result.verdict
    if certificate is None and isinstance(result, Verdict) and result.known:
        certificate = result.known.certificate
    problem_file, listing = _problem_file(source, problem)
    answer = json.dumps(result.to_json()).encode()
    downloads = [
        problem_file,
        Download(f"{stem}.answer.json", "the answer in exact numbers", answer),
    ]
    command, flags = None, []
    if certificate is not None:
        evidence = Download(f"{stem}.cert.json", "the certificate", certificate_text(certificate).encode())
        downloads.insert(0, evidence)
        flags = list(_claim_flags(result, certificate["claim"]))
        command = shlex.join(["driftproof", "check", evidence.name, "--problem", problem_file.name, *flags])
    headline, details = _apart(_said(result), problem)
    bounds_no_run = not isinstance(result, Bound | Verdict) and not result.contains_initial
    page = Page(
        title=f"The worst error of {'a problem' if source == '-' else printable(os.path.basename(source))}",
        headline=printable(headline),
        tone="open" if outcome == "proved" and bounds_no_run else _TONES.get(outcome, "bad"),
        details=list(map(printable, details)),
        assumes=list(map(printable, result.assumes)),
        problem=problem,
        read=list(map(printable, read(problem))),
        listing=_lines(listing),
        png=_png(result),
        downloads=downloads,
        instruction=_instruction(outcome, certificate, has_flags=bool(flags)),
        command=command,
    )
    return html_of(page)
