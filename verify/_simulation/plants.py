"""What surrounds a controller in a simulation: rooms, the sun, or chance picking the next set."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from random import Random
from typing import Any

from .._control.agents import HeaterAgent, PVAgent
from .._control.controller import Controller, Decision
from .._model.exact import Point, Vertices
from .._model.problem import Problem
from .._model.sets import Family, Heaters
from .scenario import Irradiance, Resource, Rooms

_PARAMETERS = 64


class Plant(ABC):
    @abstractmethod
    def advertised(self) -> Vertices: ...

    @abstractmethod
    def clip(self, request: Any) -> Point: ...

    @abstractmethod
    def step(self, request: Point) -> Decision:
        """Answer the request, and let one period pass."""


class Building(Plant):
    """Each room relaxes towards the outdoor temperature, plus `rise` while its heater runs."""

    def __init__(self, problem: Problem, rooms: Rooms, period: Fraction, diffusion: bool) -> None:
        lock = math.ceil(rooms.lock / period)
        self._agent = HeaterAgent(problem, lock_steps=lock, comfort=rooms.comfort, diffusion=diffusion)
        self._rooms = rooms
        self._shares = [-math.expm1(-period / constant) for constant in rooms.time_constant]
        self.temperatures = list(rooms.temperature)

    def advertised(self) -> Vertices:
        return self._agent.advertised(self.temperatures)

    def clip(self, request: Any) -> Point:
        return self._agent.clip(request, self.temperatures)

    def step(self, request: Point) -> Decision:
        decision = self._agent.step(request, self.temperatures)
        running = set(decision.on)
        for room, share in enumerate(self._shares):
            settled = self._rooms.outdoor[room] + self._rooms.rise[room] * (room in running)
            self.temperatures[room] += share * (settled - self.temperatures[room])
        return decision


class Solar(Plant):
    """The available power is a square wave that starts high."""

    def __init__(self, problem: Problem, wave: Irradiance, period: Fraction, diffusion: bool) -> None:
        self._agent = PVAgent(problem, diffusion=diffusion)
        self._wave, self._period = wave, period

    @property
    def _available(self) -> Fraction:
        phase = self._agent.controller.steps * self._period / self._wave.period % 1
        return self._wave.high if phase < self._wave.duty else self._wave.low

    def advertised(self) -> Vertices:
        return self._agent.advertised(self._available)

    def clip(self, request: Any) -> Point:
        return self._agent.clip(request, self._available)

    def step(self, request: Point) -> Decision:
        return self._agent.step(request, self._available)


class Chance(Plant):
    """The set, a family's parameter and the heaters' locks are drawn anew at every step."""

    def __init__(self, problem: Problem, chance: Random, diffusion: bool) -> None:
        self._controller = Controller(problem, diffusion=diffusion)
        self._problem, self._chance = problem, chance
        self._member = self._draw(tuple(problem.sets))

    def _draw(self, names: tuple[str | int, ...]) -> dict[str, Any]:
        name = self._chance.choice(names)
        feasible = self._problem.sets[name]
        if isinstance(feasible, Family):
            share = Fraction(self._chance.randint(0, _PARAMETERS), _PARAMETERS)
            return {"set": name, "parameter": feasible.low + share * (feasible.high - feasible.low)}
        if isinstance(feasible, Heaters):
            states = self._chance.choices(("off", "on", "free"), (1, 1, 2), k=len(feasible.powers))
            return {"set": name} | {k: [i for i, s in enumerate(states) if s == k] for k in ("on", "free")}
        return {"set": name}

    def advertised(self) -> Vertices:
        return self._controller.advertised(**self._member)

    def clip(self, request: Any) -> Point:
        return self._controller.clip(request, **self._member)

    def step(self, request: Point) -> Decision:
        decision = self._controller.step(request, **self._member)
        self._member = self._draw(self._problem.successors(decision.set))
        return decision


def plant_for(resource: Resource, period: Fraction | None, seed: str, diffusion: bool) -> Plant:
    if resource.rooms and period:
        return Building(resource.problem, resource.rooms, period, diffusion)
    if resource.irradiance and period:
        return Solar(resource.problem, resource.irradiance, period, diffusion)
    return Chance(resource.problem, Random(seed), diffusion)
