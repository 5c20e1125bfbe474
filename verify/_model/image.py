"""An image whose dithering results in a large error."""

from dataclasses import dataclass, field
from typing import Any

from .exact import Point, point_json
from .trajectory import Step


@dataclass(frozen=True)
class Image:
    """It is scanned row by row from left to right, and error that falls off an edge is lost."""

    rows: tuple[tuple[Step, ...], ...] = field(repr=False)
    """For each pixel its colour x, the set in force and the setpoint y that dithering gives it."""
    at: tuple[int, int]
    """The row and the column, from 0, of the pixel that the image is meant to show."""
    error: Point
    """Of that pixel."""

    @property
    def end(self) -> Point:
        """As a `Trajectory` calls the error that it shows."""
        return self.error

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def is_whole(self) -> bool:
        return all(c.denominator == 1 for row in self.rows for pixel in row for c in pixel.x)

    def rows_json(self, *, member: bool = True) -> list[list[dict[str, Any]]]:
        return [[pixel.to_json(member=member) for pixel in row] for row in self.rows]

    def to_json(self) -> dict[str, Any]:
        row, column = self.at
        worst = {"row": row, "column": column, "error": point_json(self.error)}
        return {"width": self.width, "height": self.height, "worst": worst, "rows": self.rows_json()}
