"""Runs the controller with and without error diffusion, and holds it against the certified bound."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from .._control.loop import Policy
from .._evidence.solving import bound
from .._formats.decoding import FilePath, located, read_lines, suffix
from .._formats.documents import read_document
from .._formats.fields import is_list, shown, table
from .._formats.limits import COMPUTED
from .._formats.load import load
from .._formats.logs import RequestLog
from .._formats.problems import as_read_by
from .._formats.reading import ReadingOptions, reading_from
from .._model.errors import InputError, InternalError, require_extra
from .._model.problem import Problem
from .._model.results import Bound, Verdict
from .._runtime.deadline import Deadline
from .._runtime.inputs import note_input, sparing_inputs
from .._simulation.image import replay_image
from .._simulation.log import replay_log, rounding_tolerance
from .._simulation.loop import closed_loop
from .._simulation.record import Tick
from .._simulation.replay import RecordedRun
from .._simulation.results import Simulation
from .._simulation.running import run
from .._simulation.scenario import Scenario, read_scenario, whole

_RUN_SHARE = 0.75  # of the time limit; the search for the bound has the rest


def _logged(
    scenario: Scenario, requests: Any, outside: Policy, tolerance: Fraction, reading: ReadingOptions
) -> Iterator[Tick]:
    problem, width = scenario.resources[0].problem, scenario.resources[0].width
    if isinstance(requests, str | os.PathLike):
        with located(requests):
            log = RequestLog(
                read_lines(requests), problem, scenario.unit, period=scenario.period, reading=reading
            )
            yield from replay_log(problem, log, outside, tolerance, width)
    elif is_list(requests):
        rows = requests.itertuples(index=False) if hasattr(requests, "itertuples") else requests
        yield from replay_log(problem, rows, outside, tolerance, width=width)
    else:
        raise InputError(f"requests: expected a path or a list of requests, found {shown(requests)}")


def _recorded(problem: Problem, document: Any) -> Iterable[Tick]:
    given = {"trajectory": document} if is_list(document) else table(document, "top level")
    return (
        RecordedRun(problem, given) if given.get("image") is None else replay_image(problem, given["image"])
    )


def _replayed(problem: Problem, trajectory: Any) -> Iterator[Tick]:
    if isinstance(trajectory, str | os.PathLike):
        with located(trajectory):
            yield from _recorded(problem, read_document(trajectory, COMPUTED))
    else:
        yield from _recorded(problem, trajectory.to_json() if isinstance(trajectory, Verdict) else trajectory)


@sparing_inputs
def simulate(
    problem: Any,
    *,
    requests: Any = None,
    trajectory: Any = None,
    steps: int | None = None,
    seed: int | None = None,
    outside: Policy = "raise",
    tolerance: Any = None,
    width: int | None = None,
    trace: FilePath | None = None,
    time_limit: float | None = None,
    progress: Callable[[int], None] | None = None,
    log_columns: str | int | Sequence[str | int] | None = None,
    log_separator: str | None = None,
    log_decimal: str | None = None,
    log_header: int | None = None,
) -> Simulation:
    """Run the problem's `[simulation]` scenario, or seeded random requests if it has none.

    Instead, `requests` (a CSV log's path, or requests) or `trajectory` (a refuted verdict, its JSON or its
    certificate, or a path to those) is replayed. `outside` is as for `Controller`. `trace` is a CSV file
    to write. The run takes up to three quarters of `time_limit`, and the search for the bound the rest.

    A request at most `tolerance` outside the advertised set is taken as rounded: it is moved onto the set,
    and counted in `rounding`. The default is 1e-5 of the width of all requests, or 0 under "accept".

    The `log_` arguments say how to read the log, as those of `load` do for a table. Its time stamps must
    agree with the problem's `period`, unless `log_columns` holds `"time=none"`.

    With a `kernel`, the steps are the pixels of an image of this `width`, or else of the one-tap loop.
    """
    for replayed in (requests, trajectory):
        note_input(replayed)  # it is read only once the trace is open
    loaded = as_read_by("simulate", load(problem))
    scenario = read_scenario(loaded)
    deadline = Deadline(time_limit)
    if requests is not None and trajectory is not None:
        raise InputError("give requests or a trajectory, not both")
    if isinstance(requests, str | os.PathLike) and suffix(requests) == ".json":
        requests, trajectory = None, requests
    stated = {
        "columns": log_columns,
        "separator": log_separator,
        "decimal": log_decimal,
        "header": log_header,
    }
    reading = reading_from(stated, "log_", of_log=True)
    if reading.stated and not isinstance(requests, str | os.PathLike):
        raise InputError(f"log_{reading.stated[0]}: it says how to read a log's file, but none is given")
    if seed is not None and (requests is not None or trajectory is not None):
        raise InputError("seed: a replay has nothing random")
    if outside != "raise" and requests is None:
        raise InputError("outside: only a log of requests can leave the advertised set")
    if tolerance is not None and requests is None:
        raise InputError("tolerance: only a log of requests is rounded")
    if width is not None and trajectory is not None:
        raise InputError("width: a refutation is replayed as it was written")
    if width is not None or trajectory is not None:
        scenario = scenario.with_width(None if width is None else whole(width, "width", 1))
    scenario = replace(
        scenario,
        steps=scenario.steps if steps is None else whole(steps, "steps", 1),
        seed=scenario.seed if seed is None else whole(seed, "seed", 0),
    )
    if requests is None and trajectory is None:
        if scenario.grid:
            require_extra("pandapower", "grid", "a simulation with a grid")
        source = "loop" if any(resource.cost for resource in scenario.resources) else "random"
        ticks = closed_loop(scenario)
    else:
        scenario = replace(scenario, resources=scenario.resources[:1], grid=None)
        if requests is not None:
            tolerance = rounding_tolerance(loaded, tolerance, outside)
            logged = _logged(scenario, requests, outside, tolerance, reading)
            source, ticks = "requests", islice(logged, None if steps is None else scenario.steps)
        elif steps is not None:
            raise InputError("steps: a trajectory is replayed whole")
        else:
            source, ticks = "trajectory", _replayed(loaded, trajectory)
    result = run(scenario, source, ticks, deadline.share(_RUN_SHARE), trace, progress)
    return _with_bounds(result, deadline)


def _certified(problem: Problem, time_limit: float | None) -> Bound:
    """The controller keeps every invariant set, so it is held against the best bound, with hulls or not."""
    return bound(
        replace(problem, convex=problem.convex or None),  # no need to find the least non-convex set
        time_limit=time_limit,
        progress=lambda _: None,  # with this the search runs in a worker, where Ctrl-C is safe
    )


def _with_bounds(result: Simulation, deadline: Deadline) -> Simulation:
    bounded = []
    for index, each in enumerate(result.resources):
        time_limit = deadline.share(1 / (len(result.resources) - index)).left
        found = _certified(each.resource.problem, time_limit)
        bounded.append(
            replace(each, bound_squared=found.bound_squared, unbounded=found.status == "unbounded")
        )
    result = replace(result, resources=tuple(bounded))
    if result.guaranteed and result.within_bound is False:
        raise InternalError("a run that kept every rule went past the certified bound")
    return result
