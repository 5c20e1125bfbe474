"""Lays out the page for a reviewer. It runs no script and loads nothing, so it works offline."""

import os
import re
from collections.abc import Iterator
from typing import Any

from .._model.errors import InputError
from .._model.problem import RGB, Problem
from .._model.sets import Points
from .._model.words import plural, printable, short_point
from .._version import __version__
from .answer import Answer
from .markup import Html, bullets, data_url, element, marked_up, picture
from .plots.plots import png
from .recheck import Download, Recheck, Reported, recheck

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
:root { color-scheme: light dark; --ink: #1c2128; --paper: #fff; --shade: #f3f5f7; --rule: #c9d0d7;
  --link: #0a5cad; --good: #16753c; --bad: #b8261c; --open: #8a6100; }
@media screen and (prefers-color-scheme: dark) { :root { --ink: #e4e8ec; --paper: #14181d; --shade: #20262d;
  --rule: #444d56; --link: #79b8ff; --good: #5fcf88; --bad: #ff8f85; --open: #e5b94e; } }
body { margin: 0 auto; padding: 1rem; max-width: 58rem; font: 1rem/1.5 system-ui, sans-serif;
  color: var(--ink); background: var(--paper); overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { font-size: 1.15rem; margin-top: 2rem; border-bottom: 1px solid var(--rule); }
a { color: var(--link); }
th { border-bottom: 1px solid var(--rule); }
ul { padding-left: 1.25rem; }
pre { padding: .75rem; background: var(--shade); font-size: .85rem; white-space: pre-wrap; }
img { background: #fff; }
summary { cursor: pointer; }
footer { margin-top: 2rem; font-size: .85rem; }
#command, #rocq { user-select: all; white-space: pre; overflow-x: auto; }
.verdict { padding: .75rem; font-size: 1.15rem; font-weight: 600; background: var(--shade);
  border-left: .4rem solid; }
.good { color: var(--good); } .bad { color: var(--bad); } .open { color: var(--open); }
.swatch { display: inline-block; width: 1.8rem; height: 1.8rem; margin-right: .2rem;
  border: 1px solid var(--rule); print-color-adjust: exact; }
"""
_MEANING = (
    "The error e is what has been requested and not yet implemented, and ‖e‖ is its Euclidean norm. "
    "The input z, a request plus the error carried to it, is what is rounded to a setpoint."
)
_BY_ROCQ = (
    "To trust none of driftproof's code, let Rocq check the upper bound or the refutation. "
    "The file that this writes opens with the definition of the loop and the theorem, for you to read."
)
_MOST_OPEN_CHARACTERS = 3000
"""A longer problem is folded away."""
_MOST_SWATCHES = 256


def _section(title: str, *content: Html) -> Html:
    return element("section", element("h2", title), *content)


def _swatches(problem: Problem) -> Iterator[Html]:
    palettes = [feasible.points for feasible in problem.sets.values() if isinstance(feasible, Points)]
    if problem.axes != RGB or sum(map(len, palettes)) > _MOST_SWATCHES:
        return
    for colours in palettes:
        swatches = []
        for colour in colours:
            channels = " ".join(str(min(max(round(c), 0), 255)) for c in colour)
            style = f"background: rgb({channels})"
            swatches.append(element("span", class_="swatch", style=style, title=short_point(colour)))
        yield element("p", *swatches)


def _listing(text_of_file: str) -> Html:
    lines = [printable(line.expandtabs()) for line in re.split(r"\r\n?|\n", text_of_file.rstrip())]
    listing = element("pre", "\n".join(lines))
    if sum(map(len, lines)) <= _MOST_OPEN_CHARACTERS:
        return listing
    return element("details", element("summary", f"The whole problem, {plural(len(lines), 'line')}"), listing)


def _picture(result: Reported, headline: str) -> Html:
    try:
        return picture(png(result), f"The sets and errors of this answer: {headline}")
    except InputError as error:
        return element("p", f"There is no picture: {printable(str(error))}.")


def _link(file: Download) -> Html:
    kind = "application/json" if file.name.endswith(".json") else "application/octet-stream"
    link = element("a", file.name, href=data_url(kind, file.data), download=file.name)
    return element("li", link, f": {file.purpose}")


def _recheck(offer: Recheck) -> list[Html]:
    command = [element("pre", element("code", offer.command), id="command")] if offer.command else []
    if offer.for_rocq:
        command += [element("p", _BY_ROCQ), element("pre", element("code", offer.for_rocq), id="rocq")]
    return [element("ul", *map(_link, offer.downloads)), element("p", offer.instruction), *command]


def report_html(source: str, result: Reported, answer: Answer, certificate: dict[str, Any] | None) -> str:
    """`source` names the problem's file."""
    title = f"The worst error of {'a problem' if source == '-' else printable(os.path.basename(source))}"
    offer, headline = recheck(source, result, certificate), printable(answer.headline)
    read, assumes = map(bullets, answer.context().values())
    head = element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", content=_POLICY, **{"http-equiv": "Content-Security-Policy"}),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("title", title),
        element("style", Html(_STYLE)),
    )
    verdict = element("p", headline, class_=f"verdict {answer.tone}")
    body = element(
        "body",
        element("h1", title),
        _section("Verdict", verdict, element("p", _MEANING), *marked_up(answer.parts)),
        _section("Assumptions", assumes),
        _section("Problem", read, *_swatches(result.problem), _listing(offer.problem_text)),
        _section("Picture", _picture(result, headline)),
        _section("Check it yourself", *_recheck(offer)),
        element("footer", f"Written by driftproof {__version__}."),
    )
    return f"<!DOCTYPE html>\n{element('html', head, body, lang='en')}\n"
