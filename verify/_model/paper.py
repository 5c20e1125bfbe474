"""The one refusal of all that speaks only of the paper's dynamics."""

from .errors import InputError
from .problem import Problem


def require_paper_dynamics(problem: Problem, subject: str) -> None:
    """Refuse each key of the deployed loop by name. `subject` has its verb: "the conjecture is"."""
    if keys := problem.dynamics.keys:
        these = "this key" if len(keys) == 1 else "these keys"
        raise InputError(
            f"{', '.join(keys)}: {subject} about the paper's dynamics; leave {these} out, or use bound"
        )
