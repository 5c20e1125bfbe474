"""Audits a log, or two pictures."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from functools import partial
from tempfile import SpooledTemporaryFile

from .._formats.pixels import Pixels
from .._model.dynamics import Name
from .._model.errors import InputError
from .._model.exact import Point
from .._model.problem import Problem
from .._model.words import short_number, short_point
from .examiner import FEWEST_BITS, Examiner, is_listed
from .findings import Hypothesis
from .record import DeviceRecord
from .recording import LogRecorder, add_pictures, usual_tolerance
from .results import Audit, Moved
from .sequence import RequestRules
from .suggesting import Suggester
from .tally import Tally

_IN_MEMORY = 1 << 25
"""Bytes of a record. A longer one goes to a temporary file."""
_BITS_IN_ALL, _MOST_FIRST_BITS = 1 << 24, 4096
"""A short record can afford long errors, and so gets exact ranges."""
_REPLAYED_KEYS = ("requests", "headroom", "carry", "clamp", "metric", "dwell", "kernel", "rounding", "choice")
"""A record must not conform because a key was passed over, so any other is refused."""


@contextmanager
def _empty_record(hypothesis: Hypothesis, width: int | None, *, is_picture: bool) -> Iterator[DeviceRecord]:
    for key in hypothesis.problem.dynamics.keys:
        if key not in _REPLAYED_KEYS:
            raise InputError(f"{key}: a record cannot be audited under these dynamics")
    if hypothesis.serpentine and not is_listed(hypothesis.problem):
        raise InputError("serpentine: it needs every set to be a list of points")
    with SpooledTemporaryFile(_IN_MEMORY) as store:
        yield DeviceRecord(hypothesis.problem, store, width, is_picture=is_picture)


def _assumptions(hypothesis: Hypothesis, record: DeviceRecord, start: Point) -> Iterator[str]:
    problem, serpentine = hypothesis
    if record.width:
        way = "the first from the left and then in turns" if serpentine else "each from the left"
        yield f"The rows were scanned from the top, {way}. Error that falls off an edge is lost."
    if record.is_picture:
        yield "The ditherer got just these values, without gamma or scaling, and began without error."
        return
    yield f"The log has every step, in order, and the error before the first is {short_point(start)}."
    if len({corner for piece in problem.initial or () for corner in piece}) > 1:
        yield "No other first error that the problem allows explains more of the first steps."
    if problem.kernel and not record.width:
        share = short_number(problem.dynamics.carried)
        yield f"Without a width, the kernel is the one-tap loop: each step passes {share} of its error on."
    if any(feasible.has_members for feasible in problem.sets.values()):
        yield "The log does not name the member of a set, so a step passes if any member explains it."


def _audited(hypothesis: Hypothesis, record: DeviceRecord, moved: Moved) -> Audit:
    examiner = Examiner(record, moved.tolerance)
    start = examiner.start(hypothesis)
    bits = min(max(_BITS_IN_ALL // record.steps, FEWEST_BITS), _MOST_FIRST_BITS)
    bits = FEWEST_BITS if bits < 8 * FEWEST_BITS else bits  # a few more would only lose the speed of 64
    tally = examiner.decided(hypothesis, start, partial(Tally, hypothesis, record, moved), bits)
    result = Audit(
        problem=hypothesis.problem,
        steps=record.steps,
        deviations=tally.deviations,
        first=tally.first,
        where=tally.where,
        ranges=tally.ranges,
        start=start,
        width=record.width,
        serpentine=hypothesis.serpentine,
        rounding=tally.moved,
        assumes=tuple(_assumptions(hypothesis, record, start)),
    )
    if not result.deviations:
        return result
    suggester = Suggester(examiner, hypothesis, tally)
    return replace(result, suggestions=suggester.suggestions(), tried_all=suggester.tried_all)


def audit_log(
    hypothesis: Hypothesis,
    rows: Iterable[tuple[Point, Name | None]],
    width: int | None,
    tolerance: Fraction | None,
    progress: Callable[[int], None] | None,
) -> Audit:
    rules = RequestRules(hypothesis.problem)
    with _empty_record(hypothesis, width, is_picture=False) as record:
        recorder = LogRecorder(record, rules, usual_tolerance(rules) if tolerance is None else tolerance)
        recorder.add(rows, progress)
        return _audited(hypothesis, record, recorder.moved)


def require_pictures_fit(problem: Problem) -> None:
    if problem.kernel is None:
        raise InputError(
            "kernel: the problem has none, and a picture needs one to say how an error spreads; "
            'add one such as kernel = "floyd-steinberg"'
        )
    if len(problem.sets) > 1:
        raise InputError(
            f"sets: there are {len(problem.sets):,}, and a picture cannot tell which a pixel had; "
            "keep one, or audit a log with a column 'set' and a width"
        )


def audit_pictures(hypothesis: Hypothesis, before: Pixels, after: Pixels) -> Audit:
    if (before.width, before.height) != (after.width, after.height):
        raise InputError(
            f"the pictures differ in size: {before.label} is {before.width} × {before.height} pixels, "
            f"and {after.label} is {after.width} × {after.height}"
        )
    with _empty_record(hypothesis, before.width, is_picture=True) as record:
        add_pictures(record, hypothesis.problem, before, after)
        return _audited(hypothesis, record, Moved(Fraction(0)))
