"""Replays the image that refutes a bound under a kernel. The recorded setpoints break ties."""

from collections.abc import Iterator
from typing import Any

from .._control.device import Device
from .._formats.fields import entries, table
from .._formats.limits import COMPUTED
from .._geometry.vectors import add
from .._model.errors import InputError
from .._model.problem import Problem
from .._runs.stepping import Scan, Stepper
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
    rows, stepper = _rows(image, device), Stepper(problem)
    if problem.kernel is None:
        raise InputError("image: the problem has no kernel, by which error would spread over it")
    width = len(rows[0])
    used, plain = Scan(stepper, width), Scan(stepper, width)
    for pixel in (pixel for row in rows for pixel in row):
        last, plain_last = (stepper.last(scan.control, pixel.member.set) for scan in (used, plain))
        state = used.step(pixel.given)
        member = member_for(device, pixel, None, [(add(state.error, pixel.y), last)])
        without = plain.step(pixel.without_diffusion(device, member, plain_last))
        yield Tick([(pixel.taken(state), pixel.taken(without))], width=width)
