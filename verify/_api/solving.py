"""`bound` and `certify`."""

from collections.abc import Callable, Sequence
from typing import Any

from .._evidence import solving
from .._formats.promises import read_promise
from .._model.results import Bound, Verdict
from .._runtime.inputs import sparing_inputs
from .problems import load


@sparing_inputs
def bound(
    problem: Any,
    *,
    convex: bool | None = None,
    tolerance: Any = 1e-6,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Bound:
    """The worst-case error of a problem, or of anything that `load` takes, and its invariant set.

    Where the minimal set is out of reach, work stops once the upper bound is within the relative
    `tolerance` of the lower one. With `time_limit` or `progress` the work runs in a child process.
    """
    return solving.bound(
        load(problem), convex=convex, tolerance=tolerance, time_limit=time_limit, progress=progress
    )


@sparing_inputs
def certify(
    problem: Any,
    bound: Any = None,
    *,
    limits: Sequence[Any] | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Prove or refute that every run keeps ‖e‖ ≤ `bound`, each coordinate of e within `limits`, or both.

    The bound is a number or a string such as "sqrt(85/4)". Each limit is a pair (low, high), or one
    number L for (−L, L). Either may carry a unit, as "1 kWh" and "-1:2 kWh" do, which the problem's
    `unit` and `period` convert exactly.
    """
    loaded = load(problem)
    return solving.certify(
        loaded, read_promise(loaded, bound, limits), time_limit=time_limit, progress=progress
    )
