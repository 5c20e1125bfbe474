"""Exact polyhedra, cells and unions, degenerate ones above all."""

import signal
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from verify._geometry.metric import voronoi_cell
from verify._geometry.polyhedron import Polyhedron, corners
from verify._geometry.programs import ExactProgram
from verify._geometry.unions import covered, outline, simplified
from verify._geometry.vectors import add, to_vector
from verify._model.exact import root_decimal, root_float, root_text, text


def hull(*points):
    return Polyhedron.hull(map(to_vector, points))


def box(x0, y0, x1, y1):
    return hull((x0, y0), (x1, y0), (x0, y1), (x1, y1))


def test_flat_sets_keep_their_dimension():
    segment = hull((0, 0, 0), (1, 1, 1), (2, 2, 2))
    assert (segment.affine_dim, segment.vertices) == (1, ((0, 0, 0), (2, 2, 2)))
    assert segment.in_relative_interior((1, 1, 1)) and not segment.in_relative_interior((2, 2, 2))
    assert to_vector((1, 1, Fraction(10**13 + 1, 10**13))) not in segment
    assert (segment & hull((5, 5, 5))).affine_dim == -1


def test_cells_stay_unbounded():
    sites = [(10, 10), (10, -10), (-10, 10), (-10, -10), (0, 0)]
    assert voronoi_cell((0, 0), sites).vertices == ((-10, 0), (0, -10), (0, 10), (10, 0))
    assert voronoi_cell((10, 10), sites).rays == ((0, 1), (1, 0))
    assert voronoi_cell((0, 0), [(0, 0)]).constraints == ()
    assert (10**30, 0) in voronoi_cell((0, 0), [(0, -1), (0, 0), (0, 1)])


points3 = st.lists(st.tuples(*[st.integers(-9, 9)] * 3), min_size=1, max_size=25)


@given(points3, points3)
def test_sum_is_the_hull_of_all_sums(a, b):
    assert (hull(*a) + hull(*b)).vertices == hull(*(add(p, q) for p in a for q in b)).vertices


def test_large_sum_is_sifted_without_loss():
    dome = [(x, y, 20 - x * x - y * y) for x in range(-2, 3) for y in range(-2, 3)]
    tilted = [(z, x, y) for x, y, z in dome]
    assert (hull(*dome) + hull(*tilted)).vertices == hull(*(add(p, q) for p in dome for q in tilted)).vertices


@given(points3)
def test_inner_point_is_inside(points):
    assert hull(*points).in_relative_interior(hull(*points).inner_point())


@given(points3)
def test_shadow_is_the_projection(points):
    assert (
        ExactProgram(3, hull(*points).constraints).inner_projection(2, 100).vertices
        == hull(*points).project(2).vertices
    )


def test_covering_sees_a_hole_that_no_vertex_shows():
    frame = [box(0, 0, 3, 1), box(0, 2, 3, 3), box(0, 0, 1, 3), box(2, 0, 3, 3)]
    assert not covered(box(0, 0, 3, 3), frame)
    assert not covered(box(0, 0, 3, 3), [*frame, hull((1, 1), (2, 2))])
    assert covered(box(0, 0, 3, 3), [*frame, box(1, 1, 2, 2)])
    assert covered(hull((0, 1), (3, 1)), [*frame[2:], box(1, 0, 2, 1)])
    assert outline(frame) is None


def test_outline_and_simplification():
    parts = [box(0, 0, 1, 1), box(1, 0, 3, 1), box(1, 0, 2, 2)]
    assert outline(parts) == ((0, 0), (3, 0), (3, 1), (2, 1), (2, 2), (1, 2), (1, 1), (0, 1))
    assert [corners(piece) for piece in simplified(parts)] == [corners(box(0, 0, 3, 1)), corners(parts[2])]
    assert outline([box(0, 0, 1, 1), box(1, 1, 2, 2)]) is None
    assert outline([box(0, 0, 1, 1), box(2, 0, 3, 1)]) is None


@pytest.mark.parametrize("square", ["0", "2", "85/4", "49/4", "1/10", "1e-27", "3e26", "1e-700"])
def test_roots_round_to_the_safe_side(square):
    square = Fraction(square)
    low, high = (Fraction(root_decimal(square, up=up)) for up in (False, True))
    assert low**2 <= square <= high**2 <= square * (1 + Fraction(1, 10**8))
    assert Fraction(root_float(square)) ** 2 >= square


def test_numbers_print_at_any_length():
    assert (root_text(Fraction(49, 4)), root_text(Fraction(85, 4))) == ("7/2", "sqrt(85/4)")
    assert text(Fraction(-(10**5000), 3)) == "-1" + "0" * 5000 + "/3"
    assert root_float(Fraction(49, 4)) == 3.5


def test_loading_ppl_leaves_signals_and_rounding_alone():
    script = (
        "import os, signal, verify._geometry.polyhedron\n"
        "assert float('0.3').hex() == '0x1.3333333333333p-2'\n"
        "os.kill(os.getpid(), signal.SIGHUP)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGHUP
