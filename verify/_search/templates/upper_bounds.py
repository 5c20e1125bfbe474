"""Upper bounds by templates: the techniques' one door to this package."""

from collections.abc import Iterator, Mapping, Sequence
from math import sqrt

import numpy as np

from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import Number, Vector, add, rational
from ..._system.curved import first_cuts
from ..._system.dynamics import metric_of
from ..._system.grading import graded_cuts, halving_cuts
from ..._system.moves import Contact
from ..._system.system import Mode, System, devices_of
from .. import switches
from ..effort import Effort
from ..enclosures import Enclosure, ProvedPolyhedra
from ..numeric.batch import Floats
from ..numeric.frame import direction, distinct_rows, size_of
from ..objectives import NORM, Objective
from . import polyhedra
from .corners import Corner, all_corners, holds_itself_up, worst_corners
from .descent import descend
from .directions import Directions
from .multipliers import both_ways, hull_equations
from .network import ModeGraph
from .proofs import proved
from .refinement import Dent, Refinement
from .retracing import Way, retrace
from .template import LAST_MARGIN, LAST_RADIUS, Template

_MARGIN_GROWTH, _RADIUS_GROWTH = 8, 16
"""The factors by which the margin and the cap on offsets grow when they prove too small."""
_ROUNDS_PER_RADIUS = 4
"""Rounds of new normals after which the set is taken to be really larger than the cap."""
_LEAST_GAIN, _LEAST_GAIN_AT_THE_CAPS = 1e-7, 1e-6
"""What normals must gain that are added all round, and those that are to bring a facet in from its cap."""
_GRADED_CONTACTS = 12
"""Fragments are graded round so many of the places where the worst errors meet a curved border."""
_SECONDS_A_FRAGMENT_PAIR = 2e-4
"""What `Effort` charges for making the moves anew after a cut, with all that must then be done again."""
_FACES_FROM_DIMENSION = 4
"""From here on, finding normals one by one is slow, and a simplex starts with one for each face."""
_SPLITS_AT_ONCE, _SPLITS_A_NODE = 3, 1 / 3
"""In one round: so many, or so many for each node there is if that is more."""
_MOST_FACETS, _MOST_TESTS = 12_000, 100_000
"""A new node has all normals of the old one. More would take minutes, or be too much for a certificate."""
_UNROLLED_STEPS = 14
"""Of a way that is not real, so many get a node each."""
_SPARSE_MARGIN = 1e-3
"""As a share of the least gain that is sought. It saves most exact tests of a proof, and ends descents."""
_SKETCH_ROUNDS, _LANDMARK_PLACES = 6, 7
"""For a planar set's landmarks: rounds of normals, and the decimal places of points that count as one."""


