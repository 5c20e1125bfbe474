"""Shows that an exact invariant polytope is the least one, by a real run to each of its vertices."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._geometry.vectors import Vector, dot
from ..._runs.stages import Limit, Run, Segment
from ..._system.symmetry import Symmetry, symmetries
from ..._system.system import Mode, System
from ..enclosures import ProvedPolyhedra
from ..numeric.batch import Floats
from ..numeric.frame import direction
from ..objectives import NORM
from ..templates.template import Template
from .actions import Actions
from .backward import BackwardSearch, Target
from .continuations import Continuation, Spreading
from .plans import Lasso, Plan, PlannedLasso, Planner

_CANCELLED = 1e-9
"""A shorter sum of unit normals has no direction: they are those of a flat polytope."""
_MOST_VERTICES, _EFFORT_FOR_A_VERTEX, _VERTEX_GAP = 64, 1.5, 1e-5
"""To show minimality: how many vertices may need a search of their own, and for each its effort and gap."""
_MANY_MOVES = 100
"""With more, first steps are tried before any search."""


def runs_to_vertices(
    template: Template, planner: Planner, found: ProvedPolyhedra
) -> list[list[Lasso | Continuation]] | None:
    """For each piece, one for each vertex. None as soon as one is missed."""
    if found.listed is None:
        return None
    system, searches = planner.system, 0
    inner = dict(zip(template.network.system.modes, system.modes, strict=True))
    polytopes = {inner[mode]: polytope for mode, (polytope,) in found.listed.items()}

    def enter(mode: Mode, step: Continuation) -> bool:
        is_vertex = mode in polytopes and step.end in polytopes[mode].vertices
        return is_vertex and reached[mode].setdefault(step.end, step) is step

    spreading = Spreading(system, enter)
    reached = spreading.reached
    if len(system.entries) > _MANY_MOVES and not system.problem.holds_parts:
        for mode in polytopes:
            reached[mode] |= _first_steps(system, mode)
        if (
            sum(bool(set(own.vertices) - set(reached[mode])) for mode, own in polytopes.items())
            > _MOST_VERTICES
        ):
            return None
    actions, maps = Actions(system, template), list(symmetries(system))
    for node, piece in found.pieces.items():
        mode = inner[piece.mode]
        for vertex in sorted(polytopes[mode].vertices, key=lambda vertex: -dot(vertex, vertex)):
            if vertex in reached[mode]:
                continue
            if (searches := searches + 1) > _MOST_VERTICES:
                return None
            tight = [direction(a) for a, b in piece.rows if dot(a, vertex) == b]
            if (lasso := _run_to(template, actions, planner, node, vertex, tight)) is None:
                return None
            reached[mode] |= _orbit(lasso, maps)
            if system.problem.holds_parts:  # in their many modes, most vertices are one step from another
                deque(spreading.steps([mode]), maxlen=0)
    modes = (inner[piece.mode] for piece in found.pieces.values())
    return [[reached[mode][vertex] for vertex in polytopes[mode].vertices] for mode in modes]


def _first_steps(system: System, mode: Mode) -> dict[Vector, Lasso]:
    """By where they end. In a regular palette they spare slides in hundreds of cells."""
    found = {}
    for start, move, _ in system.entries_into[mode]:
        state = start.states.vertices[0]
        for choice in move.choices_from(state):
            run = Run.repeating(move, state, choice)
            found[run.end] = Lasso(system, start, NORM, state, (run,), run.end)
    return found


def _run_to(
    template: Template,
    actions: Actions,
    planner: Planner,
    node: int,
    vertex: Vector,
    normals: Sequence[Floats],
) -> PlannedLasso | None:
    aim = np.sum(normals, axis=0)
    aim = aim / np.linalg.norm(aim) if np.linalg.norm(aim) > _CANCELLED else normals[0]
    for start in template.network.modes[node].starts:
        if vertex in start.states:
            return PlannedLasso(
                planner.system, start, NORM, vertex, (), vertex, planner, Plan(start, ()), aim
            )
    size = 1 + float(np.abs(template.offsets[node]).max())
    level = float(aim @ planner.frame.shifts([vertex])[0]) - _VERTEX_GAP * size
    search = BackwardSearch(
        template,
        actions,
        planner,
        Target([aim], level, _VERTEX_GAP, _VERTEX_GAP, False, [node]),
    )
    lasts, tried = template.effort.allowance(_EFFORT_FOR_A_VERTEX), None
    search.slide_to(planner.frame.points([vertex])[0] @ planner.frame.basis, aim)
    while True:
        if search.found and search.best is not None and search.best is not tried:
            tried = search.best
            for plan in dict.fromkeys([tried.plan, tried.plan.with_endless_slides()]):
                lasso = planner.solve(plan, aim, NORM)
                if lasso is not None and lasso.error == vertex:
                    return lasso
        if search.exhausted or not lasts():
            return None
        search.advance()


def _orbit(lasso: Lasso, maps: Sequence[Symmetry]) -> dict[Vector, Lasso]:
    found, waiting = {lasso.error: lasso}, [lasso]
    for known in waiting:  # the list grows on the way
        for symmetry in maps:
            if (end := symmetry.of_state(known.error)) not in found:
                stages = tuple(_mapped(stage, symmetry) for stage in known.stages)
                found[end] = replace(known, state=symmetry.of_state(known.state), stages=stages, error=end)
                waiting.append(found[end])
    return found


def _mapped(stage: Run | Limit, symmetry: Symmetry) -> Run | Limit:
    def run(own: Run) -> Run:
        segments = tuple(
            Segment(
                word._replace(moves=tuple(symmetry.moves[move] for move in word.moves)),
                tuple(map(symmetry.of_choice, word.moves, choices)),
            )
            for word, choices in own.segments
        )
        return Run(symmetry.of_state(own.state), segments, symmetry.of_state(own.end))

    if isinstance(stage, Run):
        return run(stage)
    return stage._replace(orbit=run(stage.orbit), approach=run(stage.approach), pause=None)
