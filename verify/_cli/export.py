"""`driftproof export`: a certificate as a theorem that Rocq checks."""

import argparse
import os
import re

from .. import checker
from .._formats.output import check_writable, write_file
from .._model.errors import InputError
from .._runtime.inputs import note_input
from ..checker._describing.judging import Judgement
from .common import DONE, REFUTED, emit

EXAMPLE = """driftproof example joint > joint.toml
driftproof bound joint.toml --certificate joint.cert.json
driftproof export joint.cert.json --rocq joint.v"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a file, or - for standard input")
    parser.add_argument(
        "--rocq",
        metavar="FILE.v",
        required=True,
        help="write the theorem and its proof, for `coqc FILE.v`; - is standard output",
    )


def _check_target(path: str, *, as_json: bool) -> None:
    if path == "-" and as_json:
        raise InputError("--rocq -: with --json, standard output holds the result alone")
    check_writable(path)
    is_file = path != "-" and (os.path.isfile(path) or not os.path.exists(path))
    if is_file and not re.fullmatch(r"[^\W\d][\w']*\.v", os.path.basename(path)):
        raise InputError(
            f"--rocq {path}: Rocq takes only a name such as my_device.v: "
            "a letter, then letters, digits or _, then .v"
        )


def run(arguments: argparse.Namespace) -> int:
    from .._present.answers.exports import export_json, export_lines
    from .._rocq.exporting import exported

    path, target = arguments.certificate, arguments.rocq
    note_input(path)
    _check_target(target, as_json=arguments.json)
    try:
        certificate = checker.read(path)
        judgement = Judgement(certificate)
        text = exported(certificate, judgement.shown) if judgement.shown else None
    except checker.Malformed as failure:
        raise InputError(f"{path}: {failure}. `bound` and `certify` write one with --certificate") from None
    except InputError as failure:
        raise InputError(f"{path}: {failure}") from None
    entry = {"file": path, **judgement.to_json()}
    if text is None:
        emit(arguments, entry, judgement.lines(path))
        return REFUTED
    write_file(target, text)
    if target != "-":
        claim = certificate["claim"]
        emit(
            arguments,
            entry | export_json(target, claim),
            [*judgement.lines(path), *export_lines(target, claim)],
        )
    return DONE
