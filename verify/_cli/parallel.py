"""The flags that spread a command's work over processes or a cluster."""

import argparse
from typing import TYPE_CHECKING

from .common import count

if TYPE_CHECKING:
    from .._runtime.runner import Runner


def add_runner_flags(parser: "argparse._ActionsContainer", default: str = "1") -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs", type=count, metavar="N", help=f"work in N local processes (default: {default})"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="work on this dask.distributed cluster")


def runner_of(arguments: argparse.Namespace) -> "Runner":
    """Never in this process, so that Ctrl-C always stops the work."""
    from .._runtime.runner import Runner

    return Runner(arguments.jobs or 1) if arguments.scheduler is None else Runner(None, arguments.scheduler)
