"""Linear systems x = W·x + b whose weights W are sparse and not negative."""

import numpy as np

from .batch import Floats, Indices

_DENSE_SIZE = 400
"""Up to this many unknowns, dense solves are quicker than loading SciPy for sparse ones."""
_DISCOUNT = 2.0**-43
"""If the system is singular, this makes a cycle that neither gains nor loses show as one that gains."""
_REFINEMENTS = 4
"""Each cuts the discount's error by its product with the system's gain, which is a hundredth at worst."""


def fixed_point(columns: Indices, weights: Floats, constants: Floats, *, transposed: bool = False) -> Floats:
    """Row i of W has weights[i] in columns[i]. The result is NaN if floats find none."""
    rows, places = np.nonzero(weights)
    entries, columns = weights[rows, places], columns[rows, places]
    if transposed:
        rows, columns = columns, rows
    solve = _dense if len(constants) <= _DENSE_SIZE else _sparse
    found = solve(rows, columns, entries, constants) if np.isfinite(entries).all() else None
    return np.full(constants.shape, np.nan) if found is None else found


def _dense(rows: Indices, columns: Indices, entries: Floats, constants: Floats) -> Floats | None:
    for diagonal in (1, 1 - _DISCOUNT):
        matrix = np.eye(len(constants)) * diagonal
        np.subtract.at(matrix, (rows, columns), entries)
        try:
            return np.asarray(np.linalg.solve(matrix, constants), dtype=float)
        except np.linalg.LinAlgError:
            continue
    return None


def _sparse(rows: Indices, columns: Indices, entries: Floats, constants: Floats) -> Floats | None:
    """SuperLU can crash the process on a singular matrix, so it only ever gets the discounted one."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    size = len(constants)
    each = np.arange(size)
    positions = np.append(rows, each).astype(np.int32), np.append(columns, each).astype(np.int32)
    discounted = csc_array((np.append(-entries, np.full(size, 1 - _DISCOUNT)), positions), (size, size))
    try:
        factors = splu(discounted)
    except RuntimeError:  # its word for "singular"
        return None
    solution = factors.solve(constants)
    for _ in range(_REFINEMENTS):
        solution = factors.solve(constants - _DISCOUNT * solution)
    return np.asarray(solution)
