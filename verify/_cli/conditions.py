"""`driftproof conditions`: which of the paper's conditions a problem meets, and what follows."""

import argparse

from .common import VERDICT_CODES, add_problem, add_time_limit, emit

EXAMPLE = "driftproof conditions examples/pv.toml"


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    add_time_limit(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._api.conditions import conditions

    result = conditions(arguments.problem, time_limit=arguments.time_limit)
    emit(arguments, result.to_json(), result.lines())
    return VERDICT_CODES[result.verdict]
