"""`sweep`."""

from collections.abc import Callable
from typing import Any

from .._formats.numbers import number
from .._formats.promises import read_promise
from .._model.errors import InputError
from .._runtime.deadline import Deadline
from .._runtime.inputs import sparing_inputs
from .._runtime.runner import Runner
from .._sweep import sweeping
from .._sweep.results import Sweep
from .._sweep.values import read_values
from .problems import load


@sparing_inputs
def sweep(
    problem: Any,
    vary: str | None = None,
    values: Any = None,
    *,
    drop: bool = False,
    bound: Any = None,
    tolerance: Any = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Sweep:
    """The worst-case error for each value of the key `vary`, or with `drop` without each setpoint.

    `values` is a list, or text such as "0.5,0.9" or the range "0.5:1"; `vary` may also be "carry=0.5:1".
    With `bound`, the result's `best` is the row that gives up least and is proved to keep it.
    It may carry a unit, as for `certify`.
    `time_limit` is for the whole sweep. With neither that nor a `tolerance`, a row stops at the relative
    gap 0.001, or after a few seconds' work if it has a bound.
    Without `jobs` or `scheduler`, each core gets a process.
    """
    if bool(drop) == (vary is not None or values is not None):
        raise InputError("a sweep either varies a key or drops setpoints: give one of vary and drop")
    loaded, gap = load(problem), None if tolerance is None else number(tolerance, "tolerance")
    if gap is not None and gap < 0:
        raise InputError("tolerance: it cannot be negative")
    promise = read_promise(loaded, bound)
    varied = None if drop else read_values(vary, values)
    if varied and varied.key.name == "kernel" and promise.typed_bound and promise.typed_bound.is_timed:
        raise InputError(f"bound: {promise.typed_bound} needs steps that take time, but a kernel has pixels")
    runner = Runner(sweeping.cores() if jobs is None and scheduler is None else jobs, scheduler)
    table = sweeping.RowSolver(promise, gap, runner, Deadline(time_limit), progress)
    return sweeping.vary(loaded, varied, table) if varied else sweeping.drop(loaded, table)