class Templates:
    def __init__(self, systems: tuple[System, System], effort: Effort) -> None:
        self._problem, self._effort = systems[0].problem, effort
        self._inner: System | None
        self._inner, self.outer = systems
        self._cuts = {
            name: first_cuts(d.curved_parts) for name, d in self.outer.devices.items() if d.curved_parts
        }
        if self._cuts:
            self._cut()
        network = ModeGraph(self.outer)
        self._directions = Directions(network.frame, self.outer.devices.values())
        self._directions.add_facets()
        self._directions.add_crossings()
        self.dimension = network.frame.affine_dim
        self.has_faces = self.dimension >= _FACES_FROM_DIMENSION
        if self.has_faces:
            self._directions.add_faces()
        self.template = Template(network, self._directions, effort)
        self._worst_directions: list[Floats] = []
        """Of the worst error of each proof, which is exact where floats may overlook a corner."""
        self._corners: dict[Objective, list[Corner]] = {}
        self._way: tuple[Corner, Way] | None = None
        self.bounded = False
        """Whether the template is solved for the present normals, nodes and cuts, and is within its caps."""
        self.may_split = True
        self.revision = 0
        """How often its nodes or moves have changed."""
        self.proof: ProvedPolyhedra | None = None
        """The last one."""
        self.is_proved = False
        """Whether a proof has been sought since the template was solved."""

    def _cut(self) -> None:
        """Makes the outer system anew for the present cuts. The inner one follows on demand."""
        self.outer = System(self._problem, devices_of(self._problem, self._cuts), self._cuts, outer=True)
        self._inner = None

    @property
    def inner(self) -> System:
        """With the same cuts as the outer one."""
        self._inner = self._inner or System(self._problem, self.outer.devices, self._cuts, outer=False)
        return self._inner

    @property
    def curved(self) -> bool:
        """Whether any set has curved cells."""
        return bool(self._cuts)

    @property
    def simple(self) -> bool:
        """See `Directions.simple`."""
        return self._directions.simple

    def solve(self) -> Iterator[str]:
        """Adds normals and widens the caps until there is a bounded solution, or the effort is spent."""
        template, rounds = self.template, 0
        while not (bounded := self._solved()):
            rounds, self.bounded = rounds + 1, False
            if template.out_of_range:
                break
            if not template.capped.any():  # it goes round in rounding noise
                template.margin *= _MARGIN_GROWTH
                template.restart()
            elif (
                not self.examine([]).add_normals(_LEAST_GAIN_AT_THE_CAPS) or rounds % _ROUNDS_PER_RADIUS == 0
            ):
                template.radius *= _RADIUS_GROWTH
            if template.radius > LAST_RADIUS or template.margin > LAST_MARGIN or self._effort.is_spent:
                break
            yield f"seeking a bounded set, {len(template.rows)} normals"
        self.bounded, self.is_proved = bounded, False

    def _solved(self) -> bool:
        template, self._corners = self.template, {}
        if template.is_sparse:
            if self.bounded and descend(template):
                return True
            template.take_new_normals()
            template.restart()
        return template.solve()

    def size_of(self, objective: Objective, value: Number) -> float:
        return size_of(self.template.network.frame, objective, value)

    def corners(self, objective: Objective) -> list[Corner]:
        if objective not in self._corners:
            self._corners[objective] = worst_corners(self.template, objective, self._worst_directions)
        return self._corners[objective]

    def way_to(self, corner: Corner) -> Way:
        if self._way is None or self._way[0] is not corner:
            self._way = corner, retrace(self.template, corner)
        return self._way[1]

    def holds_itself_up(self, corner: Corner) -> bool:
        return holds_itself_up(self.template, corner)

    def keeps(self, objective: Objective, level: Number | None) -> bool:
        """Whether floats see no error that reaches a level."""
        corners = [] if level is None else self.corners(objective)
        return bool(corners) and corners[0].size < self.size_of(objective, level)

    def prove(self, objectives: Sequence[Objective]) -> ProvedPolyhedra | None:
        """The template in rationals. If its margin proves too small, it is solved again with a larger one."""
        template = self.template
        offsets = polyhedra.without_margin(template) if self.simple and not template.is_sparse else None
        found = proved(template, offsets, objectives, exact=True) if offsets else []
        while not isinstance(found, ProvedPolyhedra) and self.bounded:
            found = proved(template, polyhedra.with_margin(template), objectives, exact=False)
            if not isinstance(found, ProvedPolyhedra):
                if found:
                    template.extra_margins[found] = _MARGIN_GROWTH * (
                        template.extra_margins[found] + template.margin
                    )
                else:
                    template.margin *= _MARGIN_GROWTH
                self.bounded = (
                    template.margin + template.extra_margins.max() <= LAST_MARGIN and self._solved()
                )
        self.is_proved, self._corners = True, {}
        self.proof = found if isinstance(found, ProvedPolyhedra) else None
        if self.proof is not None and NORM in objectives and any(worst := self.proof.worst_error(NORM)):
            self._worst_directions.append(direction(worst))
        return self.proof

    def examine(self, corners: Sequence[Corner]) -> Refinement:
        return Refinement(self.template, corners)

    # Ways to make it tighter. Each says whether it has changed anything.

    def split(self, dents: Sequence[Dent], least_gain: float) -> bool:
        if not (dents and self.may_split):
            return False
        template, network, nodes = self.template, self.template.network, len(self.template.offsets)
        most = min(self._most_nodes(), nodes + max(_SPLITS_AT_ONCE, nodes * _SPLITS_A_NODE))
        targets = network.targets.copy()
        for arc, other, resting in dents:
            is_untouched = (network.targets[[arc, other]] == targets[[arc, other]]).all()
            if is_untouched and len(template.offsets) + 1 <= most:
                # Under a pull, only a setpoint among the requests rests, and it fills its whole cell.
                template.split(
                    network.parting(arc, other), [] if self._problem.dynamics.pulls_back else resting
                )
        if template.is_sparse:
            template.margin = max(template.margin, _SPARSE_MARGIN * least_gain)
        self.revision += len(template.offsets) - nodes
        return len(template.offsets) > nodes

    def unroll(self, corner: Corner, least_gain: float) -> bool:
        """Where the way to a corner is least real: by normals, and in a dent by a node for each next step."""
        template, network, way = self.template, self.template.network, self.way_to(corner)
        if way.misses.max(initial=0) <= least_gain * abs(corner.size):
            return False
        step, nodes = int(way.misses.argmax()), len(template.offsets)
        arcs = way.arcs[step::-1][:_UNROLLED_STEPS]
        missed = Corner(corner.size, corner.aim, network.targets[arcs[0]], way.states[step], 0 * corner.duals)
        findings = self.examine([missed])
        most = self._most_nodes() if findings.dents(least_gain) else nodes
        added, node = findings.add_normals(least_gain), network.sources[arcs[0]]
        for move in network.arc_moves[arcs]:
            (arc,) = np.flatnonzero((network.sources == node) & (network.arc_moves == move))
            if (network.targets == network.targets[arc]).sum() > 1 and len(template.offsets) + 1 <= most:
                template.split(np.array([arc]), [])
            node = network.targets[arc]
        self.revision += len(template.offsets) - nodes
        return added > 0 or len(template.offsets) > nodes

    def _most_nodes(self) -> float:
        template = self.template
        template.load(template.offsets)
        tests = len(template.tests(template.probe_arcs()[0])[0])
        return float(len(template.offsets) / max(template.present.sum() / _MOST_FACETS, tests / _MOST_TESTS))

    def cut_at_corners(self, corners: Sequence[Corner], precision: float) -> bool:
        """Where the worst errors meet a curved border, until a tangent there is within the precision."""
        size = max((abs(corner.size) for corner in corners), default=0)
        finest = rational(min(size, 1) * sqrt(precision)) * self.template.network.frame.unit
        contacts = self.examine(corners).contacts()
        graded = switches.is_on("grading") and self.cut_at(contacts, finest, graded=True)
        return graded or self.cut_at(contacts, finest)

    def cut_at(self, contacts: Sequence[Contact], finest: Number = 0, *, graded: bool = False) -> bool:
        """Halves the fragments there, or grades them round the first few. Split nodes are lost."""
        cuts = {}
        for name, known in self._cuts.items():
            parts, own = self.outer.devices[name].curved_parts, [c for c in contacts if c.name == name]
            if graded:
                first = list({(each.point, each.setpoint): each for each in own}.values())[:_GRADED_CONTACTS]
                cuts[name] = known + graded_cuts(parts, known, first, metric_of(self._problem), finest)
            else:
                cuts[name] = known + halving_cuts(parts, known, own, finest)
        if cuts == self._cuts:
            return False
        self._cuts = cuts
        self._effort.spent += _SECONDS_A_FRAGMENT_PAIR * sum(len(own) ** 2 for own in cuts.values())
        self._cut()
        self._start_over()
        return True

    def undo_splits(self) -> bool:
        """For good, since floats have failed on them. False if there are none."""
        if not self.template.network.is_split:
            return False
        self.may_split = False
        self._start_over()
        return True

    def _start_over(self) -> None:
        radius = self.template.radius
        self.template = Template(ModeGraph(self.outer), self._directions, self._effort)
        self.template.radius = radius
        self.revision += 1

    # For the exact search in the plane

    def sketch(self, modes: Sequence[Mode]) -> tuple[Enclosure, Mapping[Mode, list[Vector]]] | None:
        """None if there is no bounded template.

        The first sketch is the first bounded template, which nearly always shows the cycles. Each later one
        has a few more rounds of normals.
        """
        rounds = _SKETCH_ROUNDS if self.bounded else 0
        for rounds_left in reversed(range(rounds + 1)):
            for _ in self.solve():
                pass
            if not self.bounded:
                return None
            if not rounds_left or not self.examine(all_corners(self.template)).add_normals(_LEAST_GAIN):
                break
        return self._with_landmarks(modes)

    def _with_landmarks(self, modes: Sequence[Mode]) -> tuple[Enclosure, Mapping[Mode, list[Vector]]]:
        """The polytopes, unproved, and the points that hold up their facets: likely true vertices."""
        template, frame, d = self.template, self.template.network.frame, self._problem.dimension
        flat = both_ways(hull_equations(frame))
        offsets, chosen = polyhedra.with_margin(template), template.chosen()
        regions = {
            modes[node]: [
                Polyhedron.from_constraints(
                    d, [*zip(self._directions.exact, own.values(), strict=True), *flat]
                )
            ]
            for node, own in offsets.items()
        }
        points, nodes = template.support_points(chosen), template.network.targets[chosen.arcs]
        landmarks = {}
        for node in offsets:
            own = points[nodes == node]
            distinct = distinct_rows(own.round(_LANDMARK_PLACES))
            likely = own[np.sort(distinct)] if modes[node].cyclic else []
            landmarks[modes[node]] = [add(frame.origin, frame.exact_shift(point)) for point in likely]
        return Enclosure(regions), landmarks
