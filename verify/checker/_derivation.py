"""Lower bounds: polytopes that every closed invariant set must hold, each derived from earlier ones.

One fact is used throughout. Any set can leave any state as it is (ask for a setpoint that is extreme along
the error), so a state in the region of one set is in the regions of all sets that can come later.
"""

from collections.abc import Sequence
from functools import cached_property

from ._fields import Field, show
from ._invariance import Region
from ._polyhedra import Point, Polyhedron, add, gap, integers, sub
from ._problem import Name, Problem


class Fact:
    """The hull of `points` lies in the regions of the sets `inside`, and a step in `usable` may follow."""

    def __init__(self, problem: Problem, points: list[Point], inside: frozenset[Name], mixed: bool) -> None:
        self.points, self.inside = points, inside
        self.mixed = mixed  # then it holds for convex invariant sets only
        self.usable = frozenset().union(*{problem.later[name] for name in inside})

    @cached_property
    def hull(self) -> Polyhedron:
        return Polyhedron.hull(self.points)


class Run:
    """A state, and steps from it. Under persistent prediction a step's x is the request after its y."""

    def __init__(self, problem: Problem, state: Point, steps: Field) -> None:
        self.field, self.start, self.end = steps, state, state
        self.steps: list[tuple[Name, Point, Point, Point]] = []
        for step in steps.items():
            name, x, y = read_step(step, problem)
            following = add(self.end, sub(x, y))
            self.steps.append((name, x, y, sub(self.end, y) if problem.persistent else following))
            self.end = following


def read_step(field: Field, problem: Problem) -> tuple[Name, Point, Point]:
    name = problem.name(field.only("set", "x", "y")["set"])
    return name, field["x"].point(problem.dimension), field["y"].point(problem.dimension)


def _run(field: Field, problem: Problem) -> Run:
    return Run(problem, field.only("state", "steps")["state"].point(problem.dimension), field["steps"])


def _along(problem: Problem, source: Fact, runs: Sequence[Run], ends: list[Point]) -> Fact:
    """Requires all runs to take the same moves, so that any weighted mean of them is a run too."""
    word = [name for name, *_ in runs[0].steps]
    for run in runs:
        run.field.require([name for name, *_ in run.steps] == word, "word", "the runs use different sets")
    usable = source.usable
    for index, (name, place) in enumerate(zip(word, runs[0].field.items(), strict=True)):
        place.require(name in usable, "transition", f"set {name!r} cannot come here")
        alike = any(all(m.allows(*run.steps[index][1:]) for run in runs) for m in problem.sets[name].inner)
        place.require(alike, "move", "no one move allows this step in all the runs")
        usable = problem.later[name]
    return Fact(problem, ends, usable | {word[-1]}, source.mixed)


def _cited(field: Field, facts: list[Fact]) -> list[Fact]:
    return [facts[item.whole(0, len(facts) - 1)] for item in field.items()]


def _common(cited: list[Fact]) -> frozenset[Name]:
    return frozenset.intersection(*[fact.inside for fact in cited])


def _source(field: Field, problem: Problem, facts: list[Fact], runs: Sequence[Run]) -> Fact:
    """The one fact cited, or the hull of several. The runs must begin in it."""
    source, *others = cited = _cited(field["from"], facts)
    if others:
        source = Fact(problem, [p for fact in cited for p in fact.points], _common(cited), mixed=True)
    for run in runs:
        run.field.require(run.start in source.hull, "source", "the run begins outside what it cites")
    return source


def _start(field: Field, problem: Problem, _facts: list[Fact]) -> Fact:
    name = problem.name(field.only("rule", "set", "vertices")["set"])
    points = field["vertices"].points(problem.dimension)
    field.require(gap(points, problem.starts(name)) is None, "start", "these are not all start states")
    fact = Fact(problem, points, problem.later[name] | {name}, mixed=False)
    fact.usable |= {name}
    return fact


def _step(field: Field, problem: Problem, facts: list[Fact]) -> Fact:
    runs = [_run(item, problem) for item in field.only("rule", "from", "runs")["runs"].items()]
    return _along(problem, _source(field, problem, facts, runs), runs, [run.end for run in runs])


def _slide(field: Field, problem: Problem, facts: list[Fact]) -> Fact:
    """A word returns u, v and the anchor w each to itself, and can also push w in the direction v − u.

    Means of those four runs push every point from (1 − ε)u + εw to (1 − ε)v + εw along, by a fixed
    amount or any less. So the last is reached for every ε > 0, and a closed set holds v.
    """
    anchor = _run(field.only("rule", "from", "anchor", "slides")["anchor"], problem)
    origins, targets, pushes = [], [], []
    for item in field["slides"].items():
        origins.append(_run(item.only("origin", "target", "push")["origin"], problem))
        targets.append(_run(item["target"], problem))
        pushes.append(Run(problem, anchor.start, item["push"]))
        way, push = sub(targets[-1].start, origins[-1].start), sub(pushes[-1].end, anchor.start)
        item.require(
            integers(way) == integers(push), "push", "it does not point from the origin to the target"
        )
    for run in (anchor, *origins, *targets):
        run.field.require(run.end == run.start, "cycle", "the run does not return to its state")
    source = _source(field, problem, facts, [anchor, *origins])
    fact = _along(problem, source, [anchor, *origins, *targets, *pushes], [run.start for run in targets])
    first, last = anchor.steps[0][0], anchor.steps[-1][0]
    field.require(first in problem.later[last], "transition", "the word cannot be repeated")
    return fact


def _cover(field: Field, problem: Problem, facts: list[Fact]) -> Fact:
    cited = _cited(field.only("rule", "from", "vertices")["from"], facts)
    points = field["vertices"].points(problem.dimension)
    field.require(
        gap(points, [fact.hull for fact in cited]) is None, "cover", "what it cites does not cover it"
    )
    return Fact(problem, points, _common(cited), any(fact.mixed for fact in cited))


_RULES = {"start": _start, "step": _step, "slide": _slide, "cover": _cover}


def derive(field: Field, problem: Problem) -> list[Fact]:
    facts: list[Fact] = []
    for item in field.items():
        facts.append(_RULES[item["rule"].choice(*_RULES)](item, problem, facts))
    return facts


def peak(field: Field, problem: Problem, facts: list[Fact]) -> Point:
    """An error that no closed invariant set, convex or not, can exclude."""
    run = _run(field.only("from", "run")["run"], problem)
    source = _source(field, problem, facts, [run])
    field.require(not source.mixed, "peak", "it rests on a convex hull, whose points need not be reachable")
    _along(problem, source, [run], [run.end])
    return run.steps[-1][-1]


def minimality(field: Field, problem: Problem, facts: list[Fact], found: list[Region]) -> None:
    field.require(len(field.items()) == len(found), "minimality", "expected one list for each region")
    for item, region in zip(field.items(), found, strict=True):
        cited = _cited(item, facts)
        item.require(_common(cited).issuperset(region.sets), "minimality", "a fact belongs to other sets")
        if problem.convex:
            item.require(len(region.pieces) == 1, "minimality", "a convex region has one piece")
            known = [Polyhedron.hull([p for fact in cited for p in fact.points])]
        else:
            item.require(not any(fact.mixed for fact in cited), "minimality", "a fact rests on a convex hull")
            known = [fact.hull for fact in cited]
        for piece in region.pieces:
            if (point := gap(piece.vertices, known)) is not None:
                item.fail("minimality", f"nothing shows that the region needs {show(point)}")
