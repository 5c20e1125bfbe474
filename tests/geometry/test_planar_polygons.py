"""The polygon arithmetic against PPL, on a grid so coarse that corners and edges keep coinciding."""

import random
from collections import Counter
from fractions import Fraction

import pytest
from replay import exact

from verify._geometry.planar.homogeneous import bounding_line, line_through, to_corner
from verify._geometry.planar.outlines import convex_pieces
from verify._geometry.planar.overlay import NotAPolygon, enclosed_by, enlarged, minkowski_sum, union
from verify._geometry.planar.polygon import Polygon, clipped, convex_hull
from verify._geometry.planar.tiling import convex_tiles
from verify._geometry.polyhedron import Polyhedron, corners
from verify._geometry.unions import covered, outline
from verify._geometry.vectors import to_point, to_vector


def polygon(*ring):
    return Polygon.through([to_corner(to_vector(point)) for point in ring])


def box(left, bottom, right, top):
    return polygon((left, bottom), (right, bottom), (right, top), (left, top))


def random_points(chance, count, reach):
    step = Fraction(1, chance.choice([1, 1, 2]))
    return [to_vector([chance.randint(-reach, reach) * step for _ in "xy"]) for _ in range(count)]


def random_polygon(chance):
    """The outline of a few triangles and boxes."""
    while True:
        pieces = []
        for _ in range(chance.randint(1, 4)):
            (x, y), (p, q), third = random_points(chance, 3, 4)
            pieces.append(Polyhedron.hull([(x, y), (p, q), *chance.choice([[third], [(x, q), (p, y)]])]))
        if ring := outline(pieces):
            return polygon(*ring)


def tiles(shape):
    return [Polyhedron.hull(tile.vertices) for tile in convex_tiles(shape)]


def same_set(pieces, others):
    return all(covered(p, others) for p in pieces) and all(covered(p, pieces) for p in others)


def area(ring):
    return sum(ring[i - 1][0] * y - x * ring[i - 1][1] for i, (x, y) in enumerate(ring)) / 2


def ring_or_none(operation, *arguments):
    try:
        result = operation(*arguments)
    except NotAPolygon:
        return None
    assert all(line == line_through(start, end) for line, start, end in result.edges())
    return result.vertices


def test_hulls_of_points_segments_and_polygons():
    chance = random.Random(1)
    for _ in range(100):
        points = random_points(chance, chance.randint(1, 7), 2)
        assert convex_hull(map(to_corner, points)).vertices == corners(Polyhedron.hull(points))


def test_outlines_are_simple_and_their_tiles_are_convex_and_do_not_overlap():
    chance = random.Random(5)
    for _ in range(100):
        shape = random_polygon(chance)
        assert all(tile.convex for tile in convex_tiles(shape))
        assert sum(area(tile.vertices) for tile in convex_tiles(shape)) == area(shape.vertices)
        read_back = convex_pieces(tuple(map(to_point, shape.vertices)))  # a hull, unless the ring is simple
        assert len(read_back) > 1 or shape.convex


def test_clipping_keeps_the_closed_set():
    chance, seen = random.Random(2), Counter()
    for _ in range(100):
        shape = random_polygon(chance)
        normals = [normal for normal in random_points(chance, chance.randint(1, 3), 1) if any(normal)]
        rows = [(normal, to_vector([chance.randint(-1, 2)])[0]) for normal in normals]
        parts = clipped(shape, [bounding_line(*row) for row in rows])
        found = [tile for part in parts for tile in tiles(part)]
        expected = [cut for tile in tiles(shape) if (cut := tile.cut(rows))]
        assert same_set(found, expected)
        assert all(part == Polygon.through(part.corners) for part in parts)
        seen.update(min(len(part.corners), 3) for part in parts)
        seen["several"] += len(parts) > 1
    assert all(seen[kind] > 2 for kind in (1, 2, 3, "several"))


