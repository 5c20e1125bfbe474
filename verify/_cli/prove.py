"""`driftproof prove`: runs claim files as regression proofs."""

import argparse
import os
from itertools import count

from .._formats.output import check_writable, write_file
from .._model.errors import InputError
from .._runtime.inputs import refuse_input
from .common import DONE, REFUTED, UNKNOWN, add_time_limit, emit, progress_line
from .parallel import add_runner_flags, runner_of

EXAMPLE = """driftproof example heater > heater.toml
printf 'problem = "heater.toml"\\nbound = 7.5\\n' > heater.claim.toml
driftproof prove heater.claim.toml --junit claims.xml"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        default=["proofs"],
        metavar="PATH",
        help="claim files, or folders to search for *.claim.toml (default: your folder named proofs)",
    )
    parser.add_argument(
        "--junit", metavar="FILE", help="write JUnit XML too; - prints it in place of the table"
    )
    parser.add_argument(
        "--update", action="store_true", help="solve again, and store the claims' certificates"
    )
    add_time_limit(parser)
    add_runner_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    from .._claims.files import collect
    from .._claims.running import certificates, run_claims, spread
    from .._present.answers.claims import of_proof_run

    if arguments.junit == "-" and arguments.json:
        raise InputError("--json and --junit - both need standard output")
    # A cluster's workers have their own working folders.
    paths = arguments.paths if arguments.scheduler is None else map(os.path.abspath, arguments.paths)
    runner, claims, done = runner_of(arguments), collect(paths), count(1)
    if arguments.junit is not None:
        check_writable(arguments.junit)
        refuse_input(arguments.junit, certificates(claims))
    with progress_line() as show:
        result = run_claims(
            claims,
            update=arguments.update,
            time_limit=arguments.time_limit,
            mapper=spread(runner, arguments.time_limit),
            on_outcome=lambda outcome: show(f"{next(done)} of {len(claims)}: {outcome.name}"),
        )
    if arguments.junit is not None:
        write_file(arguments.junit, result.junit())
    if arguments.junit != "-":
        emit(arguments, result.to_json(), of_proof_run(result))
    if result.passed:
        return DONE
    verdicts = {outcome.verdict for outcome in result.failures}
    return UNKNOWN if verdicts - {"blocked"} == {"unknown"} else REFUTED
