"""The files that a command can write beside its answer."""

import argparse
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from .._formats.certificates import certificate_text
from .._formats.output import check_writable, write_file
from .._model.errors import InputError
from .._model.exact import Vertices
from .._model.problem import Problem
from .._model.results import Bound, Inequalities, Verdict
from .._present.answer import Answer
from .._runtime.inputs import note_input
from .common import note

if TYPE_CHECKING:
    from .._present.recheck import Reported


def add_outputs(parser: argparse.ArgumentParser, *, certificate: bool = True) -> None:
    if certificate:
        parser.add_argument("--certificate", metavar="F", help="write evidence for `driftproof check`")
    parser.add_argument("--plot", metavar="F", help="draw the result as .png, .svg or .pdf")
    parser.add_argument("--ine", metavar="F", help="write the convex set's inequalities in cdd format")
    parser.add_argument("--ext", metavar="F", help="write the convex set's vertices in cdd format")


def add_image(parser: argparse.ArgumentParser, purpose: str) -> None:
    words = f"with a kernel, save the image that {purpose}, as .png, .csv or .json"
    parser.add_argument("--image", metavar="F", help=words)


def add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", metavar="F", help="write one self-contained HTML page for a reviewer")


class Outputs(NamedTuple):
    """The path that each flag of the same name gave."""

    certificate: str | None = None
    plot: str | None = None
    ine: str | None = None
    ext: str | None = None
    smtlib: str | None = None
    image: str | None = None
    report: str | None = None
    trace: str | None = None

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> "Outputs":
        """No command has all of the flags."""
        return cls(**{flag: getattr(arguments, flag, None) for flag in cls._fields})

    def check(self, inputs: Iterable[str | None], dimension: int, *, as_json: bool) -> None:
        """Refuse before the work what could not be written after it.

        The files that were read so far are known. `inputs` must name those that will be read later.
        """
        for path in inputs:
            note_input(path)
        taken: dict[str, str] = {}
        for flag, path in self._asdict().items():
            if path is None:
                continue
            if path == "-" and as_json:
                raise InputError(f"--{flag} -: with --json, standard output holds the result alone")
            check_writable(path)
            real = os.path.realpath(path)
            is_device = os.path.exists(real) and not os.path.isfile(real)  # /dev/null may serve twice
            if real in taken and not is_device:
                raise InputError(f"--{flag} {path}: that would overwrite {taken[real]}")
            taken[real] = f"the file of --{flag}"
        if self.plot is not None:
            from .._present.plots.target import check_target

            check_target(self.plot, dimension)
        if self.report is not None and os.path.splitext(self.report)[1].lower() not in ("", ".html", ".htm"):
            raise InputError(f"--report {self.report}: a report is a web page, so let its name end in .html")

    def check_image(self, problem: Problem) -> None:
        if self.image is None:
            return
        if problem.kernel is None:
            raise InputError("--image: the problem has no kernel, so its evidence is a run and not an image")
        from .._formats.images import image_suffix

        image_suffix(self.image, problem.dimension)

    def write(
        self,
        result: object,
        pieces: Sequence[Vertices],
        certificate: dict[str, Any] | None,
        inequalities: Inequalities | None = None,
    ) -> None:
        """A file for which the result has nothing is left as it is, with a note."""
        self.write_certificate(certificate)
        for flag, path, write in (("--ine", self.ine, _write_ine), ("--ext", self.ext, _write_ext)):
            if path is None:
                continue
            if isinstance(result, Bound | Verdict) and result.round_sets:
                note(f"{flag}: {path} is not written, as a circle bounds the set; use --json")
            else:
                write(path, pieces, inequalities)
        self.write_plot(result)
        if self.image is not None and isinstance(result, Bound | Verdict):
            from .._api.images import saved

            with _noting_failure("--image", self.image):
                if words := saved(result, self.image):
                    note(f"--image: {words}")

    def write_report(
        self, source: str, result: "Reported", answer: Answer, certificate: dict[str, Any] | None
    ) -> None:
        if self.report is not None:
            from .._present.report import report_html  # it loads matplotlib

            write_file(self.report, report_html(source, result, answer, certificate))

    def write_plot(self, result: object, **overlays: Any) -> None:
        if self.plot is not None:
            from .._api.plots import plot

            with _noting_failure("--plot", self.plot):
                if result is None:
                    raise InputError("there is no minimal set to draw")
                plot(result, self.plot, **overlays)

    def write_certificate(self, certificate: dict[str, Any] | None) -> None:
        if self.certificate is None:
            return
        if certificate is None:
            note(f"--certificate: {self.certificate} is not written, as there is nothing to certify")
        else:
            write_file(self.certificate, certificate_text(certificate))


def _write_ine(path: str, pieces: Sequence[Vertices], inequalities: Inequalities | None) -> None:
    from .._formats.cdd import ine_text

    if len(pieces) == 1:
        from .._geometry.polyhedron import Polyhedron
        from .._geometry.vectors import to_fraction, to_point

        inequalities = tuple((to_point(a), to_fraction(b)) for a, b in Polyhedron.hull(pieces[0]).constraints)
    if inequalities:
        write_file(path, ine_text(inequalities))
    else:
        note(f"--ine: {path} is not written, as the result is not one convex set")


def _write_ext(path: str, pieces: Sequence[Vertices], inequalities: Inequalities | None) -> None:
    from .._formats.cdd import ext_text

    if len(pieces) == 1:
        write_file(path, ext_text(pieces[0]))
    elif inequalities:
        note(f"--ext: {path} is not written, as the set is known by its inequalities alone; use --ine")
    else:
        note(f"--ext: {path} is not written, as the result is not one convex set")


@contextmanager
def _noting_failure(flag: str, path: str) -> Iterator[None]:
    """The answer stands, even if it cannot be drawn or saved."""
    try:
        yield
    except InputError as error:
        note(f"{flag}: {path} is not written: {error}")
