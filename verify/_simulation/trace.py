"""A simulation's steps as rows of a table, for spreadsheets."""

from .._control.inexact import floats
from .._formats.output import safe_cell
from .._model.exact import text
from .record import Tick
from .scenario import Scenario

_QUANTITIES = ("requested", "implemented", "error")


def header(scenario: Scenario) -> list[str]:
    cells = ["step", "time_s"] if scenario.period else ["step"]
    for resource in scenario.resources:
        prefix = f"{resource.name}_" if len(scenario.resources) > 1 else ""
        dimension = resource.problem.dimension
        axes = [f"_{axis + 1}" for axis in range(dimension)] if dimension > 1 else [""]
        names = [f"{name}{axis}{run}" for run in ("", "_without") for name in _QUANTITIES for axis in axes]
        cells += [safe_cell(prefix + name) for name in ("set", *names)]
    return cells


def row(scenario: Scenario, step: int, tick: Tick) -> list[str | float]:
    """Steps count from 1, and the time is that of the step's start."""
    cells: list[str | float] = [text(step)]
    if scenario.period:
        cells += floats([(step - 1) * scenario.period])
    for pair in tick.taken:
        cells.append(safe_cell(str(pair[0].set)))
        for taken in pair:
            cells += floats((*taken.request, *taken.setpoint, *taken.error))
    return cells
