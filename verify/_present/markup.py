"""Pieces of HTML. Whatever text they are given stays text."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape


class Html(str):
    """Text that is markup already."""


def element(name: str, /, *content: str, **attributes: str) -> Html:
    """Content that is not `Html` is escaped. A trailing underscore lets an attribute be named `class_`."""
    written = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    if name in ("img", "meta"):
        return Html(f"<{name}{written}>")
    inner = "".join(part if isinstance(part, Html) else escape(part) for part in content)
    return Html(f"<{name}{written}>{inner}</{name}>" + "\n" * (name in ("section", "p", "pre", "ul")))


def data_url(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{b64encode(data).decode()}"


def preformatted(lines: Iterable[str], **attributes: str) -> Html:
    return element("pre", "\n".join(lines), **attributes)


def picture(png: bytes, description: str) -> Html:
    return element("img", src=data_url("image/png", png), alt=description, style="max-width: 100%")
