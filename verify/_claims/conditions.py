"""Tests the paper's conditions on one problem, and says what really follows from them."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from .._evidence.invariance import certify_set
from .._evidence.solving import bound
from .._geometry.vectors import to_point
from .._model.display import Displayed, presenter
from .._model.exact import text
from .._model.paper import require_paper_dynamics
from .._model.problem import Name, Problem
from .._model.sets import Disc
from .._model.words import exact_point, exact_root
from .._runtime.worker import supervise
from .._search.chords import chords_of
from .._smt.nesting import discs_not_nested, not_convex, not_nested
from .._smt.pieces import ConvexPiece
from .._smt.sets import encode
from .._smt.terms import ZERO
from .boundedness import diameter_squared, shape_of

_NAMES = {"boundedness": ("hulls", "normals", "cells"), "nested": ("convex", "nested", "step")}


@dataclass(frozen=True)
class Condition:
    group: str
    name: str
    holds: bool | None
    detail: str


@dataclass(frozen=True)
class Conditions(Displayed):
    """`holds` is None where undecided. The two bounds are on the squared norm of this problem's error."""

    conditions: tuple[Condition, ...]
    persistent: bool
    follows: tuple[str, ...] = ()
    lower_bound_squared: Fraction | None = None
    bound_squared: Fraction | None = None
    unbounded: bool = False

    def _counts(self, group: str) -> bool:
        """The conditions for nested sets count only for a problem with persistent prediction."""
        return self.persistent or group != "nested"

    @property
    def verdict(self) -> Literal["proved", "refuted", "unknown"]:
        answers = [condition.holds for condition in self.conditions if self._counts(condition.group)]
        if False in answers:
            return "refuted"
        return "unknown" if None in answers or self.bound_squared is None else "proved"

    def to_json(self) -> dict[str, Any]:
        bounds = {"lower_bound_squared": self.lower_bound_squared, "bound_squared": self.bound_squared}
        return {
            "verdict": self.verdict,
            "conditions": list(map(asdict, self.conditions)),
            "follows": list(self.follows),
            **({"unbounded": True} if self.unbounded else {}),
            **{key: None if value is None else text(value) for key, value in bounds.items()},
        }

    def lines(self) -> Iterator[str]:
        """Without the verdict."""
        yield from presenter().lines_of(self)[1:]

    def finding(self, name: str, holds: bool | None, detail: str) -> "Conditions":
        rows = (replace(c, holds=holds, detail=detail) if c.name == name else c for c in self.conditions)
        return replace(self, conditions=tuple(rows))

    def concluding(self, sentence: str, **bounds: Any) -> "Conditions":
        return replace(self, follows=(*self.follows, sentence), **bounds)


def _boundedness(problem: Problem, known: Conditions) -> Iterator[Conditions]:
    """A problem has finitely many sets and families, so each size exists; what matters is how large it is."""
    shapes = {name: shape_of(feasible) for name, feasible in problem.sets.items()}
    widest = exact_root(max(diameter_squared(shape.hull) for shape in shapes.values()))
    known = known.finding("hulls", True, f"no hull is wider than {widest}")
    count = len({normal for shape in shapes.values() for normal in shape.normals})
    known = known.finding("normals", True, f"the hulls have at most {count} outward normals")
    if curved := [name for name, shape in shapes.items() if shape.has_an_arc]:
        known = known.finding("normals", False, f"the circle of set {curved[0]!r} has infinitely many")
    reach = exact_root(max(shape.cell_radius_squared() for shape in shapes.values()))
    known = known.finding("cells", True, f"no bounded cell reaches farther than {reach} from its point")
    known = known.concluding("The theorem is false for infinite collections, so no bound here rests on it.")
    for name, shape in shapes.items():
        if site := shape.site_on_an_edge():
            gap = f"Its proof misses {exact_point(site)} of set {name!r}: on the boundary, but no corner."
            known = known.concluding(gap)
            break
    yield known
    repeatable = [shape for name, shape in shapes.items() if name in problem.successors(name)]
    slides = [shape.slide_radius_squared() for shape in repeatable if shape.sites]
    if slides and problem.initial is None:
        sentence = f"Repeated requests near one setpoint take the error to {exact_root(max(slides))}."
        yield known.concluding(sentence, lower_bound_squared=max(slides))


