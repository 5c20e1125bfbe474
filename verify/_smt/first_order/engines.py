"""Asks z3 one question with a limit on its work, so that other ways to put the question get their turn."""

from typing import Literal, assert_never

import z3

from ..terms import Term
from ..writer import Writer

Engine = Literal["linear", "core", "core with loops", "polynomial", "automatic"]
"""`core` knows functions and quantifiers, and may follow patterns that feed themselves (`with loops`).
`linear` is the same without reasoning about products.
`polynomial` is complete for real arithmetic without either. `automatic` lets z3 choose."""
Status = Literal["sat", "unsat", "unknown"]

_SHORTEST_MILLISECONDS, _WORK_A_MILLISECOND = 1000, 100
"""Far below what z3 does on any machine. The clock only ends steps that do not count their work."""


def _solver(engine: Engine, context: z3.Context) -> z3.Solver:
    match engine:
        case "linear" | "core" | "core with loops":
            return z3.SimpleSolver(ctx=context)
        case "polynomial":
            return z3.Tactic("qfnra-nlsat", context).solver()
        case "automatic":
            return z3.Solver(ctx=context)
    assert_never(engine)


def ask(formula: Term, engine: Engine, effort: int, *, seed: int = 0, size: int | None = None) -> Status:
    """`effort` is in z3's own units, which do not depend on the machine. `size` is that of each sort."""
    if isinstance(formula, bool):
        return "sat" if formula else "unsat"
    writer = Writer()
    body = writer.write(formula)
    z3.set_param("pi.block_loop_patterns", engine != "core with loops")
    solver = _solver(engine, z3.Context())
    solver.set(ctrl_c=False, rlimit=effort, timeout=_SHORTEST_MILLISECONDS + effort // _WORK_A_MILLISECOND)
    solver.set(**{"seed" if engine == "polynomial" else "random_seed": seed})
    if engine == "linear":
        solver.set("arith.nl", False)
    solver.from_string("".join(writer.declarations(size)) + f"(assert {body})")
    status = solver.check()
    return "sat" if status == z3.sat else "unsat" if status == z3.unsat else "unknown"
