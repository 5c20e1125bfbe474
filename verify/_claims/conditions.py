"""Tests the paper's conditions on one problem, and says what really follows from them."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from .._evidence.invariance import certify_set
from .._evidence.solving import bound
from .._model.exact import point_text, root_text, text
from .._model.problem import Problem
from .._model.sets import Heaters, Points
from .._runtime.worker import supervise
from .._smt.hulls import Hull, requests
from .._smt.nesting import not_convex, not_nested
from . import boundedness

_NAMES = {"boundedness": ("hulls", "normals", "cells"), "nested": ("convex", "nested", "step")}
_TITLES = {
    "boundedness": "The conditions of the boundedness theorem",
    "nested": "The conditions for nested convex sets, under persistent prediction",
}


@dataclass(frozen=True)
class Condition:
    group: str
    name: str
    holds: bool | None
    detail: str


@dataclass(frozen=True)
class Conditions:
    """`holds` is None where time ran out. The two bounds are on the squared norm of this problem's error."""

    conditions: tuple[Condition, ...]
    persistent: bool
    follows: tuple[str, ...] = ()
    lower_bound_squared: Fraction | None = None
    bound_squared: Fraction | None = None

    @property
    def verdict(self) -> Literal["proved", "refuted", "unknown"]:
        """The conditions for nested sets count only for a problem with persistent prediction."""
        answers = [c.holds for c in self.conditions if self.persistent or c.group != "nested"]
        if False in answers:
            return "refuted"
        return "unknown" if None in answers or self.bound_squared is None else "proved"

    def to_json(self) -> dict[str, Any]:
        bounds = {"lower_bound_squared": self.lower_bound_squared, "bound_squared": self.bound_squared}
        return {
            "verdict": self.verdict,
            "conditions": list(map(asdict, self.conditions)),
            "follows": list(self.follows),
            **{key: None if value is None else text(value) for key, value in bounds.items()},
        }

    def lines(self) -> Iterator[str]:
        for group, title in _TITLES.items():
            yield title + " (which this problem does not use)" * (group == "nested" and not self.persistent)
            for c in (c for c in self.conditions if c.group == group):
                word = {True: "holds", False: "FAILS", None: "unknown"}[c.holds]
                yield f"  {word:7} {c.name:7} {c.detail}"
        yield "What follows"
        yield from (f"  {sentence}" for sentence in self.follows)
        if self.bound_squared is None:
            yield "  No upper bound was proved before a limit was reached."

    def finding(self, name: str, holds: bool | None, detail: str) -> "Conditions":
        rows = (replace(c, holds=holds, detail=detail) if c.name == name else c for c in self.conditions)
        return replace(self, conditions=tuple(rows))

    def concluding(self, sentence: str, **bounds: Any) -> "Conditions":
        return replace(self, follows=(*self.follows, sentence), **bounds)


def _boundedness(problem: Problem, known: Conditions) -> Iterator[Conditions]:
    """A problem has finitely many sets and families, so each size exists; what matters is how large it is."""
    sets = problem.sets.values()
    widest = max(boundedness.diameter_squared(requests(s)) for s in sets)
    yield (known := known.finding("hulls", True, f"no hull is wider than {root_text(widest)}"))
    count = len(set().union(*map(boundedness.normals, sets)))
    yield (known := known.finding("normals", True, f"the hulls have at most {count} outward normals"))
    reach = root_text(max(map(boundedness.cell_radius_squared, sets)))
    known = known.finding("cells", True, f"no bounded cell reaches farther than {reach} from its point")
    yield (
        known := known.concluding(
            "The theorem is false for infinite collections, so no bound here rests on it."
        )
    )
    for name, feasible in problem.sets.items():
        if site := boundedness.point_on_an_edge(feasible):
            gap = f"Its proof misses {point_text(site)} of set {name!r}: on the boundary, but no corner."
            yield (known := known.concluding(gap))
            break
    repeating = [s for name, s in problem.sets.items() if name in problem.successors(name)]
    slides = [boundedness.slide_radius_squared(s) for s in repeating if isinstance(s, Points | Heaters)]
    if slides and problem.initial is None:
        sentence = f"Repeated requests near one setpoint take the error to {root_text(max(slides))}."
        yield known.concluding(sentence, lower_bound_squared=max(slides))


def _nested(problem: Problem, known: Conditions) -> Iterator[Conditions]:
    hole = not_convex(problem)
    yield (known := known.finding("convex", hole is None, hole or "every set is convex"))
    apart = not_nested(problem)
    yield (known := known.finding("nested", apart is None, apart or "of any two sets, one holds the other"))
    whole = Hull(v for feasible in problem.sets.values() for v in requests(feasible).vertices)
    name = "the hull of all sets" if hole or apart else "the largest set"
    result = certify_set(replace(problem, prediction="persistent", transitions=None), whole.vertices)
    if step := result.counterexample:
        y, x, z, after = map(point_text, (step.y, step.x, step.state, step.next))
        detail = f"in set {step.set!r}, z = {z} gives y = {y}, and x = {x} leads to {after}, outside {name}"
        known = known.finding("step", False, detail)
        yield known.concluding(f"Under persistent prediction, {name} is not invariant.")
        return
    if result.verdict != "proved":
        yield known.finding("step", None, str(result.reason))
        return
    known = known.finding("step", True, f"no step leaves {name}")
    minimal = "invariant" if hole or apart else "the minimal invariant set from any of its points"
    known = known.concluding(f"Under persistent prediction, {name} is {minimal}.")
    if not result.contains_initial:
        yield known.concluding("But z can start outside it, so its diameter need not bound the error.")
        return
    diameter = boundedness.diameter_squared(whole)
    if problem.persistent and problem.initial is None:
        known = replace(known, bound_squared=diameter)
    yield known.concluding(
        f"So after the first step the error is within its diameter, {root_text(diameter)}."
    )


def _solved(problem: Problem, known: Conditions) -> Iterator[Conditions]:
    result = bound(problem)
    if result.bound_squared is not None:
        low = max(result.lower_bound_squared, known.lower_bound_squared or 0)
        high = (
            result.bound_squared
            if known.bound_squared is None
            else min(result.bound_squared, known.bound_squared)
        )
        sentence = f"By a checked certificate, the error stays within {root_text(result.bound_squared)}."
        yield known.concluding(sentence, lower_bound_squared=low, bound_squared=high)


def conditions(problem: Problem, *, time_limit: float | None = None) -> Conditions:
    """The work of `verify.conditions`."""
    rows = (Condition(g, name, None, "the time limit was reached") for g in _NAMES for name in _NAMES[g])
    results = [Conditions(tuple(rows), problem.persistent)]

    def work() -> Iterator[Conditions]:
        known = results[0]
        for stage in (_boundedness, _nested, _solved):
            for known in stage(problem, known):  # noqa: B020 (each stage goes on from the last one's result)
                yield known

    supervise(work, results.append, time_limit)
    return results[-1]
