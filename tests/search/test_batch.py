"""The batched simplex method against HiGHS, and the exact solution of a basis."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from verify._geometry.linear import solve_sparse
from verify._geometry.vectors import rational
from verify._model.errors import InternalError
from verify._search.effort import Effort
from verify._search.numeric import programs
from verify._search.numeric.batch import Batch


@pytest.mark.parametrize("seed", range(6))
def test_programs_agree_with_highs(seed):
    """Small whole numbers make them degenerate, and some of them infeasible."""
    rng, n = np.random.default_rng(seed), 2 + seed
    own, limits = (
        rng.integers(-2, 3, (5, 3 * n, n)).astype(float),
        rng.integers(-1, 6, (5, 3 * n)).astype(float),
    )
    shared, shared_limits = (
        rng.integers(-2, 3, (6, 2)).astype(float),
        rng.integers(0, 5, (2, 6)).astype(float),
    )
    batch = Batch(np.full(n, 50.0), own, limits, shared, Effort())
    batch.share(shared_limits)
    objectives, blocks, sources = (
        rng.integers(-1, 2, (20, n)).astype(float),
        np.arange(20) % 5,
        np.arange(20) % 2,
    )
    found = batch.solve(objectives, blocks, sources)
    for i in range(20):
        rows = np.vstack([own[blocks[i]], np.pad(shared, ((0, 0), (0, n - 2)))])
        expected = linprog(
            -objectives[i], rows, [*limits[blocks[i]], *shared_limits[sources[i]]], bounds=(-50, 50)
        )
        assert (found.conflict[i] >= 0) == (expected.status == 2)
        if expected.status == 0:
            assert found.optimal[i] and found.values[i] == pytest.approx(-expected.fun, abs=1e-9)


def test_a_program_that_is_cut_off_still_bounds_its_maximum():
    angles = np.linspace(0, 6.2, 40)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    batch = Batch(np.full(2, 100.0), circle[None], np.ones((1, 40)), np.zeros((0, 2)), Effort())
    first = np.zeros(1, np.intp)
    early = batch.solve(np.array([[0.6, 0.8]]), first, first, cutoffs=np.array([50.0]))
    whole = batch.solve(np.array([[0.6, 0.8]]), first, first, early.bases)
    assert not early.optimal[0] and whole.optimal[0]
    assert 1 <= whole.values[0] < 1.01 < early.values[0] <= 50


def test_sparse_systems():
    assert solve_sparse([({0: 2, 1: 1}, 1), ({1: 3, 2: 1}, 0), ({0: 1, 2: 1}, 2)]) == {
        0: rational(5, 7),
        1: rational(-3, 7),
        2: rational(9, 7),
    }
    assert solve_sparse([({0: 1, 1: 1}, 1), ({0: 2, 1: 2}, 3)]) is None


def test_a_basis_that_floats_take_for_feasible_is_refused_if_it_is_not():
    program = programs.Program()
    x = program.variables(1, signed=True)
    limits = np.array([rational(1), 1 - rational(1, 10**30)])
    program.require([(x, np.array([[rational(1)], [rational(1)]]))], limits)
    assert program.exact_solution(programs.Basis([0], [0]), 0) is None
    assert program.exact_solution(programs.Basis([0], [1]), 0)[0] == 1 - Fraction(1, 10**30)


def test_a_failure_of_highs_is_reported(monkeypatch):
    monkeypatch.setattr(programs, "_run", lambda _: programs.highspy.HighsStatus.kError)
    program = programs.Program()
    x = program.variables(1, signed=True)
    program.require([(x, np.ones((1, 1)))], np.ones(1))
    with pytest.raises(InternalError, match="HiGHS failed"):
        program.solver(Effort()).maximiser((x, np.ones(1)))


HOST = """
import highspy, numpy, verify

def host(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVars(1, numpy.zeros(1), numpy.ones(1))
    assert highs.run() == highspy.HighsStatus.kOk

def ours(**options):
    result = verify.bound({"sets": {"relay": [0, 1]}, "dwell": 10}, **options)
    assert result.status == "exact" and result.tight
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "calls", ["host(3); ours(); host(3); ours(time_limit=100)", "ours(); host(3); ours()"]
)
def test_a_host_may_use_highs_with_another_number_of_threads(calls):
    done = subprocess.run([sys.executable, "-c", HOST + calls], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
