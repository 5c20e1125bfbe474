"""Runs the search, and turns what it knows into checked answers."""

import time
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from .._geometry.vectors import Number, Vector, to_fraction, to_vector
from .._model.exact import dot, root_decimal, shortened, text
from .._model.image import Image
from .._model.problem import Problem
from .._model.results import Bound, Ranges, Verdict
from .._model.trajectory import Trajectory
from .._search import schedule
from .._search.enclosures import Enclosure
from .._search.grids.bounds import GridEnclosure
from .._search.knowledge import Goal, IdleClamp, Knowledge, UpperBound
from .._search.objectives import NORM, RealError, limits_of, ranges_of
from .._search.techniques.images import picture_past_limits
from .._system.system import System
from ..checker._rules import claims
from ..checker._rules.conclusions import Conclusions
from ..checker._rules.fields import Field, Invalid, Malformed
from ..checker._rules.problem import Problem as CheckedProblem
from ..checker._rules.regions import by_vertices, pieces_by_control
from ..checker._rules.registers import Box
from ..checker._rules.shortening import Ball
from . import certificates
from .causes.explaining import of_circle
from .certificates import Json, accepted, checked, extended
from .pace import Pace
from .regions import listing

if TYPE_CHECKING:
    from .._search.images.tilings import RepeatingImage

_CHECKING_SHARE = 1 / 5
"""Of the time, at most, goes into checking brackets that are not the last."""
_LONGEST_LOWER_BOUND = 10**24
"""An image's error with a larger denominator is rounded down, as it can have a thousand digits."""


def _extent(upper: UpperBound) -> tuple[Fraction, Ranges]:
    """Where a margin has made the numbers long, they are rounded outward."""
    enclosure = upper.enclosure
    squared, ranges = to_fraction(enclosure.maximum(NORM)), ranges_of(enclosure.errors)
    if isinstance(enclosure, GridEnclosure):
        return squared, tuple((to_fraction(low), to_fraction(high)) for low, high in enclosure.ranges)
    if not enclosure.has_margin:
        return squared, ranges
    return shortened(squared, up=True), tuple(
        (shortened(low, up=False), shortened(high, up=True)) for low, high in ranges
    )


def _by_a_witness(knowledge: Knowledge, witness: RealError | None) -> Bound:
    problem, best = knowledge.problem, knowledge.best
    squared, ranges = _extent(best) if best else (None, None)
    lower = Fraction(0) if witness is None else to_fraction(witness.value)
    lower = lower if lower == squared or problem.rounding else shortened(lower, up=False)
    if best is None and witness is None:
        return Bound(problem, "unknown", lower)
    evidence = certificates.of_bound(problem, squared, ranges, best, (lower, witness) if witness else None)
    shown = certificates.concluded(evidence)
    result = Bound(
        problem, "unknown", lower, certificate=evidence, _lower_bound_of_runs=shown.lower_bound_of_runs
    )
    return _with_upper_bound(result, knowledge, squared, shown)


def _by_an_image(
    knowledge: Knowledge, image: "Image | Trajectory | RepeatingImage", best: UpperBound | None
) -> Bound | None:
    """None if the checker declines it."""
    problem, lower = knowledge.problem, dot(image.end, image.end)
    squared, ranges = _extent(best) if best else (None, None)
    if lower.denominator > _LONGEST_LOWER_BOUND:
        lower = Fraction(root_decimal(lower, up=False)) ** 2
    listed = image if isinstance(image, Image) else None
    upper, claim = certificates.of_bound(problem, squared, ranges, best), {"lower_bound_squared": text(lower)}
    if isinstance(image, Image | Trajectory):
        evidence = certificates.of_witness(problem, image, None if listed else knowledge.system)
        passed = accepted(problem, extended(upper, claim, evidence), image)
    else:
        tiled = extended(upper, claim, certificates.of_tiling(image))
        passed = tiled, certificates.concluded(tiled)
    if passed is None:
        return None
    result = Bound(problem, "unknown", lower, certificate=passed[0], image=listed, _lower_bound_of_runs=True)
    return _with_upper_bound(result, knowledge, squared, passed[1])


def _with_upper_bound(
    result: Bound, knowledge: Knowledge, squared: Fraction | None, shown: Conclusions
) -> Bound:
    """The numbers and the certificate are those of the best enclosure. The set has the shape asked for."""
    problem, best = knowledge.problem, knowledge.best
    if best is None or squared is None:
        return result
    result = _with_registers(replace(result, bound_squared=squared), shown)
    shaped = knowledge.convex if problem.convex and knowledge.convex else best
    if shaped is not best:  # the set and its minimality rest on a certificate of their own
        shown = certificates.concluded(certificates.of_bound(problem, *_extent(shaped), shaped))
    listed = listing(problem, shaped.enclosure, shown)
    return replace(
        result,
        status="exact" if shown.minimal else "bracketed",
        region=listed.whole,
        modes=listed.modes,
        inequalities=listed.inequalities,
        round_sets=listed.round_sets,
    )


