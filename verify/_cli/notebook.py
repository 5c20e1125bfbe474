"""A result in a notebook: the words of the command line, and its picture."""

from collections.abc import Iterable

from .._claims.conditions import Conditions
from .._claims.report import ProofRun
from .._conjecture.results import Conjecture, Search
from .._model.results import Bound, Iteration, Verdict
from .._present.markup import element, picture, preformatted
from .._simulation.results import Simulation
from .._smt.verdicts import SetVerdict
from .._sweep.results import Sweep
from .common import printable
from .conditions import conditions_lines
from .conjecture_wording import conjecture_lines, search_lines
from .context import with_context
from .iterate import diagnosis_lines
from .simulation_wording import simulation_lines
from .sweep_wording import sweep_lines
from .wording import bound_lines, iteration_lines, verdict_lines


def _lines(result: object) -> Iterable[str]:
    match result:
        case Bound():
            return bound_lines(result)
        case Verdict():
            return verdict_lines(result)
        case SetVerdict():
            return with_context(result.lines(), result.problem)
        case Iteration():
            return iteration_lines(result, diagnosis_lines(result.diagnosis) if result.diagnosis else ())
        case Sweep():
            return sweep_lines(result)
        case Simulation():
            return simulation_lines(result)
        case Conditions():
            return conditions_lines(result)
        case Conjecture():
            lines = conjecture_lines(result)
            return with_context(lines, result.problem) if result.problem else lines
        case Search():
            return search_lines(result)
        case ProofRun():
            return result.lines()
    raise TypeError(f"a {type(result).__name__} has no words")


def text_of(result: object) -> str:
    return "\n".join(map(printable, _lines(result)))


def html_of(result: object, png: bytes | None) -> str:
    # The classes keep MathJax from taking what lies between two $ in a name for a formula.
    words = preformatted([text_of(result)], class_="tex2jax_ignore mathjax_ignore")
    return element("div", words, *([picture(png, "The picture of this result")] if png else []))
