"""Lower bounds: polytopes that every closed invariant set must hold, each derived from earlier ones.

The rules need nothing but convex moves.

Why `step` holds. Moves are convex, so any weighted mean of the runs is a real run from the source. Each pass
of a block is a translation, so the passes between are means of the first and the last.

Why `slide` holds. Let u, v and a be the states of origin, target and anchor. A mean of their runs and the
push takes any point between (1 − ε)u + εa and (1 − ε)v + εa further along that segment, by a fixed amount or
any less. The first end is in the source, so finitely many passes reach the other, and a closed set holds the
limit v as ε → 0. The same goes for a mean of several slides.

Why `limit` holds. A mean of the two runs takes any point between u and v the share μ of its way to v. So
repeated passes tend to v, and a closed set holds it.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from operator import and_

from .control import Control, Hold, Name
from .fields import Field
from .invariance import Invariant
from .polygons import hull
from .polyhedra import Point, Polyhedron, dot, gap, integers, sub
from .problem import Problem
from .regions import Region
from .runs import Replay, Run, read_run, read_steps
from .switching import Sets


class Fact:
    """The hull of `points` lies in the regions of the sets `homes`. With dwell it has one, in `control`."""

    def __init__(self, points: list[Point], homes: Sets, control: Control | None, *, mixed: bool) -> None:
        self.points, self.homes, self.control = points, homes, control
        self.mixed = mixed
        """If so, it holds for convex invariant sets only."""
        self.first_set: Name | None = None
        """The set of which these are start states."""

    @cached_property
    def hull(self) -> Polyhedron:
        return hull(self.points)

    @property
    def hold(self) -> Hold | None:
        return self.control and self.control.hold


class Facts:
    """The facts so far, and the invariant sets that they are about."""

    def __init__(self, problem: Problem, regions: Sequence[Region]) -> None:
        self.problem = problem
        self.facts: list[Fact] = []
        for_all_sets = all(len(set(region.controls)) == len(problem.sets) for region in regions)
        self.has_one_region = problem.control.may_share_a_region and for_all_sets
        """Whether they are those with one region for all sets, like the one given.

        A lower bound holds for the others too, since the union of their regions is such a set.
        """

    def homes(self, name: Name) -> Sets:
        return self.problem.control.homes(name, one_region=self.has_one_region)


def _cited(field: Field, facts: list[Fact]) -> list[Fact]:
    return [facts[item.whole(0, len(facts) - 1)] for item in field.items()]


def _shared(points: list[Point], cited: list[Fact], *, mixed: bool) -> Fact:
    """A fact in the control states that all the cited ones have."""
    one_hold = all(fact.hold == cited[0].hold for fact in cited)
    homes = reduce(and_, (fact.homes for fact in cited)) if one_hold else 0
    return Fact(points, homes, cited[0].control if homes else None, mixed=mixed)


def _joined(cited: list[Fact]) -> Fact:
    """The one fact cited, or the hull of several."""
    if len(cited) == 1:
        return cited[0]
    return _shared([point for fact in cited for point in fact.points], cited, mixed=True)


def _source(field: Field, facts: list[Fact], runs: Sequence[Run]) -> Fact:
    source = _joined(_cited(field["from"], facts))
    for run in runs:
        run.field.require(run.state in source.hull, "source", "the run begins outside what it cites")
    return source


def _replayed(problem: Problem, source: Fact, runs: Sequence[Run]) -> Replay:
    word = runs[0].word
    for run in runs[1:]:
        run.field.require(run.word == word, "word", "the runs use different sets or blocks")

    def may_be_first(name: Name) -> bool:
        return name == source.first_set or problem.control.switching.may_follow(name, source.homes)

    replay = Replay(problem, [run.state for run in runs], source.control, may_be_first, problem.control.homes)
    for blocks in zip(*[run.blocks for run in runs], strict=True):
        replay.take(blocks)
    return replay


def _reached(known: Facts, source: Fact, replay: Replay, points: list[Point]) -> Fact:
    assert replay.control  # a run has at least one step
    name, hold = replay.control
    return Fact(points, known.homes(name), replay.control if hold else None, mixed=source.mixed)


def _require_repeatable(field: Field, problem: Problem, source: Fact, replay: Replay, run: Run) -> None:
    again = replay.may_take(run.blocks[0].steps[0].name)
    same_hold = not problem.control.has_holds or replay.control == source.control
    field.require(again and same_hold, "transition", "the word cannot be repeated")


def _start(field: Field, known: Facts) -> Fact:
    problem = known.problem
    name = problem.name(field.only("rule", "set", "vertices")["set"])
    homes = known.homes(name) if problem.regions_hold_starts else 0
    fact = Fact(field["vertices"].points(problem.dimension), homes, None, mixed=False)
    field.require(gap(fact.hull, problem.starts(name)) is None, "start", "these are not all start states")
    fact.first_set = name
    return fact


def _step(field: Field, known: Facts) -> Fact:
    problem, facts = known.problem, known.facts
    runs = [read_run(item, problem) for item in field.only("rule", "from", "runs")["runs"].items()]
    source = _source(field, facts, runs)
    replay = _replayed(problem, source, runs)
    return _reached(known, source, replay, replay.states)


def _slide(field: Field, known: Facts) -> Fact:
    """A word returns u, v and the anchor w each to itself, and can also push w in the direction v − u.

    Means of those four runs push every point from (1 − ε)u + εw to (1 − ε)v + εw along, by a fixed
    amount or any less. So the last is reached for every ε > 0, and a closed set holds v.
    """
    problem, facts = known.problem, known.facts
    anchor = read_run(field.only("rule", "from", "anchor", "slides")["anchor"], problem)
    slides = [item.only("origin", "target", "push") for item in field["slides"].items()]
    origins = [read_run(item["origin"], problem) for item in slides]
    targets = [read_run(item["target"], problem) for item in slides]
    pushes = [read_steps(anchor.state, item["push"], problem) for item in slides]
    cycles = [anchor, *origins, *targets]
    source = _source(field, facts, [anchor, *origins])
    replay = _replayed(problem, source, [*cycles, *pushes])
    for item, origin, target, end in zip(slides, origins, targets, replay.states[len(cycles) :], strict=True):
        along = integers(sub(target.state, origin.state)) == integers(sub(end, anchor.state))
        item.require(along, "push", "it does not point from the origin to the target")
    for run, end in zip(cycles, replay.states, strict=False):
        run.field.require(end == run.state, "cycle", "the run does not return to its state")
    _require_repeatable(field, problem, source, replay, anchor)
    return _reached(known, source, replay, [run.state for run in targets])


def _limit(field: Field, known: Facts) -> Fact:
    """A word returns v to itself, and takes u a share of the way to v.

    Means of the two runs take every point between u and v that share of its own way, so passes tend to v.
    """
    problem, facts = known.problem, known.facts
    orbit = read_run(field.only("rule", "from", "orbit", "approach")["orbit"], problem)
    approach = read_run(field["approach"], problem)
    source = _source(field, facts, [approach])
    replay = _replayed(problem, source, [orbit, approach])
    returned, arrived = replay.states
    orbit.field.require(returned == orbit.state, "cycle", "the run does not return to its state")
    way, gone = sub(orbit.state, approach.state), sub(arrived, approach.state)
    nearer = integers(gone) == integers(way) and dot(gone, gone) <= dot(way, way)
    approach.field.require(nearer or not any(way), "approach", "it does not go part of the way to the orbit")
    _require_repeatable(field, problem, source, replay, orbit)
    return _reached(known, source, replay, [orbit.state])


def _cover(field: Field, known: Facts) -> Fact:
    problem, facts = known.problem, known.facts
    cited = _cited(field.only("rule", "from", "vertices")["from"], facts)
    points = field["vertices"].points(problem.dimension)
    fact = _shared(points, cited, mixed=any(own.mixed for own in cited))
    field.require(
        gap(fact.hull, [own.hull for own in cited]) is None, "cover", "what it cites does not cover it"
    )
    return fact


_Rule = Callable[[Field, Facts], Fact]
_FIRST_RULES: dict[str, _Rule] = {"start": _start, "step": _step, "slide": _slide, "cover": _cover}
_RULES = _FIRST_RULES | {"limit": _limit}


def derive(field: Field, known: Facts) -> None:
    rules = _RULES if known.problem.version > 1 else _FIRST_RULES
    for item in field.items():
        known.facts.append(rules[item["rule"].choice(*rules)](item, known))


def runs_approach(field: Field, problem: Problem) -> bool:
    """Whether real runs come arbitrarily near to what this derivation puts into every closed set.

    They may not where a tie at a state that is only approached leads somewhere else. docs/certificates.md
    has the reason for each of these cases.
    """
    origin = (0,) * problem.dimension
    can_shrink = problem.can_rest and problem.dynamics.state_is_error
    return (
        (can_shrink and all(origin in piece for piece in problem.initial))
        or all(device.feasible.is_continuous for device in problem.sets.values())
        or all(item["rule"].value not in ("slide", "limit") for item in field.items())
    )


def _initial_error(field: Field, problem: Problem) -> Point:
    """Every invariant set allows these, even where no step can result in them."""
    error = field.point(problem.dimension)
    is_initial = not problem.initial_is_state and any(error in piece for piece in problem.initial)
    field.require(is_initial, "peak", "a peak with no step must be an initial error")
    return error


def peak(field: Field, problem: Problem, facts: list[Fact]) -> Point:
    """An error that no closed invariant set, convex or not, can exclude."""
    written = field.only("from", "run")["run"].only("state", "steps")
    if problem.version > 1 and written["steps"].value == []:
        _cited(field["from"], facts)
        return _initial_error(written["state"], problem)
    run = read_run(written, problem)
    source = _source(field, facts, [run])
    field.require(not source.mixed, "peak", "it rests on a convex hull, whose points need not be reachable")
    return _replayed(problem, source, [run]).outcomes[0].error


def minimality(field: Field, known: Facts, invariant: Invariant) -> None:
    problem, facts, lists = known.problem, known.facts, field.items()
    field.require(len(lists) == len(invariant.regions), "minimality", "expected one list for each region")
    for item, region in zip(lists, invariant.regions, strict=True):
        cited = _cited(item, facts)
        joined = _joined(cited)
        only = problem.control.switching.only
        at_home = all(only(name) & joined.homes and hold == joined.hold for name, hold in region.controls)
        item.require(at_home, "minimality", "a fact belongs to other sets")
        if problem.convex:
            one_piece = all(len(invariant.pieces[control]) == 1 for control in region.controls)
            item.require(one_piece, "minimality", "a convex region has one piece")
            needed = [joined.hull]
        else:
            item.require(not any(fact.mixed for fact in cited), "minimality", "a fact rests on a convex hull")
            needed = [fact.hull for fact in cited]
        for outline in region.outlines:
            if (point := gap(outline, needed)) is not None:
                item.fail("minimality", "nothing shows that the region needs ", point)
