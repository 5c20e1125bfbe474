"""Runs Rocq's compiler, and reads the lists that `Print Assumptions` prints."""

import re
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
THEORIES = ROOT / "verify/_rocq/theories"

AXIOMS_OF_THE_REALS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
}
"""The standard library builds its reals on these, so even `0 < 1` needs them."""

_HEADING = re.compile(r"^(?:Axioms:|Closed under the global context)$", re.MULTILINE)
_GAP = re.compile(r"\b(?:Admitted|admit|give_up|Axioms?|Parameters?|Conjectures?)\b")


def coqc(path, *options):
    """Compiles a file in its own folder, which takes the build products. Rocq may reject it."""
    command = ["coqc", "-q", "-noglob", *options, path.name]
    return subprocess.run(command, cwd=path.parent, capture_output=True, encoding="utf-8")


def compiled(path, *options):
    """What Rocq prints for a file that it must accept."""
    done = coqc(path, *options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def compile_library(sources, folder):
    """Compiles copies of the files as the library `Driftproof`, and gives what each prints, by name."""
    names = [Path(shutil.copy(source, folder)).name for source in sources]
    library = ["-Q", ".", "Driftproof"]
    ordered = subprocess.check_output(["coqdep", *library, "-sort", *names], cwd=folder, text=True).split()
    return {Path(name).name: compiled(folder / name, *library) for name in ordered}


def assumptions(printed):
    """The names in all of Rocq's lists, of which there must be one.

    Rocq indents all but the first line of an entry. Any other line counts as an assumption, so that a kind
    of entry that is not foreseen here, such as a recursion that was not checked, cannot slip through.
    """
    _, *lists = _HEADING.split(printed)
    assert lists, f"Rocq printed no list of assumptions: {printed!r}"
    return set(re.findall(r"^\S+", "".join(lists), re.MULTILINE))


def gaps(source):
    """The words in a source that would stand in for a proof. They are not allowed in comments either."""
    return _GAP.findall(source)
