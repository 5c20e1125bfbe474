"""When a list of points gives each of its setpoints, as formulas: the key `choice`."""

from fractions import Fraction
from itertools import pairwise

from .._model.dynamics import Choice, Dynamics, Name
from .._model.exact import Point, Vertices
from .metric import Metric
from .terms import Term, Terms, compare, every, shifted, vector


class ChoiceRule:
    """Of one set."""

    def __init__(self, dynamics: Dynamics, name: Name, sites: Vertices, metric: Metric) -> None:
        self.sites, self._metric, self._hysteresis = sites, metric, dynamics.hysteresis
        self._side = dynamics.choice if isinstance(dynamics.choice, str) else None
        table = dynamics.choice if isinstance(dynamics.choice, Choice) else Choice()
        self._box = table.noise or ()
        self.noise = vector("d", len(self._box))
        """Real variables, also under rounding. Empty without noise."""
        self.is_on_a_line = len(sites[0]) == 1
        self._rising = sorted(site[0] for site in sites)
        middles = [(a + b) / 2 for a, b in pairwise(self._rising)]
        at_setpoints = {"floor": self._rising[1:], "ceiling": self._rising[:-1], None: middles}
        self._borders = (table.thresholds or {}).get(name, at_setpoints[self._side])

    def seen(self, z: Terms, noise: Terms) -> Terms:
        """The point for which the choice is made."""
        return shifted(z, noise) if noise else z

    def is_noise(self, noise: Terms) -> Term:
        ends = zip(noise, self._box, strict=True)
        return every(every([compare(low, "<=", d), compare(d, "<=", high)]) for d, (low, high) in ends)

    def gives(self, y: Point, seen: Terms, last: Point | None) -> Term:
        """`last` is the setpoint from which hysteresis starts, if there is one."""
        if not self.is_on_a_line:
            return self._metric.prefers_to_all(seen, y, self.sites)
        (w,) = seen
        if last == y:
            return self._near_cell(w, y, self._hysteresis)
        in_cell = self._near_cell(w, y, Fraction(0))
        if last is None:
            return in_cell
        index = self._rising.index(last[0])
        if y > last:
            return every([in_cell, compare(self._borders[index] + self._hysteresis, "<=", w)])
        return every([in_cell, compare(w, "<=", self._borders[index - 1] - self._hysteresis)])

    def _near_cell(self, w: Term, y: Point, margin: Fraction) -> Term:
        """The cells of `floor` and `ceiling` leave out the next setpoint."""
        index, sides = self._rising.index(y[0]), []
        if index > 0:
            sides.append(
                compare(self._borders[index - 1] - margin, "<" if self._side == "ceiling" else "<=", w)
            )
        if index < len(self._borders):
            sides.append(compare(w, "<" if self._side == "floor" else "<=", self._borders[index] + margin))
        return every(sides)
