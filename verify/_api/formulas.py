"""`derive`."""

from typing import Any

from .._runtime.worker import supervise
from .._symbolic.derivation import Derivation
from .._symbolic.expressions import ExpressionReader
from .._symbolic.topics import checked_values, derivations


def derive(topic: str, *, time_limit: float | None = None, **values: Any) -> Derivation:
    """Derive a bound and prove it for all parameter values; then put in `values`, if any.

    | topic | values |
    | discrete | `sets` (points, or lists of them) or `step` |
    | heaters | `powers` |
    | pv | `p_max`, `rated_power`, and one of `phi`, `tan_phi` and `power_factor` |
    | disc | `radius`, and any of `least_radius`, `p_max` and `carry` |
    | grid | `steps` |
    | average | `bound`, `count`, `initial` |

    A value is a number, a sympy expression, or text such as `"2*P"`. Symbols are positive.
    """
    given = checked_values(topic, values)
    results = [Derivation.unfinished(topic)]
    supervise(lambda: derivations(topic, given, ExpressionReader()), results.append, time_limit)
    return results[-1]
