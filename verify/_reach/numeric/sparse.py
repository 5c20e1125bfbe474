"""Linear systems x = W·x + b whose weights W are sparse and not negative."""

import numpy as np

from .batch import Floats, Indices

_DENSE_SIZE = 400
"""Up to this many unknowns, dense solves are quicker than loading SciPy for sparse ones."""
_DISCOUNT = 1e-13
"""If the system is singular, this makes a cycle that neither gains nor loses show as one that gains."""


def fixed_point(columns: Indices, weights: Floats, constants: Floats, *, transposed: bool = False) -> Floats:
    """Row i of W has weights[i] in columns[i]. The result is NaN if the system has no one solution."""
    size = len(columns)
    rows, places = np.nonzero(weights)
    entries, columns = weights[rows, places], columns[rows, places]
    if transposed:
        rows, columns = columns, rows
    for diagonal in (1, 1 - _DISCOUNT):
        try:
            if size <= _DENSE_SIZE:
                matrix = np.eye(size) * diagonal
                np.subtract.at(matrix, (rows, columns), entries)
                return np.asarray(np.linalg.solve(matrix, constants), dtype=float)
            from scipy.sparse import csc_array
            from scipy.sparse.linalg import splu

            each = np.arange(size)
            positions = (
                np.concatenate([rows, each]).astype(np.int32),
                np.concatenate([columns, each]).astype(np.int32),
            )
            sparse = csc_array((np.concatenate([-entries, np.full(size, diagonal)]), positions), (size, size))
            return np.asarray(splu(sparse).solve(constants))
        except (np.linalg.LinAlgError, RuntimeError):  # how the two libraries say "singular"
            continue
    return np.full(constants.shape, np.nan)
