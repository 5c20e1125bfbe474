"""What `certify_set` returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from .._model.describing import context_json
from .._model.exact import Point, Vertices, point_json, point_text, points_json, text
from .._model.problem import Name, Problem
from .._model.results import Answer
from .._model.trajectory import Step


@dataclass(frozen=True, kw_only=True)
class Counterexample(Step):
    """One step from `state`, inside the candidate, to `next`, outside it.

    The state is e. Under persistent prediction it is z, and `x` is the request that follows the step.
    """

    state: Point
    next: Point
    previous: Name | None = None
    """With a set for each mode, the mode whose set holds `state`."""

    def to_json(self, *, member: bool = True) -> dict[str, Any]:
        result = super().to_json(member=member)
        result |= {"state": point_json(self.state), "next": point_json(self.next)}
        return result if self.previous is None else {**result, "previous": self.previous}

    def lines(self, persistent: bool) -> Iterator[str]:
        name = "z" if persistent else "e"
        after = "" if self.previous is None else f", after a step in set {self.previous!r}"
        yield f"  from       {name} = {point_text(self.state)}{after}"
        member = "" if self.parameter is None else f", at parameter {text(self.parameter)}"
        if self.heaters is not None:
            member = f", with heaters {list(self.heaters[0])} locked on and {list(self.heaters[1])} free"
        yield f"  in set     {self.set!r}{member}"
        moves = [f"  request    x = {point_text(self.x)}", f"  implement  y = {point_text(self.y)}"]
        yield from reversed(moves) if persistent else moves
        yield f"  reach      {name} = {point_text(self.next)}, outside the set"


@dataclass(frozen=True)
class SetVerdict(Answer):
    """Whether no step leaves a candidate set."""

    problem: Problem = field(repr=False)
    verdict: Literal["proved", "refuted", "unknown"]
    modes: Mapping[Name, tuple[Vertices, ...]] = field(repr=False)
    """The candidate's convex pieces for each set of the problem. Empty if time ran out on reading it."""
    contains_initial: bool | None
    """Whether it holds the start states, without which it bounds no run. None if time ran out first."""
    counterexample: Counterexample | None = None
    reason: str | None = None
    """Why the verdict is unknown."""

    @property
    def pieces(self) -> tuple[Vertices, ...]:
        """Of all modes together."""
        return tuple(dict.fromkeys(piece for pieces in self.modes.values() for piece in pieces))

    def to_json(self) -> dict[str, Any]:
        result: dict[str, Any] = {"verdict": self.verdict, "contains_initial": self.contains_initial}
        if self.counterexample:
            result["counterexample"] = self.counterexample.to_json()
        if self.reason:
            result["reason"] = self.reason
        result["pieces"] = [points_json(piece) for piece in self.pieces]
        if len(set(self.modes.values())) > 1:
            result["modes"] = {
                str(name): {"pieces": [points_json(piece) for piece in pieces]}
                for name, pieces in self.modes.items()
            }
        return result | context_json(self.problem)

    def lines(self) -> Iterator[str]:
        if self.counterexample:
            yield "refuted: this step leaves the set (replayed exactly)"
            yield from self.counterexample.lines(persistent=not self.problem.dynamics.state_is_error)
        elif self.verdict == "proved":
            yield "proved: the set is invariant (no step leaves it)"
        else:
            yield f"unknown: {self.reason}"
        if self.contains_initial is False:
            yield "warning: the set misses some start states, so it does not bound the runs of this problem"
