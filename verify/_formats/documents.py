"""Reads JSON and TOML with exact decimals, within limits, and without losing a repeated key."""

import json
import re
from fractions import Fraction
from typing import Any, Literal

from .._model.errors import InputError
from .decoding import FilePath, located, read_text, suffix
from .fields import inside, shown
from .limits import NESTING, WRITTEN, FileLimits, at_most
from .numbers import MINUS_SIGNS, SAFE_DIGITS, number

Syntax = Literal["json", "toml"]

# Text that is the user's own: strings and comments. An unclosed one runs to the end, so scans stay linear.
_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_TEXT = {
    "json": _STRING,
    "toml": rf'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{{0,5}}|{_STRING}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|#.*+",
}
_TYPESET = {**MINUS_SIGNS, **dict.fromkeys(map(ord, "\xa0\u2009\u200b\u202f\u3000"), " ")}
_MARKS_PER_VALUE = 5
"""Line ends, quotes, comment signs or escapes that a file may have for each value that it may hold."""


class _Fault(str):
    """Stands where a bad value was, until its place is known. The parsers' hooks are not told it."""


def syntax_of(text: str, extension: str) -> Syntax | None:
    """Which of the two a file is: by its ending, or else by its first line that is not a comment."""
    if extension in (".json", ".toml"):
        return "json" if extension == ".json" else "toml"
    start = re.match(r"(?:\s++|#.*+)*+", text)
    head = text[start.end() if start else 0 :][:1000]
    key = r"""(?:[\w$-]++|"[^"\n]*+"|'[^'\n]*+')"""
    path = rf"{key}(?: *+\. *+{key})*+"
    if re.match(rf"""(?!sep=|Sep=|SEP=){path}[ \t]*+=|\[ *+(?=["']?[^\W\d]){path} *+\]""", head):
        return "toml"
    return "json" if head.startswith(("{", "[")) else None


def _check_size(text: str, limits: FileLimits) -> None:
    """Refuse what would keep a parser busy for long. Counting characters takes no time beside that."""
    most_marks = _MARKS_PER_VALUE * limits.values
    for opener in ",=[{":
        at_most(text.count(opener), limits.values, "values", "the file")
    at_most(text.count("\n"), most_marks, "lines", "the file")
    for quote in "\"'#\\":
        at_most(text.count(quote), most_marks, f"{quote} characters", "the file")


def _without_typesetting(text: str, syntax: Syntax) -> str:
    """Undo a word processor's signs and spaces, outside strings and comments."""
    if text.isascii():
        return text
    return re.sub(rf"({_TEXT[syntax]})|[^\x00-\x7f]++", lambda m: m[1] or m[0].translate(_TYPESET), text)


def _safe_for_tomllib(text: str, limits: FileLimits) -> str:
    """Write long integers as floats, which we read ourselves, and refuse dotted keys that nest too deep."""
    own = _TEXT["toml"]

    def long_number(match: re.Match[str]) -> str:
        if match[1]:
            return match[1]
        written = match[0].replace("_", "")
        if len(written) > limits.digits + 20:
            line = text.count("\n", 0, match.start()) + 1
            at_most(len(written), limits.digits, "digits", f"line {line}")
        return match[0] + "e0" if written.isdigit() else match[0]  # tomllib has no hook for integers

    if re.search(rf"(?<![\w.])[\w.]{{{SAFE_DIGITS}}}", text):
        text = re.sub(rf"({own})|(?<![\w.])[0-9][\w.]{{{SAFE_DIGITS},}}+", long_number, text)
    if text.count(".") >= NESTING and re.search(rf"(?:\.[\w \t-]++){{{NESTING}}}", re.sub(own, "s", text)):
        at_most(NESTING + 1, NESTING, "levels of nesting", "a dotted key")
    return text


def _inspect(value: Any, place: str, depth: int) -> None:
    if isinstance(value, _Fault):
        raise InputError(f"{place or 'top level'}{value}")
    if isinstance(value, dict | list):
        at_most(depth, NESTING, "levels of nesting", place[:60])
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            if isinstance(entry, dict | list | _Fault):
                _inspect(entry, inside(place, key), depth + 1)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any] | _Fault:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            return _Fault(f": duplicate key {shown(key)}")
        found[key] = value
    return found


def _json(text: str, digits: int) -> Any:
    def exact(written: str) -> Fraction | _Fault:
        return _exact(written, digits)

    def whole(written: str) -> int | _Fault:
        if len(written) <= SAFE_DIGITS:
            return int(written)
        found = exact(written)
        return found if isinstance(found, _Fault) else found.numerator

    try:
        return json.loads(
            text, parse_float=exact, parse_int=whole, parse_constant=exact, object_pairs_hook=_unique
        )
    except json.JSONDecodeError as error:
        before, after = text[: error.pos].rstrip(), text[error.pos :].lstrip()
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        if not after:
            cause = "the file ends too early"
        elif (before[-1:] + after[:1]) in (",]", ",}") or "trailing comma" in cause:
            cause = "a comma stands before a closing bracket"
        elif after.startswith(("//", "/*", "#")):
            cause = "JSON has no comments (TOML has)"
        elif after[0] in "'“”„‘’":
            cause = 'text needs straight double quotes (")'
        elif after.startswith("```"):
            cause = "remove the lines of Markdown's ``` around it"
        elif "escape" in cause:
            cause = "a backslash stands in text; double it, or save the file as UTF-8"
        elif after[0] == "/":
            cause = 'a fraction needs quotes, as in "4/5"'
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {cause}") from None


def _toml(text: str, digits: int) -> Any:
    import tomllib

    try:
        return tomllib.loads(text, parse_float=lambda written: _exact(written.replace("_", ""), digits))
    except ValueError as error:
        cause, _, place = str(error).removesuffix(")").rpartition(" (at ")
        spot = re.fullmatch(r"line (\d+), column (\d+)", place)
        lines = text.split("\n")
        line = lines[int(spot[1]) - 1] if spot else lines[-1]
        if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
            cause = f"duplicate key in {shown(line.strip())}"
        elif spot and line[int(spot[2]) - 1 :].startswith("/"):
            cause = 'a fraction needs quotes, as in "4/5"'
        place = place if spot else f"line {len(lines)}, at the end"
        raise InputError(f"{place}: not valid TOML: {(cause or str(error))[:200]}") from None


def _exact(written: str, digits: int) -> Fraction | _Fault:
    try:
        return number(written, "", digits=digits)
    except InputError as error:
        return _Fault(error)


def parse_document(text: str, syntax: Syntax, limits: FileLimits = WRITTEN) -> Any:
    """Lists, dicts, strings, booleans, ints and Fractions."""
    if not text.strip():
        raise InputError("the file is empty")
    _check_size(text, limits)
    text = _without_typesetting(text, syntax)
    if syntax == "toml":
        text = _safe_for_tomllib(text, limits)
    try:
        document = (_json if syntax == "json" else _toml)(text, limits.digits)
    except RecursionError:
        raise InputError(f"more than {NESTING} levels of nesting, which is the limit") from None
    _inspect(document, "", 1)
    return document


def read_document(path: FilePath, limits: FileLimits = WRITTEN) -> Any:
    """A JSON or TOML file. Pass `limits.COMPUTED` for one that a solver may have written."""
    text = read_text(path, limits.size)
    with located(path):
        return parse_document(text, syntax_of(text, suffix(path)) or "json", limits)
