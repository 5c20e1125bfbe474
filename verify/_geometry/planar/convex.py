"""What is quicker on a convex polygon than on any other: to locate a point, to add one, and to cut it."""

from collections.abc import Iterable, Sequence

from .homogeneous import Corner, Line, crossing, line_through, side
from .polygon import Polygon, clipped, convex_hull


def edge_facing(polygon: Polygon, point: Corner) -> int | None:
    """The index of a line that has the point on its outer side. The polygon must not be flat.

    It bisects the fan of triangles from the first corner.
    """
    corners, lines = polygon
    x, y, w = point
    low, high = 1, len(corners) - 1
    if high > 2:
        p, q, r = corners[0]
        a, b, c = y * r - w * q, w * p - x * r, x * q - y * p  # the line from the point to the first corner
        while high - low > 1:
            middle = (low + high) // 2
            p, q, r = corners[middle]
            if a * p + b * q + c * r >= 0:
                low = middle
            else:
                high = middle
    for index in (high, 1, 0):
        a, b, c = lines[index]
        if a * x + b * y + c * w < 0:
            return index
    return None


def including(polygon: Polygon, points: Sequence[Corner]) -> Polygon:
    """The hull with more points."""
    if polygon.flat:
        return convex_hull([*polygon.corners, *points])
    for point in points:
        if (facing := edge_facing(polygon, point)) is not None:
            polygon = _with_corner(polygon, point, facing)
    return polygon


def _with_corner(polygon: Polygon, corner: Corner, facing: int) -> Polygon:
    """The run of edges that face the corner, or are in line with it, gives way to two new ones."""
    corners, lines = polygon
    count, first, last = len(lines), facing, facing
    while side(lines[(last + 1) % count], corner) <= 0:
        last += 1
    while side(lines[first - 1], corner) <= 0:
        first -= 1
    start = last % count
    end = start + count - (last - first)
    kept, kept_lines = (corners * 2)[start:end], (lines * 2)[start + 1 : end]
    arriving, leaving = line_through(kept[-1], corner), line_through(corner, kept[0])
    return Polygon((*kept, corner), (leaving, *kept_lines, arriving))


def cut(polygon: Polygon, borders: Iterable[Line]) -> Polygon | None:
    """The part on no border's right, if there is one. It is the very same object if nothing is lost."""
    for border in borders:
        (corners, lines), (a, b, c) = polygon, border
        sides = [a * x + b * y + c * w for x, y, w in corners]
        if min(sides) >= 0:
            continue
        furthest = max(sides)
        if furthest < 0:
            return None
        if furthest == 0 or polygon.flat:
            (polygon,) = clipped(polygon, [border])
            continue
        count = len(sides)
        first = last = sides.index(furthest)
        while sides[first - 1] > 0:
            first -= 1
        while sides[(last + 1) % count] > 0:
            last += 1
        start = first % count
        end = start + last - first + 1
        kept, kept_lines = (corners * 2)[start:end], (lines * 2)[start : end + 1]
        entering, leaving = crossing(border, kept_lines[0]), crossing(border, kept_lines[-1])
        polygon = Polygon((entering, *kept, leaving), (border, *kept_lines))
    return polygon
