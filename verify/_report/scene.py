"""What each kind of result puts in its picture, before anything is drawn."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from .._model.exact import Point, Vertices, add, sub
from .._model.problem import Name, Problem
from .._model.results import Bound, Iteration, Ranges, Verdict
from .._model.trajectory import Trajectory
from .._smt.verdicts import SetVerdict
from .style import norm_text, plain, unit_of

_PATH_POINTS = 2000
"""About this many errors of a long run are drawn."""
_MOST_MODES = 6
"""There are no more colours to tell their outlines apart."""
_CONDITION = "as long as every request lies in the hull of its set"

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
    jump: tuple[Point, Point] | None = None
    """A step between two states."""
    upper: tuple[str, Fraction] | None = None
    """The label and squared radius of a ball of errors."""
    lower: tuple[str, Fraction] | None = None
    box: tuple[str, Ranges] | None = None
    path: tuple[tuple[int, Point], ...] = ()
    """Errors, each with the number of steps that led to it."""


def _about(problem: Problem, title: str) -> Scene:
    return Scene(title, problem.dimension, problem.dynamics.state_is_error, problem)


def _regions(label: str, pieces: Pieces, modes: Mapping[Name, Pieces]) -> dict[str, Pieces]:
    if len(set(modes.values())) < 2 or len(modes) > _MOST_MODES:
        return {label: pieces} if pieces else {}
    names = [plain(name) for name in modes]
    if len(set(names)) < len(names):  # long names that were cut alike
        names = [f"{index}: {name}" for index, name in enumerate(names)]
    return {f"after set “{name}”": own for name, own in zip(names, modes.values(), strict=True)}


def _sampled_passes(repeat: int, length: int) -> list[int]:
    """Which passes of a block to draw, in a run of `length` steps: evenly spaced, with the first and last."""
    count = min(repeat, max(2, repeat * _PATH_POINTS // length))
    return [index * (repeat - 1) // max(count - 1, 1) for index in range(count)]


def _path(trajectory: Trajectory) -> tuple[tuple[int, Point], ...]:
    """Every error of a short run, and a sample of a long one."""
    length = trajectory.length
    path = [(0, trajectory.start)]
    for block in trajectory.blocks:
        steps_before, start = path[-1]
        drift = block.drift
        for passes in _sampled_passes(block.repeat, length):
            count = steps_before + passes * len(block.steps)
            error = add(start, tuple(passes * c for c in drift))
            for step in block.steps:
                count += 1
                error = add(error, sub(step.x, step.y))
                path.append((count, error))
    return tuple(path)


def _region_label(result: Bound) -> str:
    if result._set_exceeds_bound:
        return "convex invariant set"
    if result.status != "exact":
        return "invariant set"
    hulls_may_overstate = result.problem.convex and not result.tight
    return "minimal convex set" if hulls_may_overstate else "minimal invariant set"


def _caveats(result: Bound) -> tuple[str, ...]:
    lines = [_CONDITION if result.tight else f"{_CONDITION}; the worst error may be smaller"]
    if result._set_exceeds_bound:
        lines.append("this is proved without hulls, so the convex set reaches farther")
    return tuple(lines)


def _of_bound(result: Bound) -> Scene:
    problem = result.problem
    lower = None
    if result.lower_bound_squared and not result.tight:
        lower = f"lower bound {norm_text(result.lower_bound_squared, up=False)}", result.lower_bound_squared
    if result.bound_squared is None:
        return replace(_about(problem, "Unknown: no bound was found"), lower=lower)
    size = norm_text(result.bound_squared)
    title = f"The accumulated error never exceeds {size} {plain(unit_of(problem))}".strip()
    modes = {name: mode.pieces for name, mode in result.modes.items()}
    set_shows_ranges = problem.dynamics.state_is_error and result.region and not result._set_exceeds_bound
    return replace(
        _about(problem, title),
        caveats=_caveats(result),
        regions=_regions(_region_label(result), result.pieces, modes),
        upper=(f"bound {size}", result.bound_squared),
        lower=lower,
        box=("range on each axis", result.ranges) if result.ranges and not set_shows_ranges else None,
    )


def _of_verdict(result: Verdict) -> Scene:
    scene = _of_bound(result.known) if result.known else _about(result.problem, "")
    claims = []
    upper = None
    if result.bound_squared is not None:
        size = norm_text(result.bound_squared)
        claims.append(size)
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
        caveats=(_CONDITION,) if result.verdict == "proved" else (),
        regions={"invariant set": result.region.pieces} if result.region else scene.regions,
        upper=upper,
        box=("proposed limits", result.limits) if result.limits else None,
        path=_path(result.trajectory) if result.trajectory else (),
    )


def _of_set(result: SetVerdict) -> Scene:
    step = result.counterexample
    title = "Proved: no step leaves" if result.verdict == "proved" else "Unknown: whether a step leaves"
    if step:
        title = f"Refuted: a step in set “{plain(step.set)}” leaves"
    return replace(
        _about(result.problem, f"{title} the candidate"),
        regions=_regions("candidate set", result.pieces, result.modes),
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
    return Scene(title, dimension, state_is_error=result.operator in "gG", regions=regions)


def scene_of(result: object) -> Scene | None:
    if isinstance(result, Bound):
        return _of_bound(result)
    if isinstance(result, Verdict):
        return _of_verdict(result)
    if isinstance(result, SetVerdict):
        return _of_set(result)
    return _of_iteration(result) if isinstance(result, Iteration) else None
