"""The topics of `derive`, and the way from a user's values to a proved formula."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from inspect import signature
from typing import Any

from .._formats.fields import keyed, shown, suggestion
from .._model.errors import InputError
from .assumptions import Assumptions
from .averages import average
from .derivation import ClosedForm, Derivation
from .discs import disc
from .expressions import ExpressionReader, OutOfRange
from .lattices import discrete, grid, heaters
from .photovoltaic import pv
from .printing import Expr, plain

_TOPICS: dict[str, Callable[..., ClosedForm]] = {
    f.__name__: f for f in (discrete, heaters, pv, disc, grid, average)
}
"""Each takes a `ExpressionReader`, and the user's values by keyword."""


def checked_values(topic: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(topic, str) or topic not in _TOPICS:
        raise InputError(f"there is no closed form for {shown(topic)}; {suggestion(str(topic), _TOPICS)}")
    _, *keywords = signature(_TOPICS[topic]).parameters
    return keyed(values, topic, keywords)


def draft(topic: str, values: Mapping[str, Any], reader: ExpressionReader) -> ClosedForm:
    """The formulas for these values, yet unproved. The reader is left with what the values must meet."""
    return _TOPICS[topic](reader, **values)


def _open_conditions(reader: ExpressionReader) -> list[Expr]:
    """Those that do not hold for all positive values. Values that can never meet them are refused."""
    conditions = [c for c in reader.conditions if not Assumptions([], about=[c]).imply(c)]
    possible = Assumptions(conditions).can_hold()
    if not possible:
        none = "no positive values of the symbols" + (" are known to" if possible is None else "")
        raise OutOfRange(f"{none} give {' and '.join(map(plain, conditions))}")
    return conditions


def derivations(topic: str, values: Mapping[str, Any], reader: ExpressionReader) -> Iterator[Derivation]:
    """What is known before each obligation, in case time runs out on it, and last the result."""
    found = draft(topic, values, reader)
    known = replace(
        Derivation.unfinished(topic),
        statement=found.statement,
        formulas=found.formulas,
        assumptions=_open_conditions(reader),
        steps=found.steps,
        premises=[*found.premises, *positivity(reader.symbols)],
    )
    for obligation in found.obligations:
        yield known
        decision = obligation.decide()
        if decision.verdict != "proved":
            reason = f"{obligation.statement}: {decision.reason}"
            yield replace(
                known, verdict="refuted" if decision.verdict == "refuted" else "unknown", reason=reason
            )
            return
        known = replace(known, proved=(*known.proved, obligation.statement))
    yield replace(known, verdict="proved", reason=None)


def positivity(symbols: set[Expr]) -> list[str]:
    return [f"{', '.join(sorted(map(str, symbols)))} > 0"] if symbols else []
