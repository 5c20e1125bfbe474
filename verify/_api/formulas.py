"""`derive`."""

from typing import Any

from .._evidence import deriving
from .._symbolic.derivation import Derivation


def derive(topic: str, *, time_limit: float | None = None, **values: Any) -> Derivation:
    """Derive a bound and prove it for all parameter values; then put in `values`, if any.

    | topic | values |
    | discrete | `sets` (points, or lists of them) or `step` |
    | heaters | `powers` |
    | pv | `p_max`, `rated_power`, and one of `phi`, `tan_phi` and `power_factor` |
    | grid | `steps` |
    | average | `bound`, `count`, `initial` |

    A value is a number, a sympy expression, or text such as `"2*P"`. Symbols are positive.
    """
    return deriving.derive(topic, time_limit=time_limit, **values)
