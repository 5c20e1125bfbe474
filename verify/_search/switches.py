"""Switches techniques off, so that the benchmark can measure what each is worth. Users have no need of it."""

import os

VARIABLE = "DRIFTPROOF_WITHOUT"
"""It holds names from `schedule.SWITCHES`, with commas between them."""


def switched_off() -> set[str]:
    return set(filter(None, os.environ.get(VARIABLE, "").split(",")))


def is_on(name: str) -> bool:
    return name not in switched_off()
