"""Runs a simulation's steps under a time limit, sums them up, and writes their trace."""

import csv
import io
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace

from .._formats.decoding import FilePath
from .._formats.output import open_output
from .._runtime.deadline import Deadline
from .._runtime.worker import follow
from .record import Recorder, Tick
from .results import Simulation
from .scenario import Scenario
from .trace import header, row

_REPORT_SECONDS = 0.25


def run(
    scenario: Scenario,
    source: str,
    ticks: Iterable[Tick],
    deadline: Deadline,
    trace: FilePath | None,
    progress: Callable[[int], None] | None,
) -> Simulation:
    """The result as far as the deadline allows, still without certified bounds."""
    result = Recorder(scenario, source).result()
    with nullcontext(None) if trace is None else open_output(trace) as stream:

        def receive(report: tuple[Simulation, str]) -> None:
            nonlocal result
            result, rows = report
            if stream:
                stream.write(rows)
            if progress:
                progress(result.steps)

        if stream:
            csv.writer(stream).writerow(header(scenario))
        reports = _reports(scenario, source, ticks, traced=stream is not None)
        finished = follow(lambda: reports, receive, deadline, apart=False)
    return replace(result, timed_out=not finished)


def _reports(
    scenario: Scenario, source: str, ticks: Iterable[Tick], *, traced: bool
) -> Iterator[tuple[Simulation, str]]:
    """The result so far, now and then, with the rows of the trace since the last time."""
    recorder, due = Recorder(scenario, source), 0.0
    rows = io.StringIO()
    for tick in ticks:
        recorder.add(tick)
        if traced and tick.steps == 1:
            csv.writer(rows).writerow(row(scenario, recorder.steps, tick))
        if time.monotonic() >= due:
            yield recorder.result(), rows.getvalue()
            rows, due = io.StringIO(), time.monotonic() + _REPORT_SECONDS
    yield recorder.result(), rows.getvalue()
