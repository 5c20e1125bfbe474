"""The four readings of the conjecture. W_c is V(c) − c, and T_c the cone of the set's hull seen from c."""

from collections.abc import Iterable

from .._formats.fields import one_of
from .._model.errors import InputError

STATEMENTS = {
    "cover": "every non-empty invariant set holds V(c) − c for every bounded cell of a finite set",
    "equal": "where some cell is bounded, the minimal convex set is the hull of the bounded cells",
    "touch": "where some cell is bounded, one of them reaches the boundary of the minimal convex set",
    "extended": "every invariant set that holds zero error holds W_c ∩ T_c for every point c",
}
EXTENDED_OFF_ZERO = "the minimal convex set that holds the initial error holds W_c ∩ T_c for every point c"
"""What `extended` asks of a problem that does not start from zero. Unlike the theorem, it can fail."""

THEOREMS = ("cover", "extended")
"""The readings that are true. Each is proved by the claim of its name in proofs/conjecture."""
PAPERS_READING = "cover"


def chosen(reading: str | Iterable[str] | None) -> tuple[str, ...]:
    """In their usual order; all of them for None."""
    if reading is None:
        return tuple(STATEMENTS)
    names = list(reading) if isinstance(reading, list | tuple | set | frozenset) else [reading]
    if not names:
        raise InputError(f"reading: the list is empty; choose from {', '.join(STATEMENTS)}")
    asked = {one_of(name, "reading", STATEMENTS) for name in names}
    return tuple(name for name in STATEMENTS if name in asked)


def overall(verdicts: dict[str, str], named: bool) -> str:
    """The worst verdict on the readings that were named; with none named, that on the paper's own."""
    found = set(verdicts.values()) if named else {verdicts[PAPERS_READING]}
    return next(verdict for verdict in ("refuted", "unknown", "proved") if verdict in found)
