"""`driftproof audit`: tests each step of a real device against the problem."""

import argparse

from .._model.errors import InputError
from .common import DONE, REFUTED, add_full, count, emit, progress_line
from .problem_files import add_problem, add_reading_flags, read_problem

EXAMPLE = r"""echo 'sets.relay = [0, 10]' > relay.toml
printf 'request,setpoint\n4,0\n4,10\n4,0\n' > log.csv
driftproof audit relay.toml log.csv"""

_OPTIONS = ("serpentine", "width", "tolerance", "log_columns", "log_separator", "log_decimal", "log_header")


def configure(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    parser.add_argument(
        "record",
        metavar="LOG|IN.png",
        help="a table with a request and a setpoint for each step, or a picture before dithering",
    )
    parser.add_argument("dithered", metavar="OUT.png", nargs="?", help="that picture after dithering")
    parser.add_argument(
        "--serpentine", action="store_true", help="every other row was scanned from the right"
    )
    parser.add_argument(
        "--width", type=count, metavar="N", help="with a kernel: the log has the pixels of an image this wide"
    )
    parser.add_argument(
        "--tolerance",
        metavar="D",
        help="a logged number at most this far from an allowed one is taken for that one, rounded "
        "(default: 1e-5 of the width of all requests)",
    )
    add_reading_flags(parser, of_log=True)
    add_full(parser, "every suggestion")


def run(arguments: argparse.Namespace) -> int:
    from .._api.auditing import audit
    from .._present.answers.audits import of_audit

    if [arguments.problem, arguments.record, arguments.dithered].count("-") > 1:
        raise InputError("standard input can hold only one of the files")
    problem = read_problem(arguments.problem, arguments)
    with progress_line() as show:
        given = {option: getattr(arguments, option) for option in _OPTIONS}
        result = audit(
            problem,
            arguments.record,
            arguments.dithered,
            **given,
            progress=lambda steps: show(f"step {steps:,}"),
        )
    emit(arguments, result.to_json(), of_audit(result))
    return REFUTED if result.deviations else DONE
