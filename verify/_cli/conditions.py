"""`driftproof conditions`: which of the paper's conditions a problem meets, and what follows."""

import argparse
from typing import TYPE_CHECKING

from .common import VERDICT_CODES, add_time_limit
from .context import emit_about
from .problem_files import add_problem, read_problem

if TYPE_CHECKING:
    from .._claims.conditions import Conditions

EXAMPLE = """driftproof example pv > pv.toml
driftproof conditions pv.toml"""

_HEADLINES = {
    "proved": "proved: the conditions that concern this problem hold, and its error is bounded",
    "refuted": "refuted: a condition that concerns this problem fails",
    "unknown": "unknown: a condition, or the bound, was not decided",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    add_time_limit(parser)


def conditions_lines(result: "Conditions") -> list[str]:
    return [_HEADLINES[result.verdict], *result.lines()]


def run(arguments: argparse.Namespace) -> int:
    from .._api.conditions import conditions

    problem = read_problem(arguments.problem, arguments)
    result = conditions(problem, time_limit=arguments.time_limit)
    emit_about(problem, arguments, result.to_json(), conditions_lines(result))
    return VERDICT_CODES[result.verdict]
