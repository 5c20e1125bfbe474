"""Bounds as formulas, derived by sympy and proved by z3."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from inspect import signature
from typing import Any

from .._formats.fields import keyed, shown, suggestion
from .._model.errors import InputError
from .._runtime.worker import supervise
from .._symbolic.averages import average
from .._symbolic.derivation import Derivation, Draft
from .._symbolic.lattices import discrete, grid, heaters
from .._symbolic.photovoltaic import pv

_TOPICS: dict[str, Callable[..., Draft]] = {f.__name__: f for f in (discrete, heaters, pv, grid, average)}


def checked_values(topic: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(topic, str) or topic not in _TOPICS:
        raise InputError(f"there is no closed form for {shown(topic)}; {suggestion(str(topic), _TOPICS)}")
    return keyed(values, topic, signature(_TOPICS[topic]).parameters)


def derive(topic: str, *, time_limit: float | None = None, **values: Any) -> Derivation:
    """The work of `verify.derive`."""
    given = checked_values(topic, values)
    results = [Derivation(topic, "unknown", reason="the time limit was reached")]

    def work() -> Iterator[Derivation]:
        draft = _TOPICS[topic](**given)
        known = Derivation(
            topic,
            "unknown",
            draft.statement,
            draft.formulas,
            draft.assumptions,
            draft.steps,
            (),
            results[0].reason,
        )
        for obligation in draft.obligations:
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

    supervise(work, results.append, time_limit)
    return results[-1]
