"""The paper's two-level loop: a central controller sends requests, and the resources answer."""

from collections.abc import Iterator
from fractions import Fraction
from random import Random

from .._control.controller import Decision
from .._control.inexact import Floats, floats
from .._control.loop import StepTaken
from .._geometry.vectors import sub, to_vector
from .._model.exact import Point, Vertices, dot
from .grid import Feeder
from .plants import plant_for
from .record import Tick
from .scenario import Cost, Scenario

_SHARES = 1000  # a random request mixes corners in whole thousandths, which keeps its numbers short


def _random_request(corners: Vertices, chance: Random) -> Point:
    """A mixture of a few corners, so that corners, edges and the inside all come up."""
    chosen = chance.choices(corners, k=chance.randint(1, len(corners[0]) + 1))
    cuts = sorted(chance.randint(0, _SHARES) for _ in chosen[1:])
    shares = [Fraction(high - low, _SHARES) for low, high in zip([0, *cuts], [*cuts, _SHARES], strict=True)]
    return tuple(dot(shares, axis) for axis in zip(*chosen, strict=True))


def _taken(made: Decision) -> StepTaken:
    x, y, error, aside = map(to_vector, (made.request, made.setpoint, made.error, made.set_aside))
    return StepTaken(
        made.set,
        x,
        y,
        sub(error, aside),
        aside,
        made.held,
        made.clamped,
        made.on,
        made.violation,
        made.either,
        tuple(map(to_vector, made.shares)),
    )


class _ClosedLoop:
    """One run of a scenario.

    A resource with a cost is asked for a gradient step from what it last implemented, projected on what it
    advertises. Any other gets random requests. Under `rounding`, both go to the nearest allowed multiple.
    """

    def __init__(self, scenario: Scenario, *, diffusion: bool) -> None:
        self._resources = scenario.resources
        self._chance = Random(scenario.seed)
        self._implemented: list[Floats] = [(0.0,) * r.problem.dimension for r in scenario.resources]
        self.plants = [
            plant_for(resource, scenario.period, f"{scenario.seed} {index}", diffusion)
            for index, resource in enumerate(scenario.resources)
        ]
        self.network = Feeder(scenario, scenario.grid) if scenario.grid else None

    def _gradient_step(self, index: int, cost: Cost) -> list[float]:
        request = []
        for axis, y in enumerate(self._implemented[index]):
            slope = 2 * cost.weight[axis] * (y - cost.target[axis]) - cost.reward[axis]
            if self.network:
                slope += self.network.gradient(index, axis)
            request.append(y - self._resources[index].step_size * slope)
        return request

    def step(self) -> list[StepTaken]:
        decisions = []
        for index, (resource, plant) in enumerate(zip(self._resources, self.plants, strict=True)):
            if resource.cost:
                request = plant.clip(self._gradient_step(index, resource.cost))
            else:
                request = _random_request(plant.advertised(), self._chance)
                if resource.problem.rounding:
                    request = plant.clip(request)
            decisions.append(plant.step(request))
        self._implemented = [floats(decision.setpoint) for decision in decisions]
        if self.network:
            self.network.apply(self._implemented)
        return list(map(_taken, decisions))


def closed_loop(scenario: Scenario) -> Iterator[Tick]:
    diffused, plain = _ClosedLoop(scenario, diffusion=True), _ClosedLoop(scenario, diffusion=False)
    for _ in range(scenario.steps):
        taken = list(zip(diffused.step(), plain.step(), strict=True))
        grid = None
        if diffused.network and plain.network:
            grid = diffused.network.summary(), plain.network.summary()
        dead_ends = [plant.dead_end for plant in diffused.plants if plant.dead_end is not None]
        note = f"the run ends here, since no set may follow set {dead_ends[0]!r}" if dead_ends else None
        yield Tick(taken, grid=grid, note=note)
        if dead_ends:
            return
