"""`audit`."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .._audit.auditing import audit_log, audit_pictures, require_pictures_fit
from .._audit.findings import Hypothesis
from .._audit.results import Audit
from .._formats.decoding import FilePath, located, read_lines
from .._formats.feasible import not_negative
from .._formats.fields import is_list, shown
from .._formats.limits import PIXELS, at_most
from .._formats.load import load
from .._formats.logs import RequestLog
from .._formats.pixels import is_picture, read_pixels
from .._formats.problems import as_read_by
from .._formats.reading import READING_KEYS, ReadingOptions, reading_from
from .._formats.steps import QUANTITIES, paired, read_steps
from .._model.errors import InputError
from .._model.problem import Problem
from .._runtime.inputs import sparing_inputs
from .._simulation.scenario import whole


def _are_pictures(problem: Problem, before: Any, after: Any, width: int | None) -> bool:
    """Without a kernel, or with a width, two lists of points are the columns of a log."""
    if after is None:
        if is_picture(before):
            raise InputError("a picture needs its counterpart: give it before and after dithering")
        return False
    if (problem.kernel and width is None) or not (is_list(before) and is_list(after)):
        return True
    return getattr(before, "shape", ())[1:] not in ((), (problem.dimension,))


def _from_file(path: FilePath, log: RequestLog) -> Iterator[Any]:
    with located(path):
        yield from log


def _rows(
    problem: Problem, log: Any, reading: ReadingOptions
) -> tuple[Iterable[Any], Callable[[], tuple[str, ...]]]:
    """And the notes on what was passed over in them."""
    if isinstance(log, str | os.PathLike):
        table = RequestLog(read_lines(log), problem, reading=reading, quantities=QUANTITIES)
        return _from_file(log, table), table.notes
    if hasattr(log, "to_csv"):  # a data frame, whose columns have names as a file's do
        table = RequestLog(
            log.to_csv(index=False).splitlines(), problem, reading=reading, quantities=QUANTITIES
        )
        return table, table.notes
    if reading.stated:
        raise InputError(f"log_{reading.stated[0]}: it says how to read a log's file, but none is given")
    if not is_list(log):
        raise InputError(f"record: expected a path or a list of steps, found {shown(log)}")
    return read_steps(log, problem), tuple


@sparing_inputs
def audit(
    problem: Any,
    record: Any,
    implemented: Any = None,
    *,
    serpentine: bool = False,
    width: int | None = None,
    tolerance: Any = None,
    progress: Callable[[int], None] | None = None,
    log_columns: str | int | Sequence[str | int] | None = None,
    log_separator: str | None = None,
    log_decimal: str | None = None,
    log_header: int | None = None,
) -> Audit:
    """Test each step of a real device against the problem. That can refute the problem, but never prove it.

    `record` is a log: a table's path, a data frame, or rows of a request, a setpoint and perhaps a set. Or it
    is the requests alone, and `implemented` the setpoints. With a `kernel` those two are the pictures before
    and after dithering: paths of PNG files, Pillow images or arrays. `serpentine` scans every other row from
    the right, and `width` makes the steps of a log the pixels of a picture.

    A logged number at most `tolerance` from an allowed one is taken for that one, rounded. The default is
    1e-5 of the width of all requests. The `log_` arguments and `progress` are as for `simulate`.
    """
    loaded = as_read_by("audit", load(problem))
    if not isinstance(serpentine, bool):
        raise InputError(f"serpentine: expected True or False, found {shown(serpentine)}")
    hypothesis = Hypothesis(loaded, serpentine)
    stated = dict(zip(READING_KEYS, (log_columns, log_separator, log_decimal, log_header), strict=False))
    reading = reading_from(stated, "log_", of_log=True)
    if _are_pictures(loaded, record, implemented, width):
        require_pictures_fit(loaded)
        for_logs = {"width": width, "tolerance": tolerance} | {f"log_{key}": True for key in reading.stated}
        for key, value in for_logs.items():
            if value is not None:
                raise InputError(f"{key}: it is for a log, and not for pictures")
        before = read_pixels(record, loaded.dimension, "the first picture")
        return audit_pictures(
            hypothesis, before, read_pixels(implemented, loaded.dimension, "the second picture")
        )
    if width is not None:
        if loaded.kernel is None:
            raise InputError("width: only a problem with a kernel has pixels")
        width = whole(width, "width", 1)
        at_most(width, PIXELS, "pixels", "width")
    if serpentine and width is None:
        raise InputError("serpentine: it is for pictures, or for a log with a width")
    leeway: Fraction | None = None if tolerance is None else not_negative(tolerance, "tolerance")
    rows, notes = _rows(loaded, record if implemented is None else paired(record, implemented), reading)
    result = audit_log(hypothesis, rows, width, leeway, progress)
    return replace(result, log_notes=notes())