def _step_among_discs(discs: Mapping[Name, Disc]) -> tuple[bool | None, str]:
    """Whether no step leaves the hull of them all, and why."""
    if not any(disc.is_cut for disc in discs.values()):
        return True, "no step leaves the largest set"  # as `derive disc` proves
    radius = max(disc.largest.radius for disc in discs.values())
    ends = [p for disc in discs.values() for p in disc.largest.p_range]
    for flat in (flat for name, disc in discs.items() for flat in chords_of(name, disc)):
        p, x = max(ends) if flat.normal[0] > 0 else min(ends), to_point(flat.end)
        if p**2 + x[1] ** 2 > radius**2:
            z, y, request, after = map(exact_point, ((p, ZERO), to_point(flat.nearer), x, (p, x[1])))
            step = f"z = {z} gives y = {y}, and x = {request} leads to {after}"
            return False, f"in set {flat.member.name!r}, {step}, outside every circle"
    return None, "it is not decided for these cuts"


def _nested_discs(problem: Problem, discs: Mapping[Name, Disc], known: Conditions) -> Conditions:
    if len(discs) < len(problem.sets):
        mixed = "it is not decided between a disc and another kind of set"
        return known.finding("nested", None, mixed).finding("step", None, mixed)
    apart = discs_not_nested(discs)
    known = known.finding("nested", apart is None, apart or "of any two sets, one holds the other")
    return known.finding("step", *_step_among_discs(discs))


def _nested(problem: Problem, known: Conditions) -> Iterator[Conditions]:
    hole = not_convex(problem)
    known = known.finding("convex", hole is None, hole or "every set is convex")
    yield known
    if discs := {name: own for name, own in problem.sets.items() if isinstance(own, Disc)}:
        yield _nested_discs(problem, discs, known)
        return
    apart = not_nested(problem)
    known = known.finding("nested", apart is None, apart or "of any two sets, one holds the other")
    yield known
    whole = ConvexPiece.hull(v for feasible in problem.sets.values() for v in encode(feasible).hull.vertices)
    name = "the hull of all sets" if hole or apart else "the largest set"
    result = certify_set(replace(problem, prediction="persistent", transitions=None), whole.vertices)
    if step := result.counterexample:
        y, x, z, after = map(exact_point, (step.y, step.x, step.state, step.next))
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
    diameter = diameter_squared(whole.polyhedron)
    if known.persistent and problem.initial is None:
        known = replace(known, bound_squared=diameter)
    yield known.concluding(
        f"So after the first step the error is within its diameter, {exact_root(diameter)}."
    )


def _solved(problem: Problem, known: Conditions) -> Iterator[Conditions]:
    result = bound(problem)
    if result.divergence:
        yield replace(known.concluding("By a checked certificate, the error has no bound."), unbounded=True)
    if result.bound_squared is None:
        return
    lower = max(result.lower_bound_squared, known.lower_bound_squared or 0)
    upper = min(squared for squared in (result.bound_squared, known.bound_squared) if squared is not None)
    sentence = f"By a checked certificate, the error stays within {exact_root(result.bound_squared)}."
    yield known.concluding(sentence, lower_bound_squared=lower, bound_squared=upper)


def conditions(problem: Problem, *, time_limit: float | None = None) -> Conditions:
    """The work of `verify.conditions`."""
    require_paper_dynamics(problem, "the conditions are")
    rows = (Condition(g, name, None, "the time limit was reached") for g in _NAMES for name in _NAMES[g])
    results = [Conditions(tuple(rows), problem.persistent)]

    def work() -> Iterator[Conditions]:
        known = results[0]
        for stage in (_boundedness, _nested, _solved):
            for known in stage(problem, known):  # noqa: B020 (each stage goes on from the last one's result)
                yield known

    supervise(work, results.append, time_limit)
    return results[-1]
