"""Judges a certificate against the user's own problem and bound, and words the outcome.

Both `driftproof check` and `python -m verify.checker` print what this module gives them.
"""

import textwrap
from collections.abc import Sequence
from typing import Any

from .._comparing.meaning import changes
from .._comparing.requirements import decision
from .._rules.claims import concluded
from .._rules.conclusions import Conclusions
from .._rules.fields import Invalid
from .._rules.limits import Limits
from .claims import bound_lines, claim_words
from .notation import EXACT, SHORT, TIE, Notation, root
from .problems import loop_lines, set_lines

_ROWS, _COLUMNS = 24, 100


def folded(opening: str, rest: str) -> list[str]:
    """The opening stays whole, so that scripts can look for it."""
    rows = textwrap.wrap(
        rest,
        _COLUMNS,
        initial_indent=opening,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [row.replace(TIE, " ") for row in rows]


def _rows(lines: Sequence[str]) -> list[str]:
    return [row for line in lines for row in folded("  ", line)]


class Judgement:
    """Raises `Malformed` for what is no certificate."""

    def __init__(self, certificate: Any) -> None:
        self._certificate = certificate
        self.shown: Conclusions | None = None
        """None if the evidence does not establish the claim."""
        self.failure: Invalid | None = None
        self.remarks: list[str] = []
        """They follow the line with the bound."""
        self._met: list[str] = []
        try:
            self.shown = concluded(certificate)
        except Invalid as failure:
            self.failure = failure

    def require_problem(self, problem: Any) -> None:
        if self.failure:
            return
        if changed := ", ".join(changes(self._certificate, problem)):
            self.failure = Invalid(
                "same-problem", "problem", f"it is about another problem ({changed} changed)"
            )
        else:
            self._met.append("as required: it is about the given problem")

    def require_bound(self, required: Limits, as_missed: str = "", as_met: str = "") -> None:
        """The words are those in which the user has required it."""
        if self.failure or not self.shown or not required:
            return
        if required.box and len(required.box) != (axes := self.shown.problem.dimension):
            reason = f"limits were given for {len(required.box)} axes, and its problem has {axes}"
        elif decision(self._certificate, required) != "proved":
            wanted = [] if required.squared is None else [f"|e| <= {root(required.squared, up=False)}"]
            wanted += [EXACT.limits(Limits(None, required.box), kept=False)] if required.box else []
            reason = f"it does not prove {as_missed or ', '.join(wanted)}"
        else:
            self._met.append(f"as required: it proves the given bound{as_met and ', '}{as_met}")
            return
        self.failure = Invalid("required-bound", "claim", reason)

    def _description(self, shown: Conclusions, notation: Notation) -> tuple[list[str], list[str], list[str]]:
        """The lines before those on the sets, those, and the rest."""
        bound, *others = bound_lines(shown)
        sets, loop = set_lines(shown.problem, notation), loop_lines(shown.problem, notation)
        return [bound, *self.remarks, *others], list(sets), [*loop, *self._met]

    def to_json(self) -> dict[str, Any]:
        """An entry of `check --json`."""
        entry: dict[str, Any] = {"valid": self.failure is None}
        if self.shown:
            entry["claim"] = claim_words(self.shown)
            entry["description"] = [line for part in self._description(self.shown, EXACT) for line in part]
        if failure := self.failure:
            entry |= {"rule": failure.rule, "place": failure.place, "reason": failure.reason}
        return entry

    def lines(self, path: str, *, full: bool = False) -> list[str]:
        """Where the screen does not suffice, the last sets are left out. All that is assumed stays."""
        failure = self.failure
        if self.shown is None:
            assert failure is not None
            reason = "".join(own if isinstance(own, str) else SHORT.vector(own) for own in failure.parts)
            return folded(f"{path}: INVALID: rule {failure.rule} fails at {failure.place}: ", reason)
        claim = claim_words(self.shown, SHORT)
        if failure:
            opening = [*folded(f"{path}: REJECTED: ", failure.reason), *folded("  it shows only: ", claim)]
        else:
            opening = folded(f"{path}: valid: ", claim)
        before, sets, after = self._description(self.shown, SHORT)
        for kept in reversed(range(len(sets) + 1)):
            left_out = [f"{'further ' * bool(kept)}sets: --full describes them"] * (kept < len(sets))
            rows = opening + _rows([*before, *sets[:kept], *left_out, *after])
            if full or len(rows) <= _ROWS:
                break
        return rows
