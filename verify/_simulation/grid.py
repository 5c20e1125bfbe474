"""AC power flow on the CIGRE low-voltage benchmark (Task Force C6.04.02), as pandapower models it.

The network is balanced and connected to the upstream grid, with constant loads and no storage. The gradient
of the cost of voltages uses the last flow's voltages, and sensitivities that are taken once at the start.
"""

from collections.abc import Sequence
from typing import Any

from .._control.inexact import Floats
from .._formats.fields import shown, suggestion
from .._model.errors import InputError
from .results import GridRun
from .scenario import MEGAWATTS, Grid, Scenario

_NUDGE = 1e-4  # MW or Mvar, for the voltages' sensitivities
# From one flow to the next only the powers change, so pandapower may keep the rest of its model.
_REUSE = {"bus_pq": True, "trafo": False, "gen": False}


class Feeder:
    """The benchmark with the resources connected. Positive power flows into the grid."""

    def __init__(self, scenario: Scenario, grid: Grid) -> None:
        import pandapower
        from pandapower.networks import create_cigre_network_lv

        self._net = create_cigre_network_lv()
        self._net.load["scaling"] = grid.load_scale
        self._unit, self._weight = MEGAWATTS[scenario.unit], grid.voltage_weight
        self._low_voltage = self._net.bus["vn_kv"].to_numpy() < 1
        buses = {name.removeprefix("Bus "): index for index, name in self._net.bus["name"].items()}
        for resource in scenario.resources:
            name = str(resource.bus).removeprefix("Bus ")
            if name not in buses:
                raise InputError(f"simulation: there is no bus {shown(name)}; {suggestion(name, buses)}")
            pandapower.create_sgen(self._net, buses[name], p_mw=0.0)
        count = len(scenario.resources)
        self._voltages = self._flow([0.0] * 2 * count)
        nudged = [[_NUDGE * (i == j) for j in range(2 * count)] for i in range(2 * count)]
        self._slopes = [(self._flow(power) - self._voltages) * (self._unit / _NUDGE) for power in nudged]
        self._steps, self._lowest, self._highest = 0, float("inf"), 0.0
        self._imported = self._lost = 0.0

    def _flow(self, power: Sequence[float]) -> Any:
        """The low-voltage buses' voltages, per unit, for P and Q of each resource in turn."""
        import pandapower

        self._net.sgen["p_mw"], self._net.sgen["q_mvar"] = power[0::2], power[1::2]
        try:
            pandapower.runpp(self._net, numba=False, recycle=_REUSE)
        except pandapower.LoadflowNotConverged:
            raise InputError(
                "simulation.grid: the power flow has no solution; the powers are too large"
            ) from None
        return self._net.res_bus["vm_pu"].to_numpy()[self._low_voltage]

    def apply(self, setpoints: Sequence[Floats]) -> None:
        net = self._net
        powers = [(*setpoint, 0.0)[:2] for setpoint in setpoints]  # Q is zero where it is not given
        self._voltages = self._flow([c * self._unit for power in powers for c in power])
        self._steps += 1
        self._lowest = min(self._lowest, float(self._voltages.min()))
        self._highest = max(self._highest, float(self._voltages.max()))
        self._imported += float(net.res_ext_grid["p_mw"].sum()) / self._unit
        self._lost += float(net.res_line["pl_mw"].sum() + net.res_trafo["pl_mw"].sum()) / self._unit

    def gradient(self, resource: int, axis: int) -> float:
        """Of voltage_weight·Σ(V − 1)², at the last power flow."""
        return 2 * self._weight * float((self._voltages - 1) @ self._slopes[2 * resource + axis])

    def summary(self) -> GridRun:
        return GridRun(self._lowest, self._highest, self._imported / self._steps, self._lost / self._steps)
