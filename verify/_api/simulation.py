"""Runs the controller with and without error diffusion, and holds it against the certified bound."""

import csv
import io
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from .._control.agents import HeaterAgent as HeaterAgent
from .._control.agents import PVAgent as PVAgent
from .._control.controller import Controller as Controller
from .._control.controller import Decision as Decision
from .._control.controller import GuaranteeError as GuaranteeError
from .._control.controller import Policy
from .._formats.decoding import FilePath, located, read_lines, suffix
from .._formats.documents import read_document
from .._formats.fields import is_list, shown
from .._formats.limits import COMPUTED
from .._formats.load import load
from .._formats.logs import RequestLog
from .._formats.output import open_output
from .._model.errors import InputError, InternalError, require_extra
from .._model.problem import Problem
from .._model.results import Verdict
from .._runtime.deadline import Deadline
from .._runtime.worker import follow
from .._simulation.log import replay_log, rounding_tolerance
from .._simulation.loop import closed_loop
from .._simulation.record import Recorder, Tick
from .._simulation.replay import Replay
from .._simulation.results import Simulation as Simulation
from .._simulation.scenario import Scenario, read_scenario, whole
from .._simulation.trace import header, row

_REPORT_SECONDS = 0.25
_RUN_SHARE = 0.75  # of the time limit; the search for the bound has the rest


def _logged(
    problem: Problem, unit: str, requests: Any, outside: Policy, tolerance: Fraction
) -> Iterator[Tick]:
    if isinstance(requests, str | os.PathLike):
        with located(requests):
            log = RequestLog(read_lines(requests), problem, unit)
            entries = ({"x": x, "set": name} for x, name in log)
            yield from replay_log(problem, entries, outside, tolerance, log.notes)
    elif is_list(requests):
        rows = requests.itertuples(index=False) if hasattr(requests, "itertuples") else requests
        yield from replay_log(problem, rows, outside, tolerance)
    else:
        raise InputError(f"requests: expected a path or a list of requests, found {shown(requests)}")


def _replayed(problem: Problem, trajectory: Any) -> Iterator[Tick]:
    if isinstance(trajectory, str | os.PathLike):
        with located(trajectory):
            yield from Replay(problem, read_document(trajectory, COMPUTED))
    else:
        yield from Replay(problem, trajectory.to_json() if isinstance(trajectory, Verdict) else trajectory)


def _certified(problem: Problem, time_limit: float | None) -> Fraction | None:
    from .solving import bound

    # With `progress` the search runs in a worker, where Ctrl-C is safe.
    return bound(problem, convex=True, time_limit=time_limit, progress=lambda _: None).bound_squared


def _reports(
    scenario: Scenario, source: str, ticks: Iterable[Tick], traced: bool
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


def simulate(
    problem: Any,
    *,
    requests: Any = None,
    trajectory: Any = None,
    steps: int | None = None,
    seed: int | None = None,
    outside: Policy = "raise",
    tolerance: Any = None,
    trace: FilePath | None = None,
    time_limit: float | None = None,
    progress: Callable[[int], None] | None = None,
) -> Simulation:
    """Run the problem's `[simulation]` scenario, or seeded random requests if it has none.

    Instead, `requests` (a CSV log's path, or requests) or `trajectory` (a refuted verdict, its JSON or its
    certificate, or a path to those) is replayed. `outside` is as for `Controller`. `trace` is a CSV file
    to write. The run takes up to three quarters of `time_limit`, and the search for the bound the rest.

    A request at most `tolerance` outside the advertised set is taken as rounded: it is moved onto the set,
    and counted in `rounding`. The default is 1e-5 of the width of all requests, or 0 under "accept".
    """
    loaded = load(problem)
    scenario = read_scenario(loaded)
    deadline = Deadline(time_limit)
    if requests is not None and trajectory is not None:
        raise InputError("give requests or a trajectory, not both")
    if isinstance(requests, str | os.PathLike) and suffix(requests) == ".json":
        requests, trajectory = None, requests
    if seed is not None and (requests is not None or trajectory is not None):
        raise InputError("seed: a replay has nothing random")
    if outside != "raise" and requests is None:
        raise InputError("outside: only a log of requests can leave the advertised set")
    if tolerance is not None and requests is None:
        raise InputError("tolerance: only a log of requests is rounded")
    scenario = replace(
        scenario,
        steps=scenario.steps if steps is None else whole(steps, "steps", 1),
        seed=scenario.seed if seed is None else whole(seed, "seed", 0),
    )
    if requests is None and trajectory is None:
        if scenario.grid:
            require_extra("pandapower", "grid", "a simulation with a grid")
        source, ticks = "loop" if any(r.cost for r in scenario.resources) else "random", closed_loop(scenario)
    else:
        scenario = replace(scenario, resources=scenario.resources[:1], grid=None)
        if requests is not None:
            tolerance = rounding_tolerance(loaded, tolerance, outside)
            logged = _logged(loaded, scenario.unit, requests, outside, tolerance)
            source, ticks = "requests", islice(logged, steps and scenario.steps)
        elif steps is not None:
            raise InputError("steps: a trajectory is replayed whole")
        else:
            source, ticks = "trajectory", _replayed(loaded, trajectory)
    with nullcontext(None) if trace is None else open_output(trace) as stream:
        result = Recorder(scenario, source).result()

        def receive(report: tuple[Simulation, str]) -> None:
            nonlocal result
            result = report[0]
            if stream:
                stream.write(report[1])
            if progress:
                progress(result.steps)

        if stream:
            csv.writer(stream).writerow(header(scenario))
        reports = _reports(scenario, source, ticks, stream is not None)
        if not follow(lambda: reports, receive, deadline.share(_RUN_SHARE), apart=False):
            result = replace(result, timed_out=True)
    return _with_bounds(result, deadline)


def _with_bounds(result: Simulation, deadline: Deadline) -> Simulation:
    bounded = []
    for index, each in enumerate(result.resources):
        time_limit = deadline.share(1 / (len(result.resources) - index)).left
        bounded.append(replace(each, bound_squared=_certified(each.resource.problem, time_limit)))
    result = replace(result, resources=tuple(bounded))
    if result.guaranteed and result.within_bound is False:
        raise InternalError("a run that kept every rule went past the certified bound")
    return result
