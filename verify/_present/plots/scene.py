"""What each kind of result puts in its picture, before anything is drawn."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count

from ..._formats.modes import for_each_mode
from ..._geometry.polyhedron import Polyhedron
from ..._geometry.vectors import to_point
from ..._model.cause import Cause
from ..._model.divergence import Divergence
from ..._model.exact import Point, Vertices, dot
from ..._model.image import Image
from ..._model.modes import ModeName, where_held
from ..._model.problem import Name, Problem
from ..._model.results import Bound, Iteration, Ranges, RoundSet, Verdict
from ..._model.units import unit_of
from ..._model.words import plural
from ..._search.chords import chases
from ..._search.runs.chasing import chased
from ..._smt.verdicts import SetVerdict
from .runs import Path, path_of
from .style import amount_text, norm_text, plain, promised_text
from .target import check_dimension

_MOST_MODES = 6
"""There are no more colours to tell their outlines apart."""
_CHASED_STEPS = 41

Pieces = tuple[Vertices, ...]


@dataclass(frozen=True)
class Scene:
    title: str
    dimension: int
    state_is_error: bool
    """If not, the regions hold z = e + x, and the errors get a panel of their own."""
    problem: Problem | None = None
    caveats: tuple[str, ...] = ()
    """Lines under the title, on what it rests on and what it does not say."""
    regions: Mapping[str, Pieces] = field(default_factory=dict)
    """Sets of states, by their label."""
    round_sets: tuple[RoundSet, ...] = ()
    """Of states. With regions, just their part in these counts."""
    jump: tuple[Point, Point] | None = None
    """A step between two states."""
    upper: tuple[str, Fraction] | None = None
    """The label and squared radius of a ball of errors."""
    lower: tuple[str, Fraction] | None = None
    box: tuple[str, Ranges] | None = None
    path: Path = ()
    pixel: tuple[str, Point] | None = None
    """The label and the error of an image's worst pixel."""
    divergence: Divergence | None = None
    cause: Cause | None = None
    shows_sets: bool = True
    """If not, the problem only names the axes."""


def _about(problem: Problem, title: str) -> Scene:
    return Scene(title, problem.dimension, problem.dynamics.state_is_error, problem)


def _condition(problem: Problem) -> str:
    where = "the polytope of requests" if problem.requests or problem.headroom else "the hull of its set"
    if problem.kernel is not None:
        return f"in any image whose pixels lie in {where}"
    if problem.persistent and not (problem.requests or problem.headroom):
        where = "the hull of the previous set"
    return f"as long as every request lies in {where}"


def _about_the_mean(problem: Problem, clamp_engages: bool | None = None) -> tuple[str, ...]:
    if problem.dynamics.carried < 1:
        return ("error leaks, so the mean is not tracked",)
    if problem.clamp is not None and clamp_engages is not False:
        return ("once a clamp engages, the mean is not tracked",)
    return ()


def _pieces(result: Bound | Verdict) -> Pieces:
    """In the few dimensions that can be drawn, vertices are listed even if the result does without."""
    if result.region:
        return result.region.pieces
    if result.inequalities is None:
        return ()
    check_dimension(result.problem.dimension)
    polytope = Polyhedron.from_constraints(result.problem.dimension, result.inequalities)
    return (tuple(map(to_point, polytope.vertices)),)


def _round_states(result: Bound | Verdict) -> tuple[RoundSet, ...]:
    """The others hold errors, and are drawn as the bound."""
    return tuple(own for own in result.round_sets if not own.around_requests)


def _worst_pixel(image: Image | None) -> tuple[str, Point] | None:
    if image is None:
        return None
    return f"worst pixel of an image of {image.width:,} × {image.height:,}", image.error


def _mode_words(problem: Problem, mode: ModeName) -> str:
    name = f"“{plain(mode.set)}”"
    if mode.part is None:
        return f"after set {name}"
    where = plain(where_held(mode.part), 40)
    where = f"{name} {where}" if len(problem.sets) > 1 else where
    if problem.dwell is None:
        return f"last {where}" if len(problem.sets) == 1 else where
    return (
        f"{where}, held for {plural(mode.steps, 'more step')}" if mode.steps else f"{where}, free to switch"
    )


def _regions(problem: Problem, label: str, pieces: Pieces, modes: Mapping[Name, Pieces]) -> dict[str, Pieces]:
    if len(set(modes.values())) < 2 or len(modes) > _MOST_MODES:
        return {label: pieces} if pieces else {}
    named = for_each_mode(problem, modes, "", lambda own, _: own)
    names = [_mode_words(problem, mode) for mode in named]
    if len(set(names)) < len(names):  # long names that were cut alike
        names = [f"{index}: {name}" for index, name in enumerate(names)]
    return dict(zip(names, named.values(), strict=True))


def _region_label(result: Bound) -> str:
    if result._set_exceeds_bound:
        return "convex invariant set"
    if result.status != "exact":
        return "invariant set"
    hulls_may_overstate = result.problem.convex and not result.tight
    return "minimal convex set" if hulls_may_overstate else "minimal invariant set"


