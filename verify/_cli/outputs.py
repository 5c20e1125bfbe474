"""The files that `bound`, `certify` and `iterate` can write beside their answer."""

import argparse
import json
import os
from collections.abc import Sequence
from typing import Any

from .._formats.output import check_writable, write_file
from .._model.errors import InputError
from .._model.exact import Vertices
from .._model.problem import Problem
from .common import note

_FLAGS = ("certificate", "plot", "ine", "ext", "smtlib")


def add_outputs(parser: argparse.ArgumentParser, *, certificate: bool = True) -> None:
    if certificate:
        parser.add_argument("--certificate", metavar="F", help="write evidence for `driftproof check`")
    parser.add_argument("--plot", metavar="F", help="draw the result as .png, .svg or .pdf")
    parser.add_argument("--ine", metavar="F", help="write the convex set's inequalities in cdd format")
    parser.add_argument("--ext", metavar="F", help="write the convex set's vertices in cdd format")


def check_outputs(arguments: argparse.Namespace, problem: Problem) -> None:
    """Refuse before the work what could not be written after it."""
    inputs = [arguments.problem, getattr(arguments, "set", None)]
    taken = {os.path.realpath(path): "an input file" for path in inputs if path not in (None, "-")}
    for flag in _FLAGS:
        if (path := getattr(arguments, flag, None)) is None:
            continue
        if path == "-" and arguments.json:
            raise InputError(f"--{flag} -: with --json, standard output holds the result alone")
        check_writable(path)
        real = os.path.realpath(path)
        if real in taken and (os.path.isfile(real) or not os.path.exists(real)):
            raise InputError(f"--{flag} {path}: that would overwrite {taken[real]}")
        taken[real] = f"the file of --{flag}"
    if arguments.plot is not None:
        from .._report.target import check_target

        check_target(arguments.plot, problem.dimension)


def _certificate_text(certificate: dict[str, Any]) -> str:
    """JSON with a line for each entry of the evidence, so that it can be read and compared."""

    def value(item: Any) -> str:
        if isinstance(item, list) and item and isinstance(item[0], dict):
            return "[\n    " + ",\n    ".join(map(json.dumps, item)) + "\n  ]"
        return json.dumps(item)

    return "{\n" + ",\n".join(f'  "{key}": {value(item)}' for key, item in certificate.items()) + "\n}\n"


def _cdd_text(flag: str, vertices: Vertices) -> str:
    from .._formats.cdd import ext_text, ine_text

    if flag == "ext":
        return ext_text(vertices)
    from .._geometry.polyhedron import Polyhedron
    from .._geometry.vectors import to_fraction, to_point

    return ine_text((to_point(a), to_fraction(b)) for a, b in Polyhedron.hull(vertices).constraints)


def write_outputs(
    arguments: argparse.Namespace,
    result: object,
    pieces: Sequence[Vertices],
    certificate: dict[str, Any] | None,
) -> None:
    if getattr(arguments, "certificate", None) is not None:
        if certificate is None:
            note(f"--certificate: {arguments.certificate} is not written, as there is nothing to certify")
        else:
            write_file(arguments.certificate, _certificate_text(certificate))
    for flag in ("ine", "ext"):
        if (path := getattr(arguments, flag)) is None:
            continue
        if len(pieces) == 1:
            write_file(path, _cdd_text(flag, pieces[0]))
        else:
            note(f"--{flag}: {path} is not written, as the result is not one convex set")
    if arguments.plot is not None:
        from .._api.plots import plot

        try:
            plot(result, arguments.plot)
        except InputError as error:
            note(f"--plot: {arguments.plot} is not written: {error}")
