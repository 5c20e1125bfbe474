"""A result as the command line prints it, and the names of its regions."""

from verify._model.modes import HeldPart, ModeName
from verify._present.answers.choosing import answer_of
from verify._present.terminal import Terminal


def printed(result, *, full=False):
    return Terminal(full).lines(answer_of(result))


def mode_name(name, setpoint, steps):
    """In a list of points, whose labels need no index and no dwell."""
    return ModeName(name, setpoint and HeldPart((setpoint,), place=0, dwell=0), steps)
