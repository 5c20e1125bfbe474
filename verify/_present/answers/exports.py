"""What `export` says of the file that it wrote."""

import shlex
from typing import Any

from ..._rocq.scope import left_out, theorem_words
from ...checker._describing.judging import folded


def export_json(target: str, claim: dict[str, Any]) -> dict[str, Any]:
    return {"rocq": target, "theorem": theorem_words(claim), "left_out": left_out(claim)}


def export_lines(target: str, claim: dict[str, Any]) -> list[str]:
    lines = folded(f"{target}: written: ", f"its theorem is that {theorem_words(claim)}")
    if omitted := left_out(claim):
        lines += folded("  not in it: ", "; ".join(omitted))
    return [*lines, f"  Rocq has not seen it yet: run coqc {shlex.quote(target)}"]
