"""The errors along a run, thinned to what a picture can show."""

from ..._geometry.vectors import to_point, to_vector
from ..._model.exact import Point
from ..._model.problem import Problem
from ..._model.trajectory import Trajectory
from ..._runs.leaping import evenly_spaced
from ..._runs.replaying import first_passes
from ..._runs.stepping import Stepper

_PATH_POINTS = 2000
"""About this many errors of a long run are drawn."""

Path = tuple[tuple[int, Point], ...]
"""Errors, each with the number of steps that led to it."""


def path_of(trajectory: Trajectory, problem: Problem) -> Path:
    """Every error of a short run, and a sample of a long one."""
    path, length = [(0, trajectory.start)], trajectory.length
    for first, repeat in first_passes(Stepper(problem), to_vector(trajectory.start), trajectory.blocks):
        steps_before = path[-1][0]
        for passes in evenly_spaced(repeat, repeat * _PATH_POINTS // length):
            errors = (to_point(state.error) for state in first.later(passes, rounded=True))
            path += enumerate(errors, start=steps_before + passes * len(first.states) + 1)
    return tuple(path)
