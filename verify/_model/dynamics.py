"""How the error evolves from step to step, as plain data.

Four modules give this value its meaning, each on its own so that they can be held against each other: one
in the search, one in z3's encoding, one in the controller and one in the checker. docs/method.md names them.
All other code asks the properties below.
"""

from dataclasses import dataclass
from typing import Literal

Prediction = Literal["perfect", "persistent"]


@dataclass(frozen=True)
class Dynamics:
    prediction: Prediction = "perfect"
    """Whether a request is made for the set in force, or for the set of the step before."""

    @property
    def state_is_error(self) -> bool:
        """Whether invariant sets hold the error e. If not, they hold z = e + x."""
        return self.prediction == "perfect"
