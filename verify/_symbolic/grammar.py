"""Parses users' formulas into trees. Nothing is ever run: each reader of a tree lists what it accepts."""

import ast
import re
import unicodedata
import warnings
from fractions import Fraction

from .._formats.fields import shown
from .._formats.limits import at_most
from .._formats.numbers import MINUS_SIGNS, number
from .._model.errors import InputError

LENGTH = 2_000
DEPTH = 50
EXPONENT = 16
BITS = 100_000

_SIGNS = {**MINUS_SIGNS, **str.maketrans({"^": "**", "·": "*", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="})}
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")


def _spelt(letter: re.Match[str]) -> str:
    """Δ is Delta and φ is phi."""
    name = unicodedata.name(letter[0], "_").split()[-1]
    return name.title() if letter[0].isupper() else name.lower()


def checked_name(name: object, place: str) -> str:
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        raise InputError(f"{place}: {shown(name)} is not a name: use up to 40 letters, digits and _")
    return name


def _prepare(node: ast.AST, source: str, place: str, depth: int) -> None:
    at_most(depth, DEPTH, "levels of nesting", place)
    if isinstance(node, ast.Name):
        checked_name(node.id, place)
    if isinstance(node, ast.Constant):  # read again, exactly
        vars(node)["value"] = number(source[node.col_offset : node.end_col_offset], place)
    for child in ast.iter_child_nodes(node):
        _prepare(child, source, place, depth + 1)


def parse(written: object, place: str) -> ast.expr:
    """A tree in Python's syntax, with ^ for a power, in which every constant is a `Fraction`."""
    if not isinstance(written, str):
        raise InputError(f"{place}: expected a formula as text, found {shown(written)}")
    at_most(len(written), LENGTH, "characters in a formula", place)
    source = " ".join(re.sub("[Α-ω]", _spelt, written.replace("ϕ", "φ")).translate(_SIGNS).split())
    if stray := re.search(r"[^A-Za-z0-9_ .,:+\-*/()\[\]{}<>=!|&]", source):
        raise InputError(f"{place}: {shown(stray[0])} cannot be part of a formula")
    try:
        with warnings.catch_warnings(action="error"):
            tree = ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        hint = "write products with *, and avoid Python's keywords as names"
        raise InputError(f"{place}: cannot read {shown(written)} as a formula; {hint}") from None
    _prepare(tree, source, place, 0)
    return tree


def constant(node: ast.Constant) -> Fraction:
    value: Fraction = vars(node)["value"]
    return value


def exponent(value: object, place: str) -> int:
    if not (isinstance(value, Fraction) and value.denominator == 1 and abs(value) <= EXPONENT):
        raise InputError(f"{place}: an exponent must be a whole number from -{EXPONENT} to {EXPONENT}")
    return int(value)


def check_size(value: Fraction, place: str) -> None:
    at_most(
        max(value.numerator.bit_length(), value.denominator.bit_length()), BITS, "bits in a number", place
    )
