"""Linear systems that are too large for the dense solver."""

import numpy as np
import pytest
import scipy.sparse.linalg

from verify._search.numeric.sparse import fixed_point

SIZE = 500
NEXT = (np.arange(SIZE)[:, None] + 1) % SIZE


@pytest.mark.parametrize("leak", [2.0**-4, 2.0**-27])
def test_a_slow_cycle_is_solved_as_if_there_were_no_discount(leak):
    weights = np.ones((SIZE, 1))
    weights[0] -= leak
    assert fixed_point(NEXT, weights, np.ones(SIZE))[1] == pytest.approx(SIZE / leak, rel=1e-7)


def test_superlu_never_gets_a_singular_matrix(monkeypatch):
    """It then reads outside its arrays, and may or may not crash."""
    ranks, factor = [], scipy.sparse.linalg.splu

    def watched(matrix):
        ranks.append(np.linalg.matrix_rank(matrix.toarray(), tol=1e-15))
        return factor(matrix)

    monkeypatch.setattr(scipy.sparse.linalg, "splu", watched)
    columns, weights = NEXT.copy(), np.full((SIZE, 1), 0.5)
    columns[7], weights[7] = 7, 1
    gains = fixed_point(columns, weights, np.ones(SIZE))
    assert ranks == [SIZE]
    assert gains[7] < 0 and gains[8] == pytest.approx(2)


def test_weights_that_are_not_finite_give_no_solution():
    assert np.isnan(fixed_point(NEXT, np.full((SIZE, 1), np.inf), np.ones(SIZE))).all()
