"""Writes down an invariant set: by the vertices of its pieces, or by inequalities with their proofs."""

from collections.abc import Iterable, Mapping
from math import lcm
from typing import Any

from .._geometry.discs import root_above
from .._geometry.polyhedron import Row, corners
from .._geometry.vectors import Number, Vector, to_fraction, to_point
from .._model.exact import point_json, points_json, text
from .._model.modes import ModeName
from .._model.problem import Name, Problem
from .._model.sets import Points
from .._search.enclosures import Enclosure, Piece, Proof, ProvedPolyhedra, Round, SampledPolygons
from .._search.grids.bounds import InvariantBox, ReachedPoints, Relaxed
from .._search.line import goes_by_ends
from .._system.holds import Corners, Hold
from .._system.system import following

Json = dict[str, Any]

_SAFE_INTEGER = 2**53
"""Larger ones are written as strings, which every reader of JSON keeps whole."""


def written(problem: Problem, enclosure: Enclosure) -> Json:
    if isinstance(enclosure, Relaxed):
        return written(problem, enclosure.enclosure)
    if isinstance(enclosure, InvariantBox):
        return {"box": {"sets": list(problem.sets), "ranges": points_json(map(to_point, enclosure.box))}}
    if isinstance(enclosure, ReachedPoints):
        return {
            "grid": [
                _place(problem, sets, hold)
                | {"segments": [list(map(_whole, (*line, *ends))) for line, *ends in states]}
                for sets, hold, states in enclosure.parts
            ]
        }
    if isinstance(enclosure, Round):
        return _round(problem, enclosure)
    system = enclosure.system
    if not isinstance(enclosure, ProvedPolyhedra) or system is None or goes_by_ends(system):
        return _beside_polygons(problem, enclosure) | {
            "invariant": [
                _place(problem, mode.sets, mode.hold)
                | {"pieces": [points_json(map(to_point, corners(piece))) for piece in pieces]}
                for mode, pieces in enclosure.regions.items()
            ]
        }
    pieces = enclosure.pieces
    places = {node: place for place, node in enumerate(pieces)}
    next_sets = {node: following(problem, piece.mode.sets) for node, piece in pieces.items()}
    return {
        "format": 3 if system.keeps else 2,  # it lets the proofs leave out patterns of the clamps
        "polyhedra": [
            _place(problem, piece.mode.sets, piece.mode.hold)
            | {"inequalities": list(map(_row, piece.rows)), "outline": list(piece.outline)}
            for piece in pieces.values()
        ],
        "proofs": [
            _proof(proof, pieces[proof.source], places, problem)
            for proof in enclosure.proofs
            if proof.move.name in next_sets[proof.source]
        ],
    }


def _round(problem: Problem, enclosure: Round) -> Json:
    first = enclosure.sets[0]
    if problem.dynamics.state_is_error or first.around_requests:
        return {"ball": {"sets": list(first.sets), "radius_squared": text(first.radius_squared)}}
    regions = [
        {"sets": list(own.sets), "radius": text(to_fraction(root_above(own.radius_squared)))}
        for own in enclosure.sets
    ]
    return {"discs": {"side": first.side, "regions": regions}}


def _beside_polygons(problem: Problem, enclosure: Enclosure) -> Json:
    if not isinstance(enclosure, SampledPolygons):
        return {}
    errors = (
        {} if problem.dynamics.state_is_error else {"errors": points_json(map(to_point, enclosure.errors))}
    )
    squares = [text(ball.radius_squared) for ball in enclosure.balls]
    return errors | ({"within_squared": squares if len(squares) > 1 else squares[0]} if squares else {})


def mode_name(problem: Problem, name: Name, hold: tuple[Corners, int] | None) -> ModeName:
    if hold is None:
        return ModeName(name)
    corners, steps = hold
    return ModeName(name, problem.holds[name][tuple(map(to_point, corners))], steps)


def held(problem: Problem, mode: ModeName) -> Json:
    """Under dwell, a union or a polytope names its part. All else names its setpoint."""
    assert mode.part is not None
    if problem.dwell is None or isinstance(problem.sets[mode.set], Points):
        return {"setpoint": point_json(mode.part.corners[0]), "steps": mode.steps}
    return {"part": mode.part.place, "steps": mode.steps}


def _place(problem: Problem, sets: Iterable[Name], hold: Hold | None) -> Json:
    home: Json = {"sets": list(sets)}
    if hold is not None:
        home["held"] = held(problem, mode_name(problem, home["sets"][0], hold))
    return home


def _whole(number: Number) -> int | str:
    return int(number) if abs(number) < _SAFE_INTEGER else text(int(number))


def _row(row: Row) -> list[int | str]:
    return list(map(_whole, (*row[0], row[1])))


def _proof(proof: Proof, source: Piece, places: Mapping[int, int], problem: Problem) -> Json:
    move, first_guard, d = proof.move, len(source.rows), problem.dimension
    # A working set's moves may do without a clamp on the error, if that is idle.
    pattern = move.law.clamped or (0,) * d * (problem.clamp is not None)
    used = sorted({index for weights in proof.multipliers for index in weights if index >= first_guard})
    renumbered = {index: first_guard + place for place, index in enumerate(used)}

    def entry(weights: Mapping[int, Number]) -> list[int | str]:
        common = lcm(*(int(weight.denominator) for weight in weights.values()))
        pairs = ((renumbered.get(index, index), _whole(weight * common)) for index, weight in weights.items())
        return [_whole(common), *(part for pair in pairs for part in pair)]

    def without_parameter(a: Vector) -> Vector:
        return a[: 3 * d] if move.cell.has_parameter else a

    guard = (proof.guard[index - first_guard] for index in used)
    return {
        "from": places[proof.source],
        "set": move.name,
        "setpoints": points_json(map(to_point, (move.setpoints[0], move.setpoints[-1]))),
        **({"clamp": list(pattern)} if pattern else {}),
        "guard": [_row((without_parameter(a), b)) for a, b in guard],
        "to": None if proof.target is None else places[proof.target],
        "multipliers": list(map(entry, proof.multipliers)),
    }
