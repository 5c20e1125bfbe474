"""What `sweep` returns."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from .._model.describing import context_json
from .._model.display import Displayed
from .._model.exact import Point, point_json, text
from .._model.problem import Name, Problem
from .._model.promise import Promise
from .._model.reasons import Reason
from .._model.results import Bound
from .._model.words import exact_number, exact_point
from .keys import KEYS, Setting, setting_json

Decision = Literal["proved", "refuted", "unknown"]


@dataclass(frozen=True)
class Row:
    value: Setting | Point
    """Of the key, or the setpoint that is left out."""
    result: Bound | None = None
    """None if the problem is refused with this value."""
    refusal: str | None = None
    verdict: Decision | None = None
    """Whether it keeps the bound, if one was given."""
    set: Name | None = None
    """The set from which the setpoint is left out."""
    in_reach: bool = field(default=True, repr=False)
    """False if the setpoint is needed to mix some request."""
    certificate: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    """The evidence for `verdict`, unless that is unknown."""

    @property
    def status(self) -> str:
        """That of `bound`, or `refused`."""
        return self.result.status if self.result else "refused"

    @property
    def serves_requests(self) -> bool:
        return self.in_reach and self.status not in ("unbounded", "refused")

    @property
    def bound_squared(self) -> Fraction | None:
        return self.result.bound_squared if self.result else None

    @property
    def is_cut_short(self) -> bool:
        """Whether more time might narrow its bracket."""
        return self.result is not None and (self.result.timed_out or self.result._reason is Reason.CUT_SHORT)

    @property
    def label(self) -> str:
        if isinstance(self.value, tuple):
            return exact_point(self.value)
        return self.value if isinstance(self.value, str) else exact_number(Fraction(self.value))

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any]
        if isinstance(self.value, tuple):
            result = {
                "value": point_json(self.value),
                "set": self.set,
                "serves_requests": self.serves_requests,
            }
        else:
            result = {"value": setting_json(self.value)}
        if self.verdict:
            result["verdict"] = self.verdict
        if self.result:
            return result | self.result.to_json()
        nothing = dict.fromkeys(("bound", "bound_squared", "lower_bound_squared", "ranges"))
        return result | {"status": self.status, "reason": self.refusal, **nothing}


@dataclass(frozen=True)
class Sweep(Displayed):
    """The worst error for each value of a key, or without each setpoint. Each row is proved on its own."""

    problem: Problem = field(repr=False)
    key: str | None
    """None if setpoints are left out."""
    rows: tuple[Row, ...]
    bound_squared: Fraction | None = None
    """Of the bound to keep."""
    baseline: Bound | None = field(default=None, repr=False)
    """If setpoints are left out, the answer with all of them."""
    notes: tuple[str, ...] = ()
    typed: Promise | None = field(default=None, repr=False, compare=False)
    """The bound as it was written, with its unit."""

    @property
    def _promise(self) -> Promise:
        return self.typed or Promise(self.bound_squared)

    @property
    def best(self) -> Row | None:
        """The row that gives up least and is proved to keep the bound; of equals, that with the least bound.

        If setpoints are left out, it must still serve all requests, and there need be no bound to keep.
        """
        if self.key is not None and self.bound_squared is None:
            return None
        fit = (row for row in self.rows if row.serves_requests and row.verdict in ("proved", None))
        bounded = [row for row in fit if row.bound_squared is not None]
        return min(bounded, key=lambda row: (self.sacrifice(row), row.bound_squared), default=None)

    def sacrifice(self, row: Row) -> Fraction | float:
        return 0 if self.key is None else KEYS[self.key].sacrifice(row.value)

    @property
    def verdict(self) -> Decision | None:
        """Whether some row keeps the bound; None if none was given. It says nothing of values not tried."""
        if self.bound_squared is None:
            return None
        if self.best:
            return "proved"
        is_open = any(row.verdict == "unknown" and row.serves_requests for row in self.rows)
        return "unknown" if is_open else "refuted"

    @property
    def timed_out(self) -> bool:
        return any(row.result.timed_out for row in self.rows if row.result)

    @property
    def assumes(self) -> tuple[str, ...]:
        """What the best row assumes; without one, what all rows do."""
        rows = [self.best] if self.best else self.rows
        first, *others = [row.result.assumes for row in rows if row.result] or [()]
        shared = tuple(sentence for sentence in first if all(sentence in other for other in others))
        is_all = all(len(own) == len(shared) for own in (first, *others))
        return shared if is_all else (*shared, "Each row also assumes what follows from its own value.")

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any] = {"key": self.key, "rows": [row.to_json() for row in self.rows]}
        result["best"] = self.best and self.best.to_json()
        if self.bound_squared is not None:
            result |= {"bound_squared": text(self.bound_squared), "verdict": self.verdict}
            result |= self._promise.to_json()
        if self.baseline:
            result["baseline"] = self.baseline.to_json()
        result |= {"timed_out": self.timed_out, "notes": list(self.notes)}
        return result | context_json(self.problem) | {"assumes": list(self.assumes)}
