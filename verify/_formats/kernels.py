"""Reads `kernel`: the weights by which an image spreads an error, by name or as rows."""

import re
from collections.abc import Set
from fractions import Fraction
from typing import Any

from .._model.dynamics import Matrix
from .._model.errors import InputError
from .._model.kernels import KERNELS
from .._model.words import short_number
from .fields import entries, is_list, shown, suggestion
from .limits import KERNEL_SIDE
from .numbers import numbers


def _named(written: str) -> Matrix:
    name = re.sub(r"[\s,_\u2010-\u2014-]+", "-", written.strip().casefold())
    if name not in KERNELS:
        raise InputError(f"kernel: there is no kernel {shown(written)}; {suggestion(name, KERNELS)}")
    return KERNELS[name]


def _rows(value: Any) -> Matrix:
    if isinstance(value, Set) or not is_list(value):
        raise InputError(f"kernel: expected a name or rows of weights, found {shown(value)}")
    written = entries(value, "kernel", "rows", limit=KERNEL_SIDE)
    rows = tuple(numbers(row, f"kernel[{i}]", "weights", KERNEL_SIDE) for i, row in enumerate(written))
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"kernel[{i}]: this row has {len(row)} weights, but the first has {len(rows[0])}; "
                "fill the rows with zeros"
            )
        for j, weight in enumerate(row):
            if weight < 0:
                raise InputError(f"kernel[{i}][{j}]: a weight cannot be negative")
    return rows


def read_kernel(value: Any) -> Matrix:
    if isinstance(value, str):
        return _named(value)
    rows = _rows(value)
    total = sum((weight for row in rows for weight in row), Fraction(0))
    if total > 1:
        whole = all(weight.denominator == 1 for row in rows for weight in row)
        hint = '; write each over its divisor, as in "7/16"' if whole else ""
        raise InputError(f"kernel: the weights sum to {short_number(total)}, which exceeds 1{hint}")
    if total == 0:
        raise InputError("kernel: every weight is zero, so no error is spread and the pixel has no place")
    if rows[0][0]:
        raise InputError("kernel[0][0]: the pixel itself is the last zero before the first weight; add one")
    return rows
