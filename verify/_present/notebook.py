"""How a result shows itself in Python: as plain text, as HTML and as a picture."""

from dataclasses import replace

from .._model.errors import InputError
from .._model.problem import Problem
from .._model.words import printable
from .._smt.verdicts import CounterexampleToInduction
from .answer import Indented, Labelled
from .answers.choosing import answer_of
from .answers.sets import step_parts
from .markup import element, marked_up, picture
from .terminal import Terminal

_PLAIN = Terminal(has_flags=False)


def text_of(result: object) -> str:
    return "\n".join(_PLAIN.lines(answer_of(result)))


def lines_of(result: object) -> list[str]:
    """Without what was read and what is assumed."""
    return _PLAIN.lines(replace(answer_of(result), problem=None))


def lines_of_step(step: CounterexampleToInduction, persistent: bool, problem: Problem | None) -> list[str]:
    return list(_PLAIN.laid_out([Indented(step_parts(step, persistent, problem))]))


def png_of(result: object) -> bytes | None:
    """None when the result has no picture."""
    from .plots.plots import png  # only a picture needs matplotlib

    try:
        return png(result)
    except InputError:
        return None


def html_of(result: object) -> str:
    answer, png = answer_of(result), png_of(result)
    context = (
        Labelled("" if index else label, sentence, len("assumes: "))
        for label, sentences in answer.context().items()
        for index, sentence in enumerate(sentences)
    )
    return element(
        "div",
        element("p", element("strong", printable(answer.headline))),
        *marked_up([Indented(context), *answer.parts]),
        *([picture(png, "The picture of this result")] if png else []),
        class_="tex2jax_ignore mathjax_ignore",  # or what lies between two $ in a name is taken for a formula
    )