def _with_registers(result: Bound, shown: Conclusions) -> Bound:
    def exact(box: Box) -> Ranges:
        return tuple((Fraction(low), Fraction(high)) for low, high in box)

    registers = shown.registers
    assert registers is not None
    rounding = result.problem.rounding
    has_whole_setpoints = all(feasible.is_whole for feasible in result.problem.sets.values())
    return replace(
        result,
        ranges=exact(registers.e),
        input_ranges=exact(registers.z),
        sum_ranges=exact(registers.sum) if registers.sum else None,
        weighted_ranges=exact(registers.weighted) if registers.weighted else None,
        bits=registers.bits(rounding.step if rounding else 1) if rounding or has_whole_setpoints else None,
    )


def _bracket(knowledge: Knowledge) -> Bound:
    """With a kernel, a witness of the one-tap loop counts only where every run is an image."""
    problem, image = knowledge.problem, knowledge.image
    if divergence := knowledge.divergence:
        evidence = checked(certificates.of_divergence(problem, divergence))
        return Bound(problem, "unbounded", Fraction(0), certificate=evidence, divergence=divergence)
    witness = knowledge.witnesses.get(NORM) if problem.dynamics.runs_mix or not problem.kernel else None
    leads = witness is None or knowledge.image_reaches >= witness.value
    by_image = _by_an_image(knowledge, image, knowledge.best) if image and leads else None
    return by_image or _by_a_witness(knowledge, witness)


def _with_picture(result: Bound, knowledge: Knowledge) -> Bound:
    """Where a run gives the lower bound, the worst picture rests on a certificate of its own."""
    if result.image or result.divergence or knowledge.picture is None:
        return result
    own = _by_an_image(knowledge, knowledge.picture, None)
    return replace(result, image=own.image if own else None)


def _with_idle_clamp(result: Bound, idle: IdleClamp) -> Bound:
    """If the bound's own ranges are too wide to show it, it rests on a certificate of its own."""
    never = {"clamp_engages": False}
    if result.certificate and result.ranges:
        axes = zip(result.ranges, idle.limits, strict=True)
        if all(least <= low and high <= greatest for (low, high), (least, greatest) in axes):
            result = replace(result, certificate=checked(extended(result.certificate, never, {})))
            return replace(result, clamp_is_idle=True)
    own = certificates.of_bound(result.problem, None, idle.limits, UpperBound(idle.enclosure))
    checked(extended(own, never, {}))
    return replace(result, clamp_is_idle=True)


class _Checking:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def passes(self, upper: UpperBound | None, witness: RealError | None) -> bool:
        squared, ranges = _extent(upper) if upper else (None, None)
        lower = (to_fraction(NORM.value(witness.error)), witness) if witness else None
        try:
            claims.concluded(certificates.of_bound(self._problem, squared, ranges, upper, lower))
        except (Invalid, Malformed):
            return False
        return True

    def beyond_ball(self, enclosure: Enclosure) -> list[tuple[Vector, Number]] | None:
        field = Field(certificates.of_bound(self._problem, None, None, UpperBound(enclosure)))
        problem = CheckedProblem(field["problem"])
        problem.take_hints(field)
        try:
            pieces = pieces_by_control(by_vertices(field["invariant"], problem))
            excesses = list(Ball(field["within_squared"], problem, pieces).excesses())
        except Invalid:
            return None
        bounded = [(own.quadrant, own.square) for own in excesses if own.square is not None]
        return bounded if len(bounded) == len(excesses) else None


