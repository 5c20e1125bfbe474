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
_MOST_MODES = 6

Pieces = tuple[Vertices, ...]


@dataclass(frozen=True)
class Scene:
    title: str
    dimension: int
    persistent: bool
    problem: Problem | None = None
    regions: Mapping[str, Pieces] = field(default_factory=dict)
    """By label. They hold states: e, or z under persistent prediction."""
    jump: tuple[Point, Point] | None = None
    """A step between two states."""
    upper: tuple[str, Fraction] | None = None
    """The label and squared radius of a ball of errors."""
    lower: tuple[str, Fraction] | None = None
    box: tuple[str, Ranges] | None = None
    path: tuple[tuple[int, Point], ...] = ()
    """Errors, each with the number of steps that led to it."""


def _about(problem: Problem, title: str) -> Scene:
    return Scene(title, problem.dimension, problem.persistent, problem)


def _regions(label: str, pieces: Pieces, modes: Mapping[Name, Pieces]) -> dict[str, Pieces]:
    if len(set(modes.values())) < 2 or len(modes) > _MOST_MODES:
        return {label: pieces} if pieces else {}
    names = [plain(name) for name in modes]
    if len(set(names)) < len(names):  # long names that were cut alike
        names = [f"{index}: {name}" for index, name in enumerate(names)]
    return {f"after set “{name}”": own for name, own in zip(names, modes.values(), strict=True)}


def _path(trajectory: Trajectory) -> tuple[tuple[int, Point], ...]:
    """Every error of a short run; of a long one, those of evenly spaced passes of each block."""
    length, error, done = trajectory.length, trajectory.start, 0
    path = [(0, error)]
    for block in trajectory.blocks:
        drift, size = block.drift, len(block.steps)
        passes = min(block.repeat, max(2, block.repeat * _PATH_POINTS // length))
        for index in range(passes):
            before = index * (block.repeat - 1) // max(passes - 1, 1)
            here = add(error, tuple(before * c for c in drift))
            for count, step in enumerate(block.steps, done + before * size + 1):
                path.append((count, here := add(here, sub(step.x, step.y))))
        done, error = path[-1]
    return tuple(path)


def _of_bound(result: Bound) -> Scene:
    lower = None
    if result.lower_bound_squared and result.lower_bound_squared != result.bound_squared:
        lower = f"lower bound {norm_text(result.lower_bound_squared, up=False)}", result.lower_bound_squared
    if result.bound_squared is None:
        return replace(_about(result.problem, "Unknown: no bound was found"), lower=lower)
    size, exact = norm_text(result.bound_squared), result.status == "exact"
    title = f"The accumulated error never exceeds {size} {plain(unit_of(result.problem))}".strip()
    label = "minimal invariant set" if exact else "invariant set"
    return replace(
        _about(result.problem, title),
        regions=_regions(label, result.pieces, {name: mode.pieces for name, mode in result.modes.items()}),
        upper=(f"bound {size}", result.bound_squared),
        lower=lower,
        box=("range on each axis", result.ranges) if result.problem.persistent and result.ranges else None,
    )


def _of_verdict(result: Verdict) -> Scene:
    scene = _of_bound(result.known) if result.known else _about(result.problem, "")
    claims = ["the limits"] * (result.limits is not None)
    upper = None
    if result.bound_squared is not None:
        claims.insert(0, norm_text(result.bound_squared))
        upper = f"proposed bound {claims[0]}", result.bound_squared
    titles = {
        "proved": f"Proved: the error stays within {' and '.join(claims)}",
        "refuted": f"Refuted: the error does not stay within {' and '.join(claims)}",
        "unknown": f"Unknown: whether the error stays within {' and '.join(claims)}",
    }
    return replace(
        scene,
        title=titles[result.verdict],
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


def _of_iteration(result: Iteration) -> Scene:
    ending = "converged after" if result.converged else "had not converged after"
    title = f"Operator {result.operator} {ending} {result.iterations:,} iterations"
    regions = {"invariant set" if result.converged else "last iterate": result.region.pieces}
    dimension = len(result.region.vertices[0])
    return Scene(
        title + ", with rounding" * bool(result.rounded_at), dimension, result.operator in "fF", None, regions
    )


def scene_of(result: object) -> Scene | None:
    if isinstance(result, Bound):
        return _of_bound(result)
    if isinstance(result, Verdict):
        return _of_verdict(result)
    if isinstance(result, SetVerdict):
        return _of_set(result)
    return _of_iteration(result) if isinstance(result, Iteration) else None
