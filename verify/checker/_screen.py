"""Shortens and folds what `check` prints. No verdict rests on this, and the JSON has every number exactly."""

import re
import textwrap
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact

ROWS, COLUMNS = 24, 100
_LONGEST_FRACTION = 9
_LONGEST_WHOLE = 20
_DIGITS = 7
_TYPED_DIGITS = 17
_PLAIN_EXPONENTS = range(-6, 16)

_NAME_OR_NUMBER = re.compile(r"""'[^']*'|"[^"]*"|(?<![\w.])(-?\d+)(?:/(\d+))?(?![\w.])""")
_BOUND_SPACE = re.compile(r"(?<=[<>]=) | (?=[<>]=)|(?<=\d,) (?=~?-?[\d./e+-]+[,)])")
"""A comparison or a point is not folded at these."""
_TIE = "\0"


def _divided(top: str, bottom: str, digits: int, *, up: bool) -> tuple[str, bool]:
    """A decimal, and whether it is exact."""
    rounding = ROUND_CEILING if up else ROUND_FLOOR
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    value = context.divide(Decimal(top), Decimal(bottom)).normalize(context)
    return f"{value:f}" if value.adjusted() in _PLAIN_EXPONENTS else f"{value:e}", not context.flags[Inexact]


def shortened(line: str, *, inward: bool = False) -> str:
    """A long number in a comparison is rounded so that the comparison says less; any other is marked ~.

    Limits that are said to be broken say less if they are rounded `inward`. A range `a to b` is assumed,
    and so is rounded inward too. A fraction that may have been typed as a decimal is shown as one.
    """

    def number(match: re.Match[str]) -> str:
        written, top, bottom = match[0], match[1], match[2]
        if top is None or (not bottom and len(written) <= _LONGEST_WHOLE):
            return written
        before, after = line[: match.start()], line[match.end() :]
        is_short = len(written) <= _LONGEST_FRACTION
        if is_short and before.endswith(("^2 <= ", "^2 >= ")):  # as in sqrt(85/4)
            return written
        decimal, is_exact = _divided(top, bottom or "1", _TYPED_DIGITS, up=True)
        if is_exact and len(decimal.lstrip("-0.")) <= max(_DIGITS + 1, len(written)):
            return decimal
        if is_short:
            return written
        is_upper = before.endswith("<= ")
        is_lower = before.endswith((">= ", "at least ")) or after.startswith(" <=")
        if is_upper or is_lower:
            return _divided(top, bottom or "1", _DIGITS, up=is_upper != inward)[0]
        starts, ends = after.startswith(" to "), before.endswith(" to ")
        up = starts if starts or ends else not top.startswith("-")
        return "~" + _divided(top, bottom or "1", _DIGITS, up=up)[0]

    return _NAME_OR_NUMBER.sub(number, line)


def folded(opening: str, rest: str) -> list[str]:
    """The opening stays whole, so that scripts can look for it."""
    if len(opening + rest) <= COLUMNS:
        return [opening + rest]
    rows = textwrap.wrap(
        _BOUND_SPACE.sub(_TIE, rest.replace(_TIE, r"\x00")),
        COLUMNS,
        initial_indent=opening,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [row.replace(_TIE, " ") for row in rows]


def fitted(description: Sequence[str], rows: int | None) -> list[str]:
    """Where the rows do not suffice, the last sets are left out. All that is assumed stays."""
    entries = [folded("  ", shortened(line)) for line in description]
    of_sets = [index for index, line in enumerate(description) if line.startswith(("set ", "further sets"))]
    while rows is not None and of_sets and sum(map(len, entries)) > rows:
        last = of_sets.pop()
        entries[last] = [f"  {'further ' * bool(of_sets)}sets: --full describes them"]
        if description[last + 1].startswith(("set ", "further sets")):
            entries[last + 1] = []
    return [row for entry in entries for row in entry]
