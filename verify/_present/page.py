"""Lays out the page for a reviewer. It runs no script and loads nothing, so it works offline."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._model.problem import RGB, Problem
from .._model.sets import Points
from .._model.words import plural, short_point
from .._version import __version__
from .markup import Html, data_url, element, picture, preformatted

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
ul { padding-left: 1.25rem; }
pre { padding: .75rem; background: var(--shade); font-size: .85rem; white-space: pre-wrap; }
img { background: #fff; }
summary { cursor: pointer; }
footer { margin-top: 2rem; font-size: .85rem; }
#command { user-select: all; white-space: pre; overflow-x: auto; }
.verdict { padding: .75rem; font-size: 1.15rem; font-weight: 600; background: var(--shade);
  border-left: .4rem solid; }
.good { color: var(--good); } .bad { color: var(--bad); } .open { color: var(--open); }
.swatch { display: inline-block; width: 1.8rem; height: 1.8rem; margin-right: .2rem;
  border: 1px solid var(--rule); print-color-adjust: exact; }
"""
_MOST_OPEN_CHARACTERS = 3000
"""A longer problem is folded away."""
_MOST_SWATCHES = 256


@dataclass(frozen=True)
class Download:
    name: str
    purpose: str
    data: bytes


@dataclass(frozen=True)
class Page:
    title: str
    headline: str
    tone: str
    """`good`, `bad` or `open`."""
    details: Sequence[str]
    assumes: Sequence[str]
    problem: Problem
    read: Sequence[str]
    listing: Sequence[str]
    """The lines of the problem."""
    png: bytes | str
    """The picture, or why there is none."""
    downloads: Sequence[Download]
    instruction: str
    command: str | None


def _section(title: str, *content: Html) -> Html:
    return element("section", element("h2", title), *content)


def _bullets(sentences: Sequence[str]) -> Html:
    return element("ul", *(element("li", sentence) for sentence in sentences))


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


def _problem(page: Page) -> Html:
    listing = preformatted(page.listing)
    if sum(map(len, page.listing)) > _MOST_OPEN_CHARACTERS:
        summary = element("summary", f"The whole problem, {plural(len(page.listing), 'line')}")
        listing = element("details", summary, listing)
    return _section("Problem", _bullets(page.read), *_swatches(page.problem), listing)


def _picture(page: Page) -> Html:
    if isinstance(page.png, str):
        return _section("Picture", element("p", page.png))
    return _section("Picture", picture(page.png, f"The sets and errors of this answer: {page.headline}"))


def _link(file: Download) -> Html:
    kind = "application/json" if file.name.endswith(".json") else "application/octet-stream"
    link = element("a", file.name, href=data_url(kind, file.data), download=file.name)
    return element("li", link, f": {file.purpose}")


def _recheck(page: Page) -> Html:
    command = [element("pre", element("code", page.command), id="command")] if page.command else []
    files = element("ul", *map(_link, page.downloads))
    return _section("Check it yourself", files, element("p", page.instruction), *command)


def html_of(page: Page) -> str:
    head = element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", content=_POLICY, **{"http-equiv": "Content-Security-Policy"}),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("title", page.title),
        element("style", Html(_STYLE)),
    )
    verdict = element("p", page.headline, class_=f"verdict {page.tone}")
    meaning = "The error e is what has been requested and not yet implemented, and ‖e‖ is its Euclidean norm."
    body = element(
        "body",
        element("h1", page.title),
        _section(
            "Verdict", verdict, element("p", meaning), *[preformatted(page.details)] * bool(page.details)
        ),
        _section("Assumptions", _bullets(page.assumes)),
        _problem(page),
        _picture(page),
        _recheck(page),
        element("footer", f"Written by driftproof {__version__}."),
    )
    return f"<!DOCTYPE html>\n{element('html', head, body, lang='en')}\n"
