"""`driftproof conditions`: which of the paper's conditions a problem meets, and what follows."""

import argparse

from .common import VERDICT_CODES, add_time_limit, emit
from .problem_files import add_problem, read_problem

EXAMPLE = """driftproof example pv > pv.toml
driftproof conditions pv.toml"""


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    add_time_limit(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._api.conditions import conditions
    from .._present.answers.claims import of_conditions

    problem = read_problem(arguments.problem, arguments)
    result = conditions(problem, time_limit=arguments.time_limit)
    emit(arguments, result.to_json(), of_conditions(result, problem))
    return VERDICT_CODES[result.verdict]
