"""A simulation's steps as rows of a table, for spreadsheets."""

from .._control.inexact import floats
from .._control.loop import StepTaken
from .._formats.output import safe_cell
from .._model.exact import text
from .._model.problem import Problem
from .._model.sets import Sum
from .record import Tick
from .scenario import Scenario

_QUANTITIES = ("requested", "implemented", "error")


def _device_columns(problem: Problem) -> tuple[list[int], range]:
    """The devices that have an `either` in some sum, and all those that have a share."""
    sums = [feasible for feasible in problem.sets.values() if isinstance(feasible, Sum)]
    varying = sorted({index for own in sums for index in own.varying})
    return varying, range(max((len(own.devices) for own in sums), default=0))


def _device_cells(problem: Problem, taken: StepTaken) -> list[str | float]:
    """They are empty where the set of the step has no such device."""
    (varying, devices), feasible = _device_columns(problem), problem.sets[taken.set]
    either = dict(zip(feasible.varying, taken.either, strict=False)) if isinstance(feasible, Sum) else {}
    cells: list[str | float] = [str(either.get(index, "")) for index in varying]
    cells += [c for share in taken.shares for c in floats(share)]
    return cells + [""] * (problem.dimension * (len(devices) - len(taken.shares)))


def header(scenario: Scenario) -> list[str]:
    cells = ["step", "time_s"] if scenario.period else ["step"]
    for resource in scenario.resources:
        prefix = f"{resource.name}_" if len(scenario.resources) > 1 else ""
        dimension = resource.problem.dimension
        axes = [f"_{axis + 1}" for axis in range(dimension)] if dimension > 1 else [""]
        names = [f"{name}{axis}{run}" for run in ("", "_without") for name in _QUANTITIES for axis in axes]
        varying, devices = _device_columns(resource.problem)
        names += [*(f"either_{i}" for i in varying), *(f"share_{i}{axis}" for i in devices for axis in axes)]
        cells += [safe_cell(prefix + name) for name in ("set", *names)]
    return cells


def row(scenario: Scenario, step: int, tick: Tick) -> list[str | float]:
    """Steps count from 1, and the time is that of the step's start."""
    cells: list[str | float] = [text(step)]
    if scenario.period:
        cells += floats([(step - 1) * scenario.period])
    for resource, pair in zip(scenario.resources, tick.taken, strict=True):
        cells.append(safe_cell(str(pair[0].set)))
        for taken in pair:
            cells += floats((*taken.request, *taken.setpoint, *taken.error))
        cells += _device_cells(resource.problem, pair[0])
    return cells
