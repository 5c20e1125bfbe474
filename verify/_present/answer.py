"""What an answer is made of, before it is laid out for a terminal, a page or a notebook."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from .._model.describing import assumptions, read
from .._model.problem import Problem

ROWS, COLUMNS = 24, 100
"""Of the screen that an answer is to fit."""

Tone = Literal["good", "bad", "open"]
_TONES: dict[str | None, Tone] = {
    **dict.fromkeys(("proved", "exact", "bracketed", "conforms"), "good"),
    **dict.fromkeys(("refuted", "unbounded", "deviates"), "bad"),
}


@dataclass(frozen=True)
class Hint:
    """Words that name a flag, and what a reader without a command line gets in their place."""

    words: str
    otherwise: str = ""


def hinted(sentence: str, hint: str) -> Hint:
    return Hint(f"{sentence}; {hint}", sentence)


class Phrases(tuple[str, ...]):
    """A text that is broken between its phrases rather than inside one."""


class Verbatim(str):
    """A line that is copied or searched for, and so is never broken."""


Text = str | Hint | Phrases


@dataclass(frozen=True)
class Labelled:
    label: str
    text: Text
    column: int = 0
    """Where the text begins, so that it lines up with those above and below."""


class Indented:
    def __init__(self, parts: Iterable["Part"]) -> None:
        self.parts = tuple(parts)


@dataclass(frozen=True)
class Tabular:
    """A column whose cells are all empty is left out."""

    heading: Sequence[str]
    rows: Sequence[Sequence[str]]
    gap: int = 2
    widths: Sequence[int] = ()
    """The least of the first columns."""
    remarks: Sequence[Sequence[str]] = ()
    """For each row, the lines below it."""
    in_words: Sequence["Part"] = ()
    """What a terminal shows in its place, to save rows."""


@dataclass(frozen=True)
class Shrinkable:
    """Parts that are shown whole if they fit, or else in the first shorter form that does, or in the last."""

    whole: Callable[[], Iterable["Part"]]
    """It may be very long, so no more of it is worded than can be shown."""
    shorter: Sequence[Sequence["Part"]]
    most: int = ROWS
    """In rows. More would tell the reader nothing, even where they fit."""
    gives_way: bool = False
    """Whether it gets only the rows that the rest leaves of the screen. At most one in an answer does."""


Part = Text | Labelled | Indented | Tabular | Shrinkable


@dataclass(frozen=True)
class Answer:
    headline: str
    tone: Tone
    parts: Sequence[Part]
    problem: Problem | None = None
    """If there is one, the answer says what was read and what is assumed."""
    assumes: Sequence[str] = ()
    """In place of the problem's own assumptions."""

    @classmethod
    def of(
        cls,
        outcome: str | None,
        parts: Iterable[Part],
        problem: Problem | None = None,
        assumes: Sequence[str] = (),
    ) -> "Answer":
        """The first part is the headline. `outcome` is a verdict or a status."""
        headline, *rest = parts
        assert isinstance(headline, str)
        return cls(headline, _TONES.get(outcome, "open"), rest, problem, assumes)

    def context(self, *, whole: bool = False) -> dict[str, Sequence[str]]:
        """The sentences on what was read and on what is assumed, by their label."""
        if self.problem is None:
            return {}
        return {
            "read:": read(self.problem, whole=whole),
            "assumes:": self.assumes or assumptions(self.problem),
        }
