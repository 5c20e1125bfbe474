"""What surrounds a controller in a simulation: rooms, the sun, or chance picking the next set."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from random import Random
from typing import Any

from .._control.agents import HeaterAgent, PVAgent
from .._control.controller import Controller, Decision
from .._model.errors import InputError
from .._model.exact import Point, Vertices
from .._model.problem import Name, Problem
from .members import random_member
from .scenario import Irradiance, Resource, Rooms


class Plant(ABC):
    dead_end: Name | None = None
    """The set of the last step, if the transitions let none follow it."""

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


class RandomPlant(Plant):
    """The set and its member are drawn anew at every step."""

    def __init__(self, problem: Problem, chance: Random, diffusion: bool, width: int | None = None) -> None:
        self._controller = Controller(problem, diffusion=diffusion, width=width)
        self._problem, self._chance = problem, chance
        self._member = self._draw(tuple(problem.sets))

    def _draw(self, names: tuple[Name, ...]) -> dict[str, Any]:
        name = self._chance.choice(names)
        return {"set": name, **random_member(self._problem.sets[name], self._chance)}

    def advertised(self) -> Vertices:
        return self._controller.advertised(**self._member)

    def clip(self, request: Any) -> Point:
        return self._controller.clip(request, **self._member)

    def step(self, request: Point) -> Decision:
        decision = self._controller.step(request, **self._member)
        if successors := self._problem.successors(decision.set):
            self._member = self._draw(successors)
        else:
            self.dead_end = decision.set
        return decision


def plant_for(resource: Resource, period: Fraction | None, seed: str, diffusion: bool) -> Plant:
    if resource.width and (resource.rooms or resource.irradiance):
        raise InputError("width: the pixels of an image have no rooms or irradiance")
    if resource.rooms and period:
        return Building(resource.problem, resource.rooms, period, diffusion)
    if resource.irradiance and period:
        return Solar(resource.problem, resource.irradiance, period, diffusion)
    return RandomPlant(resource.problem, Random(seed), diffusion, resource.width)
