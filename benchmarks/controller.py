"""Times one step of the controller, and follows its memory and its numbers over a long run.

    python benchmarks/controller.py [--steps N] [--long-steps N]

Inputs are floats, as measurements are. Exits with 1 if a target is missed.
"""

import argparse
import math
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from random import Random

from verify import Controller, Decision, HeaterAgent, PVAgent

Steps = Iterator[Callable[[], Decision]]
"""Calls whose arguments are ready, so that only the controller is timed."""

_TARGET_MS = 1.0
_TARGET_GROWTH_MB = 1.0


def setpoints(chance: Random, dimension: int) -> Steps:
    """On a sphere, which is the worst case: every setpoint is a corner of the hull."""
    spokes = [[chance.gauss(0, 1) for _ in range(dimension)] for _ in range(100)]
    points = [[10 * c / math.hypot(*spoke) for c in spoke] for spoke in spokes]
    controller = Controller(points)
    while True:
        corners = chance.sample(points, 3)
        yield partial(
            controller.step, [0.5 * a + 0.3 * b + 0.19 * c for a, b, c in zip(*corners, strict=True)]
        )


def pv(chance: Random) -> Steps:
    agent = PVAgent({"prediction": "persistent", "sets": {"pv": {"pv": {"p_max": 20, "tan_phi": 0.75}}}})
    available = 20.0
    while True:
        power = available * chance.uniform(0.5, 1)
        available = chance.uniform(0, 20)
        yield partial(agent.step, (power, power * chance.uniform(-0.74, 0.74)), available)


def heaters(chance: Random, count: int, digits: int, lock_steps: int) -> Steps:
    """The rooms' order changes at every step, and now and then one leaves the comfort band."""
    powers = [round(chance.uniform(0.5, 4), digits) for _ in range(count)]
    agent = HeaterAgent({"sets": {"rooms": {"heaters": powers}}}, lock_steps=lock_steps)
    while True:
        temperatures = [chance.uniform(18.9, 23.1) for _ in powers]
        ends = agent.advertised(temperatures)
        request = agent.clip(chance.uniform(float(ends[0][0]), float(ends[-1][0])), temperatures)
        yield partial(agent.step, request, temperatures)


def slanted(chance: Random) -> Steps:
    """Flat triangles in space, so that every step projects on a slanted face."""
    triangles = [[[chance.randint(-9, 9) for _ in range(3)] for _ in range(3)] for _ in range(3)]
    sets = {str(index): {"polytope": triangle} for index, triangle in enumerate(triangles)}
    controller = Controller({"prediction": "persistent", "sets": sets})
    while True:
        name = chance.choice(list(sets))
        yield partial(controller.step, controller.clip([chance.uniform(-9, 9) for _ in range(3)], name), name)


def leaky(chance: Random, *, fixed: bool) -> Steps:
    """Requests with room are nudged. A fixed one cannot be, and needs an enclosure."""
    keys = {"carry": "15/16", "requests": [100] if fixed else [0, 255]}
    controller = Controller({"sets": {"greys": {"points": [0, 85, 170, 255]}}, **keys})
    while True:
        yield partial(controller.step, 100 if fixed else chance.uniform(0, 255))


def latency(name: str, steps: Steps, count: int, has_target: bool) -> bool:
    """The target is on the clock. Processor time leaves out the waits that a busy machine adds."""
    clock, processor = [], []
    for step in islice(steps, count):
        used, start = time.thread_time(), time.perf_counter()
        step()
        clock.append(1000 * (time.perf_counter() - start))
        processor.append(1000 * (time.thread_time() - used))
    high, high_used = (sorted(times)[math.ceil(0.99 * count) - 1] for times in (clock, processor))
    verdict = ("met" if high <= _TARGET_MS else "MISSED") if has_target else ""
    print(f"{name:46}{statistics.median(clock):9.3f}{high:9.3f}{high_used:16.3f}  {verdict}", flush=True)
    return high <= _TARGET_MS or not has_target


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def endurance(name: str, steps: Steps, count: int) -> bool:
    """Compares the first tenth of a run with the rest."""
    bits, peaks = [], []
    for length in (count // 10, count - count // 10):
        errors = (step().error for step in islice(steps, length))
        bits.append(max(c.denominator.bit_length() for error in errors for c in error))
        peaks.append(_peak_mb())
    met = peaks[1] - peaks[0] <= _TARGET_GROWTH_MB
    figures = f"{count:11,}{peaks[0]:8.1f}{peaks[1]:8.1f}{bits[0]:7}{bits[1]:7}"
    print(f"{name:22}{figures}  {'met' if met else 'MISSED'}", flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=10_000, help="timed steps of each case")
    parser.add_argument("--long-steps", type=int, default=1_000_000, help="steps of the longest run")
    arguments = parser.parse_args()
    count, longest = max(arguments.steps, 100), max(arguments.long_steps, 100)
    print(f"{'first tenth, then rest':22}{'steps':>11}{'peak MB':>16}{'error bits':>14}")
    met = [
        endurance("PV triangle", pv(Random(0)), longest),
        endurance("slanted triangles", slanted(Random(0)), longest // 10),
        endurance("a leak", leaky(Random(0), fixed=False), longest),
        endurance("a leak, fixed request", leaky(Random(0), fixed=True), longest // 10),
    ]
    print(f"\n{'one step, in ms':46}{'median':>9}{'99%':>9}{'99%, processor':>16}")
    met += [
        latency("100 setpoints in the plane", setpoints(Random(0), 2), count, True),
        latency("100 setpoints in space", setpoints(Random(0), 3), count, True),
        latency("PV triangle", pv(Random(0)), count, True),
        latency("20 heaters, powers to the watt", heaters(Random(0), 20, 3, 0), count, True),
        latency("20 heaters, powers to the watt, with locks", heaters(Random(0), 20, 3, 10), count, True),
        latency("20 heaters, powers with 17 digits", heaters(Random(0), 20, 17, 0), count, True),
        latency("4 greys with a leak", leaky(Random(0), fixed=False), count, True),
        latency("slanted triangles in space", slanted(Random(0)), count, False),
        latency("1,000 heaters, powers to 100 W", heaters(Random(0), 1000, 1, 0), count // 50, False),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