class _Answers:
    """Checked answers of a search that is under way. None is checked twice."""

    def __init__(self, problem: Problem, goal: Goal, asked: Verdict | None = None) -> None:
        is_image = partial(certificates.is_image, problem)
        self.knowledge, self._asked = (
            Knowledge(problem, goal, self._accepts, is_image, _Checking(problem)),
            asked,
        )
        self._checked: tuple[object, Bound] | None = None
        self.with_run: Json | None = None
        """The certificate of the run that the search has last offered, if the checker accepts it."""

    def _accepts(self, run: Trajectory | Image, system: System | None) -> bool:
        problem, asked = self.knowledge.problem, self._asked
        if asked is not None:
            written = certificates.of_refutation(problem, asked.bound_squared, asked.limits, run, system)
        elif upper := self.bracket().certificate:
            written = extended(upper, {"clamp_engages": True}, certificates.of_engagement(run))
        else:
            return False
        if system is None:
            passed = accepted(problem, written, run)
            self.with_run = passed[0] if passed else None
        else:  # its moves are the checker's own, so to decline it would show a fault
            self.with_run = certificates.confirmed(written, run, certificates.concluded(written))
        return self.with_run is not None

    def _state(self) -> object:
        known = self.knowledge
        return known.convex, known.union, known.witnesses.get(NORM), known.image, known.divergence

    @property
    def _has_news(self) -> bool:
        return self._checked is None or self._checked[0] != self._state()

    def bracket(self) -> Bound:
        knowledge = self.knowledge
        if self._checked is None or self._has_news:
            self._checked = self._state(), _bracket(knowledge)
        reason, undecided = knowledge.stopped, knowledge.effort.undecided
        aside = f" ({undecided} linear programs were too ill-conditioned for floats)" if undecided else ""
        return replace(self._checked[1], stopped=reason and f"{reason}{aside}", _reason=reason)

    def during_search(self, first_after: float | None) -> Iterator[str | Bound]:
        """Runs the search. Yields words on its progress, and brackets once so many seconds have passed."""
        knowledge = self.knowledge
        next_check = inf if first_after is None else time.monotonic() + first_after
        for doing in schedule.run(knowledge):
            yield doing
            began = time.monotonic()
            if (began >= next_check or knowledge.divergence) and self._has_news and not knowledge.is_decided:
                yield self.bracket()
                next_check = began + (time.monotonic() - began) / _CHECKING_SHARE
        yield "checking the evidence"


def bounds(problem: Problem, tolerance: Fraction, pace: Pace, *, convex_only: bool) -> Iterator[str | Bound]:
    """Words on the progress, and brackets; the last is the answer."""
    goal = Goal(
        tolerance=to_vector([tolerance])[0],
        convex_only=(convex_only and problem.rounding is None) or problem.kernel is not None,
        eager=pace.interim_after is not None,
        effort=pace.effort,
        effort_once_close=pace.effort_once_close,
    )
    answers = _Answers(problem, goal)
    yield from answers.during_search(pace.interim_after)
    knowledge = answers.knowledge
    result = _with_picture(answers.bracket(), knowledge)
    if knowledge.engagement is not None:  # it is sought last, so its certificate is that of this very bracket
        result = replace(result, engagement=knowledge.engagement, certificate=answers.with_run)
    yield _with_idle_clamp(result, knowledge.idle_clamp) if knowledge.idle_clamp else result


def verdicts(
    problem: Problem, squared: Fraction | None, limits: Ranges | None, pace: Pace
) -> Iterator[str | Bound | Verdict]:
    """Words on the progress, brackets, and last the verdict. Brackets from the start mean a time limit."""
    asked, has_kernel = Verdict(problem, "unknown", squared, limits), problem.kernel is not None
    goal = Goal(
        limits_of(squared, limits), convex_only=has_kernel, eager=pace.interim_after == 0, effort=pace.effort
    )
    answers = _Answers(problem, goal, asked)
    yield from answers.during_search(pace.interim_after)
    knowledge = answers.knowledge
    if (run := knowledge.refutation) is not None:
        refuted = replace(asked, verdict="refuted", certificate=answers.with_run)
        if (divergence := knowledge.divergence) and divergence.nearer is not None:
            refuted = replace(
                refuted, cause=of_circle(problem, divergence)
            )  # no one step of the run shows it
        yield replace(refuted, image=run) if isinstance(run, Image) else replace(refuted, trajectory=run)
        if has_kernel and isinstance(run, Trajectory):
            # That verdict stands if this is cut short. Its certificate stays, as Rocq is slow at pixels.
            yield "searching for an image"
            if (picture := picture_past_limits(knowledge)) and knowledge.accepts(picture, None):
                yield replace(refuted, image=picture)
    elif (best := knowledge.best) and knowledge.settled:
        evidence = certificates.of_bound(problem, squared, limits, UpperBound(best.enclosure))
        region, _, inequalities, round_sets = listing(
            problem, best.enclosure, certificates.concluded(evidence)
        )
        proved = replace(asked, verdict="proved", certificate=evidence)
        yield replace(proved, region=region, inequalities=inequalities, round_sets=round_sets)
    else:
        no_image = "no convex set of the one-tap loop was found to prove it, and no image to refute it"
        yield replace(asked, known=answers.bracket(), reason=no_image if has_kernel else None)
