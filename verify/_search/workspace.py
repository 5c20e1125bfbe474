"""What the techniques of one search share besides their knowledge: the engines, and how far each has got."""

from functools import cached_property
from typing import TYPE_CHECKING

from .._geometry.vectors import Number, rational
from .._model.reasons import Reason
from .._runs.members import members_of
from .._system.system import System, systems_of
from .enclosures import Enclosure
from .exact.search import ExactSearch
from .grids.cells import GridCells
from .grids.reach import Reach
from .images import SMALL
from .knowledge import Knowledge
from .objectives import NORM
from .working_set import WorkingSet, working_set

if TYPE_CHECKING:
    from .discs.frontier import Frontier
    from .discs.shapes import DiscLoop
    from .images.search import ImageSearch
    from .runs.pursuit import Pursuit
    from .templates.upper_bounds import Templates

_CLOSE = rational(51, 50)
"""The factor between bounds that tell a user all but the last digits."""


class Workspace:
    """Each engine is made when it is first needed, since most problems are solved without most of them."""

    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge, self.effort = knowledge, knowledge.effort
        self.problem, self.goal = knowledge.problem, knowledge.goal
        self.round = 0
        """A new one begins whenever a search for a run may do better than the last."""
        self.has_grown = self.has_widened = False
        self.fixed_point: Enclosure | None = None
        """Of growth, under the inner moves."""
        self.closed = False
        """Whether the outer moves keep that too. With rounding, whether all points are listed."""
        self.enclosures = 0
        """How often the template has been refined for an upper bound."""
        self.open_sizes: list[float] = []
        """After each of those times, the sum of its worst errors on the objectives that were open."""
        self.proved_at = 0.0
        """The effort that was spent when it was last proved."""
        self.has_listed = False
        """Whether the search for all points of the grid has begun."""
        self.relaxed_stop: Reason | None = None
        """Why the search of the relaxed loop has ended short of its goal."""

    @cached_property
    def cells(self) -> GridCells:
        members = {name: member for name, (member,) in members_of(self.problem).items()}
        return GridCells(self.problem, members, self.effort)

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.problem, self.cells.members, self.effort)

    @cached_property
    def systems(self) -> tuple[System, System]:
        """The inner and the outer one, with curved cells in their coarse form."""
        return systems_of(self.problem)

    @property
    def inner(self) -> System:
        return self.systems[0]

    @property
    def outer(self) -> System:
        """It is `inner` itself where the moves are exact."""
        return self.systems[1]

    @cached_property
    def width(self) -> Number:
        """Of the widest requests."""
        requests = [device.requests for device in self.inner.devices.values()]
        return max(max(axis) - min(axis) for each in requests for axis in zip(*each.vertices, strict=True))

    @cached_property
    def exact(self) -> ExactSearch:
        return ExactSearch(self.inner, self.effort)

    @cached_property
    def templates(self) -> "Templates":
        from .templates.upper_bounds import Templates

        return Templates(self.working_set.systems() if self.working_set else self.systems, self.effort)

    @cached_property
    def working_set(self) -> WorkingSet | None:
        return working_set(self.systems)

    def drop_template(self) -> None:
        """With the search for runs that it leads. Both are made anew."""
        del self.templates
        vars(self).pop("pursuit", None)

    @cached_property
    def pursuit(self) -> "Pursuit":
        from .runs.pursuit import Pursuit  # this loads HiGHS, which templates do without

        return Pursuit(self.knowledge, self.templates)

    @cached_property
    def images(self) -> "ImageSearch":
        """For the largest error, whatever the limits."""
        from .images.search import Aim, ImageSearch

        return ImageSearch(self.problem, Aim(), SMALL, self.effort)

    @cached_property
    def disc_loop(self) -> "DiscLoop":
        from .discs.shapes import DiscLoop

        return DiscLoop(self.problem)

    @cached_property
    def frontier(self) -> "Frontier":
        from .discs.frontier import Frontier

        return Frontier(self.disc_loop, self.effort)

    def is_close(self) -> bool:
        """Whether the bounds on the norm are, or would be as soon as the template is proved."""
        best, witness = self.knowledge.best, self.knowledge.witnesses.get(NORM)
        if witness is None:
            return False
        level = witness.value * _CLOSE**2
        is_solved = self.enclosures > 0 and self.templates.bounded
        return bool(best and best.enclosure.maximum(NORM) <= level) or (
            is_solved and self.templates.keeps(NORM, level)
        )

    def has_gap(self) -> bool:
        """Whether a template is there to lead the search for runs, and the bounds are still worth work."""
        knowledge = self.knowledge
        return self.enclosures > 0 and self.templates.bounded and knowledge.is_open and not knowledge.stopped
