"""A result as the command line prints it."""

from verify._present.answers.choosing import answer_of
from verify._present.terminal import Terminal


def printed(result, *, full=False):
    return Terminal(full).lines(answer_of(result))