def test_both_ways_to_a_union_give_the_same_and_the_right_set():
    chance, refused = random.Random(3), 0
    for _ in range(100):
        one, other = random_polygon(chance), random_polygon(chance)
        expected = ring_or_none(union, [one, other])
        assert ring_or_none(enlarged, one, [other]) == expected
        assert expected is None or same_set(tiles(polygon(*expected)), tiles(one) + tiles(other))
        refused += expected is None
    assert 10 < refused < 100


def test_a_sum_is_the_union_of_the_tiles_sums():
    chance = random.Random(4)
    for _ in range(100):
        shape, points = random_polygon(chance), random_points(chance, chance.randint(1, 5), 2)
        expected = outline([tile + Polyhedron.hull(points) for tile in tiles(shape)])
        assert ring_or_none(minkowski_sum, shape, convex_hull(map(to_corner, points))) == expected


CUP = polygon((0, 0), (6, 0), (6, 6), (4, 6), (4, 2), (2, 2), (2, 6), (0, 6))
JAR = polygon((0, 0), (9, 0), (9, 9), (5, 9), (5, 8), (8, 8), (8, 1), (1, 1), (1, 8), (4, 8), (4, 9), (0, 9))


@pytest.mark.parametrize(
    "other",
    [
        box(0, 6, 6, 7),
        box(8, 0, 9, 1),
        box(6, 6, 7, 7),
        polygon((6, 3), (8, 2), (8, 4)),
        polygon((1, 3), (4, 4), (1, 5)),
    ],
    ids=["a lid", "apart", "corner to corner", "corner to edge", "touching across the opening"],
)
def test_a_union_that_is_no_polygon_is_refused(other):
    with pytest.raises(NotAPolygon):
        enlarged(CUP, [other])
    with pytest.raises(NotAPolygon):
        union([CUP, other])


@pytest.mark.parametrize(
    ("ring", "parts"),
    [
        (
            [(0, -1), (1, -1), (2, 1), (3, 0), (4, 2), (0, 2)],
            [[(0, 0), ("3/2", 0), (2, 1), (3, 0), (4, 2), (0, 2)]],
        ),
        ([(0, -1), (4, -1), (4, 2), (2, 0), (0, 2)], [[(0, 0), (2, 0), (0, 2)], [(2, 0), (4, 0), (4, 2)]]),
        ([(0, -2), (4, -2), (4, 0), (3, 0), (2, -1), (1, 0)], [[(1, 0)], [(3, 0), (4, 0)]]),
    ],
    ids=["a tip from inside", "a notch from inside", "a tip and an edge from outside"],
)
def test_corners_on_the_border(ring, parts):
    found = clipped(polygon(*ring), [bounding_line(to_vector([0, -1]), 0)])
    assert sorted(part.vertices for part in found) == [tuple(exact(part)) for part in parts]


def test_a_later_polygon_may_fill_a_hole():
    assert enlarged(CUP, [box(0, 6, 6, 7), box(2, 2, 4, 6)]).same_as(box(0, 0, 6, 7))


@pytest.mark.parametrize(
    "convex", [box(0, 0, 2, 2), box(0, 0, 1, 1), polygon((0, 0), (1, 0)), polygon((0, 0), (1, 1), (0, 2))]
)
def test_a_sum_that_closes_an_opening_is_refused(convex):
    with pytest.raises(NotAPolygon):
        minkowski_sum(JAR, convex)


def test_a_ring_loses_repeated_corners_spikes_and_clockwise_loops():
    def enclosed(*ring):
        return enclosed_by([to_corner(to_vector(point)) for point in ring])

    assert enclosed((0, 0), (0, 0), (1, 0), (4, 0), (6, 0), (4, 0), (4, 4), (0, 4)).same_as(box(0, 0, 4, 4))
    assert enclosed((0, 0), (5, 0), (4, -1), (4, 4), (0, 4)).same_as(box(0, 0, 4, 4))
    with pytest.raises(NotAPolygon):
        enclosed((0, 0), (1, 1), (2, 2))
    with pytest.raises(NotAPolygon):
        enclosed((0, 0), (4, 0), (4, 2), (2, 0), (0, 2))
