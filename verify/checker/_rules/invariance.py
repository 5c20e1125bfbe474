"""Upper bounds: the claimed regions hold what the first step results in, and no move leads out of them.

A move may take a whole hold. A real error inside it lies between the error before the hold and the last error
under the mean of the requests so far, so it keeps to any convex bound that those do. In the hold of an
interval it lies between the errors under the two extreme requests, each of which only rises or only falls.
"""

from collections.abc import Sequence

from . import arcs, regions
from .control import Control, Name
from .discs import DiscInLoop
from .fields import Field, from_to
from .polygons import hull
from .polyhedra import Point, Polyhedron, Ray, gap, point_of
from .problem import Problem
from .proofs import Proofs
from .regions import Region
from .shortening import Ball


class Invariant:
    """Checks an invariant set as it is read."""

    def __init__(self, certificate: Field, problem: Problem) -> None:
        self._problem = problem
        self._proofs: Proofs | None = None
        self.regions: Sequence[Region]
        if "polyhedra" in certificate:
            self._field = certificate["polyhedra"]
            self.regions = polyhedra = regions.by_inequalities(self._field, problem)
            self._proofs = Proofs(certificate["proofs"], problem, polyhedra)
        else:
            self._field = certificate["invariant"]
            self.regions = regions.by_vertices(self._field, problem)
        self.pieces = regions.pieces_by_control(self.regions)
        self._places = {control: region.field for region in self.regions for control in region.controls}
        self._errors: set[Ray] = set()

        self._around_errors: Polyhedron | None = None
        """With a disc, and if the state is z, a polygon that is claimed to hold the errors of its steps."""
        if problem.has_discs and not problem.dynamics.state_is_error:
            self._around_errors = hull(certificate["errors"].points(problem.dimension))
        self._ball = None
        if problem.has_discs and "within_squared" in certificate:
            self._ball = Ball(certificate["within_squared"], problem, self.pieces)
            self._ball.check()

        if problem.kernel:
            self._kernel()
        before: dict[Name, list[tuple[Region, Control]]] = {name: [] for name in problem.sets}
        for region in self.regions:
            for control, name in problem.control.steps_after(region.controls):
                before[name].append((region, control))
        for name in dict.fromkeys([*(control.name for control in self._places), *problem.sets]):
            self._steps_in(name, before[name])
        if self._proofs:
            self._proofs.require_all_used()
            if problem.dynamics.state_is_error:
                self._errors.update(*[region.outlines[0].corners for region in self.regions])

    def errors(self) -> list[Point]:
        """Points whose hull holds every error that can occur."""
        initial = () if self._problem.initial_is_state else self._problem.initial
        return [point_of(ray) for ray in self._errors.union(*[piece.spanning for piece in initial])]

    def _reachable(self, pieces: Sequence[Polyhedron]) -> Sequence[Polyhedron]:
        return self._ball.trimmed(pieces) if self._ball else pieces

    def _kernel(self) -> None:
        """What reaches a pixel is the carry times a mean of zero and earlier errors. The piece holds it."""
        region, *others = self.regions
        one_piece = not others and len(region.pieces) == 1 and len(self.pieces) == len(self._problem.sets)
        self._field.require(one_piece, "kernel", "expected one convex piece for all sets")
        origin = (0,) * self._problem.dimension
        self._field.require(origin in region.pieces[0], "kernel", "the piece does not hold zero")

    def _start(self, starts: Sequence[Polyhedron], control: Control) -> None:
        for start in starts:
            if (point := gap(start, self.pieces.get(control, ()))) is not None:
                place = self._places.get(control, self._field)
                place.fail("start", f"a run in set {control.name!r} can start outside it, at ", point)

    def _steps_in(self, name: Name, before: Sequence[tuple[Region, Control]]) -> None:
        problem = self._problem
        starts = problem.starts(name)
        if problem.regions_hold_starts:
            self._start(starts, Control(name, None))
        sources: list[Polyhedron] = []
        for region, control in before:
            self._steps_from(region, control, name)
            sources += region.pieces
        for start in starts:
            # Without holds, the steps from a start state in one of the sources are among those.
            if problem.control.has_holds or gap(start, sources) is not None:
                self._by_vertices(start, None, name)

    def _steps_from(self, region: Region, control: Control, name: Name) -> None:
        if self._proofs is None:
            for piece in self._reachable(region.pieces):
                self._by_vertices(piece, control, name)
            return
        self._proofs.require(region, control, name)
        # Where the state is the error, the corners of the outlines stand for all errors.
        if not self._problem.dynamics.state_is_error:
            fan = self._problem.control.outer(control, name)
            for image in self._problem.relaxed.images(region.outlines[0], fan.moves, fan.steps):
                self._errors.update(image.errors)

    def _on_a_disc(self, source: Polyhedron, disc: DiscInLoop, arrival: Control) -> None:
        pieces, place = self.pieces.get(arrival, []), self._places.get(arrival, self._field)
        place.require(len(pieces) == 1, "modes", "the region of a disc is one piece")
        errors = self._around_errors or pieces[0]
        self._errors.update(
            *[own.corners for own in ([errors] if self._around_errors else self._reachable(pieces))]
        )
        if near := arcs.escape(
            self._problem.dynamics, disc, tuple(source.corners), tuple(pieces[0].rows), tuple(errors.rows)
        ):
            reason = " leaves it or the errors given, or comes too near their border"
            place.fail("invariance", f"in set {arrival.name!r}, a setpoint near ", near, reason)

    def _by_vertices(self, source: Polyhedron, control: Control | None, name: Name) -> None:
        if disc := self._problem.sets[name].disc:
            self._on_a_disc(source, disc, Control(name, None))
            return
        fan = self._problem.control.outer(control, name)
        done: set[tuple[Polyhedron, Control]] = set()  # many faces of a polytope may have the same image
        for move, errors, states in self._problem.relaxed.images(source, fan.moves, fan.steps):
            if move.misses(errors):
                continue
            self._errors.update(errors)
            arrival = fan.arrival(move.part)
            for part in states():
                if (part, arrival) not in done:
                    done.add((part, arrival))
                    self._require_within(part, arrival, move.setpoints)

    def _require_within(self, part: Polyhedron, arrival: Control, setpoints: Sequence[Point]) -> None:
        if (point := gap(part, self.pieces.get(arrival, ()))) is not None:
            place, choice = self._places.get(arrival, self._field), from_to(setpoints)
            place.fail("invariance", f"in set {arrival.name!r}, choosing ", *choice, " leaves it at ", point)
