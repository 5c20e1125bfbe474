"""The parts of an answer, and other pieces, as HTML. Whatever text they are given stays text."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from html import escape
from itertools import compress, islice, zip_longest

from .._model.words import printable
from .answer import Hint, Indented, Labelled, Part, Phrases, Shrinkable, Tabular, Text
from .terminal import Terminal

_MOST_ROWS = 500
"""Of a listing, as a terminal would count them. A longer one shrinks, as it would only slow the browser."""

# A notebook takes no style sheet, so each element has its own.
_LINE = "margin: .25em 0"
_CELL = "text-align: left; padding: .15em 1.2em .15em 0; vertical-align: top"
_SCROLLING = "max-height: 24em; overflow: auto"


class Html(str):
    """Text that is markup already."""


def element(name: str, /, *content: str, **attributes: str) -> Html:
    """Content that is not `Html` is escaped. A trailing underscore lets an attribute be named `class_`."""
    written = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    if name in ("img", "meta"):
        return Html(f"<{name}{written}>")
    inner = "".join(part if isinstance(part, Html) else escape(part) for part in content)
    return Html(f"<{name}{written}>{inner}</{name}>" + "\n" * (name in ("section", "p", "pre", "ul", "tr")))


def data_url(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{b64encode(data).decode()}"


def picture(png: bytes, description: str) -> Html:
    return element("img", src=data_url("image/png", png), alt=description, style="max-width: 100%")


def bullets(sentences: Iterable[str]) -> Html:
    return element("ul", *(element("li", printable(sentence)) for sentence in sentences))


def _words(text: Text) -> str:
    if isinstance(text, Hint):
        return printable(text.otherwise)
    return "\N{EM SPACE}".join(map(printable, text)) if isinstance(text, Phrases) else printable(text)


def _table(table: Tabular) -> Html:
    used = list(map(any, zip(*filter(None, (table.heading, *table.rows)), strict=True)))

    def row(tag: str, cells: Iterable[str]) -> Html:
        return element("tr", *(element(tag, printable(cell), style=_CELL) for cell in compress(cells, used)))

    rows = [row("th", table.heading)] if table.heading else []
    for cells, remarks in zip_longest(table.rows, table.remarks):
        rows.append(row("td", cells))
        if remarks:
            rows.append(element("tr", element("td", bullets(remarks), colspan=str(sum(used)), style=_CELL)))
    return element("table", *rows, style="margin: .5em 0; border-collapse: collapse")


def marked_up(parts: Iterable[Part]) -> Iterator[Html]:
    for part in parts:
        match part:
            case Shrinkable():
                whole = list(islice(part.whole(), _MOST_ROWS + 1))
                is_long = any(islice(Terminal().laid_out(whole), _MOST_ROWS, None))
                yield element("div", *marked_up(part.shorter[0] if is_long else whole), style=_SCROLLING)
            case Indented():
                yield element("div", *marked_up(part.parts), style="margin-left: 1.5em")
            case Tabular():
                yield _table(part)
            case Labelled():
                label = element("strong", part.label, style=f"flex: none; min-width: {part.column}ch")
                text = element("span", _words(part.text))
                yield element("p", label, " ", text, style=f"{_LINE}; display: flex; gap: .4em")
            case _ if words := _words(part):
                yield element("p", words, style=_LINE)