def _caveats(result: Bound) -> tuple[str, ...]:
    condition = _condition(result.problem)
    if result.problem.rounding:
        condition += ", and only whole steps count"
    is_worst = result.tight and result._runs_approach_lower_bound
    lines = [condition if is_worst else f"{condition}; the worst error may be smaller"]
    if result._set_exceeds_bound:
        lines.append("this is proved without hulls, so the convex set reaches farther")
    return (*lines, *_about_the_mean(result.problem, result.clamp_engages))


def _first_rounds(problem: Problem) -> Path:
    """Of the run that a circle drives outwards."""
    steps = count(1)
    run = chased(problem, chases(problem)[0], lambda _: next(steps) >= _CHASED_STEPS)
    return path_of(run, problem) if run else ()


def _of_divergence(problem: Problem, divergence: Divergence) -> Scene:
    rate = f"{norm_text(dot(divergence.drift, divergence.drift), up=False)} {plain(unit_of(problem))}".strip()
    growth = "with the size of the image" if problem.kernel else f"by {rate} a step"
    path: Path = ()
    if divergence.nearer is not None:
        growth, path = "like the cube root of time", _first_rounds(problem)
    cures = (f"keys that can cure it: {', '.join(divergence.cures)}",) if divergence.cures else ()
    return replace(
        _about(problem, f"Unbounded: the error grows {growth}"),
        caveats=cures,
        divergence=divergence,
        path=path,
    )


def _of_bound(result: Bound) -> Scene:
    problem = result.problem
    if result.divergence:
        return _of_divergence(problem, result.divergence)
    lower = None
    if result.lower_bound_squared and not result.tight:
        lower = f"lower bound {norm_text(result.lower_bound_squared, up=False)}", result.lower_bound_squared
    if result.bound_squared is None:
        return replace(_about(problem, "Unknown: no bound was found"), lower=lower)
    size = norm_text(result.bound_squared)
    title = f"The accumulated error never exceeds {amount_text(problem, result.bound_squared)}"
    modes = {name: mode.pieces for name, mode in result.modes.items()}
    set_shows_ranges = problem.dynamics.state_is_error and result.region and not result._set_exceeds_bound
    return replace(
        _about(problem, title),
        caveats=_caveats(result),
        regions=_regions(problem, _region_label(result), _pieces(result), modes),
        round_sets=_round_states(result),
        upper=(f"bound {size}", result.bound_squared),
        lower=lower,
        pixel=_worst_pixel(result._image_of_lower_bound),
        cause=result.cause,
        box=("range on each axis", result.ranges) if result.ranges and not set_shows_ranges else None,
    )


def _of_verdict(result: Verdict) -> Scene:
    problem, pieces = result.problem, _pieces(result)
    scene = _of_bound(result.known) if result.known else _about(problem, "")
    caveats = (_condition(problem), *_about_the_mean(problem)) if result.verdict == "proved" else ()
    if result.divergence:
        scene = _of_divergence(problem, result.divergence)
        caveats = (scene.title, *scene.caveats)
    claims = []
    upper = None
    if result.bound_squared is not None:
        kept = result.verdict == "proved"
        size = norm_text(result.bound_squared, up=kept)
        claims.append(promised_text(problem, result._promise, kept=kept))
        upper = f"proposed bound {size}", result.bound_squared
    if result.limits is not None:
        claims.append("the limits")
    openings = {
        "proved": "Proved: the error stays",
        "refuted": "Refuted: the error does not stay",
        "unknown": "Unknown: whether the error stays",
    }
    return replace(
        scene,
        title=f"{openings[result.verdict]} within {' and '.join(claims)}",
        caveats=caveats,
        regions={"invariant set": pieces} if pieces else scene.regions,
        round_sets=_round_states(result) or scene.round_sets,
        upper=upper,
        box=("proposed limits", result.limits) if result.limits else None,
        path=path_of(result.trajectory, problem) if result.trajectory else scene.path,
        pixel=_worst_pixel(result.image) or scene.pixel,
    )


def _of_set(result: SetVerdict) -> Scene:
    step = result.counterexample
    title = "Proved: no step leaves" if result.verdict == "proved" else "Unknown: whether a step leaves"
    if step:
        what = "hold" if step.is_held or step.then_held else "step"
        title = f"Refuted: a {what} in set “{plain(step.set)}” leaves"
    return replace(
        _about(result.problem, f"{title} the candidate"),
        regions=_regions(result.problem, "candidate set", result.pieces, result.modes),
        jump=(step.state, step.next) if step else None,
    )


def _of_iteration(result: Iteration) -> Scene | None:
    if not result.region.vertices:  # the time ran out before the first iterate
        return None
    ending = "converged after" if result.converged else "had not converged after"
    title = f"Operator {result.operator} {ending} {result.iterations:,} iterations"
    regions = {"invariant set" if result.converged else "last iterate": result.region.pieces}
    if result.rounded_at:
        title += ", with rounding"
    dimension = len(result.region.vertices[0])
    return Scene(title, dimension, result.operator in "gG", result.problem, regions=regions, shows_sets=False)


def scene_of(result: object) -> Scene | None:
    if isinstance(result, Bound):
        return _of_bound(result)
    if isinstance(result, Verdict):
        return _of_verdict(result)
    if isinstance(result, SetVerdict):
        return _of_set(result)
    return _of_iteration(result) if isinstance(result, Iteration) else None
