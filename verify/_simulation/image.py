"""Replays the image that refutes a bound under a kernel. The recorded setpoints break ties."""

from collections import deque
from collections.abc import Iterator
from typing import Any

from .._control.controller import Decision
from .._control.device import Device
from .._formats.fields import entries, table
from .._formats.limits import COMPUTED
from .._geometry.vectors import Vector, sub, to_point
from .._model.errors import InputError
from .._model.problem import Problem
from .record import Tick
from .recorded import Recorded, member_for, read_step


def _rows(image: Any, device: Device) -> list[list[Recorded]]:
    """A certificate may list the distinct `pixels` once, and give indices in the rows."""
    given = table(image, "image")
    listed = (
        entries(given["pixels"], "image.pixels", "pixels", limit=COMPUTED.values) if "pixels" in given else []
    )

    def pixel(value: Any, place: str) -> Recorded:
        is_index = type(value) is int and 0 <= value < len(listed)
        return read_step(listed[value] if is_index else value, place, device)

    rows: list[list[Recorded]] = []
    for i, row in enumerate(entries(given.get("rows"), "image.rows", "rows", limit=COMPUTED.values)):
        place = f"image.rows[{i}]"
        cells = entries(row, place, "pixels", limit=COMPUTED.values)
        if rows and len(cells) != len(rows[0]):
            raise InputError(
                f"{place}: expected {len(rows[0]):,} pixels as in the first row, found {len(cells):,}"
            )
        rows.append([pixel(cell, f"{place}[{j}]") for j, cell in enumerate(cells)])
    return rows


def replay_image(problem: Problem, image: Any) -> Iterator[Tick]:
    device = Device(problem)
    rules, rows = device.rules, _rows(image, device)
    raster = rules.raster(len(rows[0]))
    if raster is None:
        raise InputError("image: the problem has no kernel, by which error would spread over it")
    used: deque[Vector] = deque(maxlen=raster.memory)
    plain: deque[Vector] = deque(maxlen=raster.memory)

    def dithered(earlier: deque[Vector], step: int, pixel: Recorded, y: Vector) -> tuple[Vector, Decision]:
        incoming = raster.incoming(earlier, step, problem.dimension)
        z = rules.target(rules.clamp_error(incoming), pixel.x)
        earlier.append(sub(z, y))
        setpoint, error, x, aside = map(to_point, (y, earlier[-1], pixel.x, device.origin))
        clamped = bool(rules.clamping(incoming, pixel.x))
        return z, Decision(setpoint, error, x, pixel.member.set, aside, clamped=clamped)

    for step, pixel in enumerate(pixel for row in rows for pixel in row):
        z, with_diffusion = dithered(used, step, pixel, pixel.y)
        member = member_for(device, pixel, None, [z])
        _, without = dithered(plain, step, pixel, member.shape.nearest(pixel.x))
        yield Tick([(with_diffusion, without)], width=raster.width)
