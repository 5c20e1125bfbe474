"""From a valid certificate to the text of its theorem and proof."""

from typing import Any

from .._geometry.vectors import to_vector, zero
from .._model.errors import InputError, InternalError
from .._version import __version__
from ..checker._rules.conclusions import Conclusions
from ..checker._rules.fields import Field
from ..checker._rules.limits import Limits
from ..checker._rules.runs import read_block
from . import images, regions, runs
from .assembling import assembled, comment
from .loop import StatedLoop
from .numerals import Numerals
from .proofs import write_proof
from .prover import MAX_CASES, SolvableError, TooLongError, refuted
from .scope import THEOREMS, left_out, stated_loop
from .statement import problem_text, promise_text
from .violations import violation


def _write_bound(out: Numerals, loop: StatedLoop, shown: Conclusions) -> None:
    is_too_long = False
    for candidate in regions.candidates(loop, shown):
        try:
            proof = refuted(violation(loop, shown.limits, candidate), loop.dimension)
        except (SolvableError, TooLongError) as failure:
            is_too_long = isinstance(failure, TooLongError)
            continue
        out.listed(candidate, lambda rows: out.listed(rows, lambda row: out.listed(row, out.integer)))
        write_proof(proof, out)
        return
    raise (
        TooLongError if is_too_long else InternalError("no proof for Rocq was found for a valid certificate")
    )


def _write_refutation(out: Numerals, loop: StatedLoop, certificate: Field, promise: Limits) -> str:
    """Gives the theory that reads it."""
    if "image" in certificate:
        images.write_picture(out, loop, images.listed_picture(certificate["image"], loop), promise)
        return "ReadingRuns"
    blocks = [read_block(item, loop.checked) for item in certificate["trajectory"].items(least=0)]
    if not loop.kernel:
        start = certificate["start"].point(loop.dimension) if "start" in certificate else zero(loop.dimension)
        runs.write_trajectory(out, loop, to_vector(start), blocks)
    elif levels := images.levels_of(loop, blocks):
        images.write_levels(out, loop, levels)
        return "ReadingLevels"
    else:
        images.write_picture(out, loop, images.picture_of_run(loop, blocks), promise)
    return "ReadingRuns"


def exported(certificate: dict[str, Any], shown: Conclusions) -> str:
    loop, out, promise = (
        stated_loop(certificate["claim"], shown.problem),
        Numerals(),
        shown.limits or shown.broken,
    )
    try:
        if shown.limits:
            checker = "ReadingBounds"
            _write_bound(out, loop, shown)
        else:
            checker = _write_refutation(out, loop, Field(certificate), promise)
    except TooLongError:
        raise InputError(
            f"the evidence is too long for Rocq, which gets at most {MAX_CASES:,} cases, {runs.MAX_STEPS:,} "
            f"single steps of a run, or {regions.MAX_HELD_REGIONS:,} steps of a hold under a leak"
        ) from None
    words, theorem = THEOREMS[certificate["claim"]["kind"]]
    omitted = left_out(certificate["claim"])
    heading = comment(
        f"Written by driftproof {__version__}. If `coqc` accepts this file, then {words}.",
        "To trust that, read the module Loop, which defines the loop, and then the_problem, the_promise and "
        "the_theorem. The last lines prove the_theorem, and list what it rests on: two assumptions that the "
        "standard library makes for its real numbers.",
        *[f"It leaves these claims of the certificate to `driftproof check`: {'; '.join(omitted)}."]
        * bool(omitted),
    )
    statement = [problem_text(loop), promise_text(promise), f"Definition the_theorem : Prop :=\n  {theorem}."]
    proof = (
        f"refine ({checker}.sound the_problem the_promise Evidence.pages _). vm_cast_no_check (eq_refl true)."
    )
    return assembled(heading, "\n\n".join(statement), checker, out.digits(), proof)
