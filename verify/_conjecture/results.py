"""What `conjecture` and `falsify` return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from .._evidence.certificates import of_refutation
from .._model.display import Displayed
from .._model.exact import Point, Vertices, dot, point_json, points_json
from .._model.problem import Problem
from .._model.results import Bound
from .._model.trajectory import Step, Trajectory
from .readings import EXTENDED_OFF_ZERO, STATEMENTS, overall

Json = dict[str, Any]

OUTCOMES = ("holds", "fails", "vacuous", "undecided", "timed_out")
"""What a search can find of a statement on one problem."""

_JUST_SHORT = Fraction(9999, 10000)
"""The share of a run's final squared norm that its certificate refutes as a bound."""


@dataclass(frozen=True)
class Approach:
    """A run from zero error that repeats one step, and ends exactly on a vertex of that setpoint's cell."""

    problem: Problem = field(repr=False)
    trajectory: Trajectory

    @property
    def step(self) -> Step:
        return next(iter(self.trajectory))

    @property
    def certificate(self) -> Json:
        """The checker takes runs as refutations, so this one is set against a ball just short of its end."""
        run = self.trajectory
        bound_squared = dot(run.end, run.end) * _JUST_SHORT
        from_zero = replace(self.problem, initial=None)
        return of_refutation(from_zero, bound_squared, None, run)

    def to_json(self) -> Json:
        run = self.trajectory
        where = {"set": self.step.set, "site": point_json(self.step.y), "vertex": point_json(run.end)}
        return where | {"trajectory": run.to_json()}


@dataclass(frozen=True)
class Lemma:
    name: str
    statement: str
    verdict: str


@dataclass(frozen=True)
class Counterexample:
    problem: Problem
    """Shrunk as far as time allowed."""
    found: Problem = field(repr=False)
    """As the search met it."""
    number: int
    """Its place in the search, from 0."""
    bound: Bound | None = field(default=None, repr=False)
    """The problem's minimal convex set, if time allowed."""
    reading: "Reading | None" = field(default=None, repr=False)
    """For a reading of the conjecture, the evidence that it fails."""

    @property
    def certificate(self) -> Json | None:
        return self.bound.certificate if self.bound else None

    def to_json(self) -> Json:
        result = self.reading.to_json() if self.reading else {}
        result |= {"problem": self.problem.to_json(), "found": self.found.to_json(), "number": self.number}
        if self.bound:
            result["minimal_set"] = self.bound.to_json()
        return result


@dataclass(frozen=True)
class Reading:
    """The verdict on one reading, for one problem or in general."""

    name: str
    verdict: str
    reason: str
    vacuous: bool = False
    """True only because no cell is bounded."""
    point: Point | None = None
    """The error that settles it."""
    cells: tuple[Vertices, ...] = field(default=(), repr=False)
    """The shifted cells, or parts of cells, that it speaks of."""
    approaches: tuple[Approach, ...] = field(default=(), repr=False)
    lemmas: tuple[Lemma, ...] = ()
    """The theorems of a general proof, premises first."""
    argued: tuple[str, ...] = ()
    """The steps that no machine has checked."""
    counterexample: Counterexample | None = None
    caveat: Counterexample | None = None
    """A problem that shows why the statement needs its hypothesis."""
    scope: str | None = None
    """For a verdict in general: `general`, or `argued` if a step under it is unchecked."""
    assumes: tuple[str, ...] = ()
    """The hypotheses of a general proof, as formulas."""
    off_zero: bool = field(default=False, repr=False)
    """It is about a problem whose initial errors do not surround zero."""

    @property
    def statement(self) -> str:
        return EXTENDED_OFF_ZERO if self.name == "extended" and self.off_zero else STATEMENTS[self.name]

    def to_json(self) -> Json:
        result: Json = {"statement": self.statement, "verdict": self.verdict, "reason": self.reason}
        optional = {
            "vacuous": self.vacuous,
            "point": self.point and point_json(self.point),
            "cells": [points_json(cell) for cell in self.cells],
            "approaches": [approach.to_json() for approach in self.approaches],
            "machine_checked": [vars(lemma) for lemma in self.lemmas],
            "caveat": self.caveat and self.caveat.to_json(),
        }
        result |= {key: value for key, value in optional.items() if value}
        if self.scope:
            result |= {"scope": self.scope, "assumes": list(self.assumes), "argued": list(self.argued)}
        return (self.counterexample.to_json() if self.counterexample else {}) | result


def overlays(readings: Sequence[Reading]) -> Json:
    """The cells and marks to draw over the minimal set."""
    marks = {f"{each.name}: {each.verdict} here": [each.point] for each in readings if each.point}
    return {"cells": readings[0].cells if readings else (), "marks": marks}


@dataclass(frozen=True)
class Conjecture(Displayed):
    readings: Mapping[str, Reading]
    named: bool = field(repr=False)
    """Whether the caller chose the readings."""
    problem: Problem | None = field(default=None, repr=False)
    bound: Bound | None = field(default=None, repr=False)
    """The problem's minimal convex set, where it was computed."""

    @property
    def verdict(self) -> str:
        """The worst on the readings that were named; with none named, that on `cover`, the paper's own."""
        return overall({name: reading.verdict for name, reading in self.readings.items()}, self.named)

    def to_json(self) -> Json:
        readings = {name: reading.to_json() for name, reading in self.readings.items()}
        refuted = [reading for reading in readings.values() if reading["verdict"] == "refuted"]
        if self.problem:  # without one, each refuted reading has the problem of its counterexample
            for reading in refuted:
                reading["problem"] = self.problem.to_json()
        result: Json = {"verdict": self.verdict}
        if self.verdict == "refuted":
            result["problem"] = refuted[0]["problem"]
        result["readings"] = readings
        if self.bound:
            result["minimal_set"] = self.bound.to_json()
        return result


@dataclass(frozen=True)
class Search(Displayed):
    """What a search met. It never proves anything: without a counterexample the verdict is unknown."""

    tested: int
    counts: Mapping[str, Mapping[str, int]]
    """For each reading, or for "predicate", how many problems had each outcome."""
    counterexamples: Mapping[str, Counterexample]
    """The first of each, in the order of the search."""
    undecided: tuple[Problem, ...] = field(repr=False)
    """The first few problems that were left undecided or timed out."""
    timed_out: bool
    """The time limit ended the search, or the shrinking, early."""
    named: bool = field(repr=False)
    resumed: int = field(default=0, compare=False)
    """How many of the tested problems came from the journal."""
    seconds: float = field(default=0.0, compare=False)
    """Spent on the others."""

    @property
    def verdict(self) -> str:
        verdicts = {name: "refuted" if name in self.counterexamples else "unknown" for name in self.counts}
        return overall(verdicts, self.named)

    @property
    def counterexample(self) -> Counterexample | None:
        """The one behind the verdict."""
        return next(iter(self.counterexamples.values())) if self.verdict == "refuted" else None

    def to_json(self) -> Json:
        result: Json = {"verdict": self.verdict}
        if self.counterexample:
            result["problem"] = self.counterexample.problem.to_json()
        return result | {
            "tested": self.tested,
            "counts": {name: dict(counts) for name, counts in self.counts.items()},
            "counterexamples": {name: found.to_json() for name, found in self.counterexamples.items()},
            "undecided": [problem.to_json() for problem in self.undecided],
            "timed_out": self.timed_out,
        }
