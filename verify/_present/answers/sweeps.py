"""The answer of `sweep`: a verdict and a table."""

from collections.abc import Iterator
from fractions import Fraction

from ..._model.exact import root_decimal
from ..._model.results import Bound
from ..._model.units import error_unit
from ..._model.words import decimal_text, exact_root, in_a_row, plural, reached_norm
from ..._sweep.keys import KEYS
from ..._sweep.results import Row, Sweep
from ..answer import Answer, Hint, Part, Tabular

_DIGITS = 6
_MOST_DIGITS = 17
_LONGEST_PLAIN = 12
_KEEPS = {"proved": "yes", "refuted": "no", "unknown": "unknown", None: ""}


def _norm(square: Fraction, *, up: bool, asked: Fraction | None = None) -> str:
    """With the digits that it takes to stay on its side of the bound that was asked for."""
    exact = exact_root(square)
    if len(exact) <= _LONGEST_PLAIN and "/" not in exact and "sqrt" not in exact:
        return exact
    if not up:
        return reached_norm(square, asked, _DIGITS)
    tries = (root_decimal(square, up=True, digits=digits) for digits in (_DIGITS, _MOST_DIGITS))
    kept = (own for own in tries if asked is not None and Fraction(own) ** 2 <= asked)
    return decimal_text(next(kept, root_decimal(square, up=True, digits=_DIGITS)))


def _choice(result: Sweep, row: Row) -> str:
    if result.key is not None:
        return f"{result.key} = {row.label}"
    return f"leaving out {row.label}" + (f" of set {row.set!r}" if len(result.problem.sets) > 1 else "")


def _rivals(result: Sweep, best: Row) -> list[Row]:
    """The rows that may be better than the best, for all that is known."""
    undecided = (
        row for row in result.rows if (row.verdict or row.status) == "unknown" and row.serves_requests
    )
    return [row for row in undecided if result.sacrifice(row) <= result.sacrifice(best)]


def _merit(result: Sweep, best: Row) -> str:
    if result.key is None:
        return ", and has the least proved bound of any row that serves all requests"
    if rivals := _rivals(result, best):
        labels = in_a_row([row.label for row in rivals])
        return f"; for {result.key} = {labels} that is unknown"
    return f", and is {KEYS[result.key].best} that does in this table"


def _headline(result: Sweep) -> str:
    best, fit = result.best, "row" if result.key else "row that serves all requests"
    if result.bound_squared is not None:
        claim = result._promise.words(result.problem, kept=best is not None)
        if best:
            return f"proved: {_choice(result, best)} keeps {claim}{_merit(result, best)}"
        if result.verdict == "refuted":
            return f"refuted: no {fit} keeps {claim}"
        return f"unknown: no {fit} is proved to keep {claim}"
    if result.key is not None:
        return f"the worst error for {plural(len(result.rows), 'value')} of {result.key}"
    if best and best.bound_squared is not None:
        return f"best: {_choice(result, best)} keeps ‖e‖ ≤ {_norm(best.bound_squared, up=True)}"
    if any(row.serves_requests for row in result.rows):
        return f"unknown: no {fit} has a proved bound"
    return "no setpoint can be left out: each is needed to serve all requests"


def _bracket(result: Bound | None, asked: Fraction | None) -> list[str]:
    if result is None:
        return ["refused", "", ""]
    upper = "" if result.bound_squared is None else _norm(result.bound_squared, up=True, asked=asked)
    has_lower = result.lower_bound_squared or upper
    status = "tight" if result.status == "bracketed" and result.tight else result.status
    return [status, upper, _norm(result.lower_bound_squared, up=False, asked=asked) if has_lower else ""]


def _remarks(row: Row) -> Iterator[str]:
    if row.result is None:
        yield str(row.refusal)
        return
    if not row.in_reach:
        yield "cannot serve all requests"
    if row.result.clamp_engages is not False:
        yield "a clamp can engage" if row.result.clamp_engages else "a clamp may engage"
    if row.is_cut_short:
        yield "cut short"
    elif row.result.stopped and (row.bound_squared is None or row.verdict == "unknown"):
        yield row.result.stopped


def _table(result: Sweep) -> Tabular:
    unit = f" ({error_unit(result.problem)})" if error_unit(result.problem) else ""
    keeps = "" if result.bound_squared is None else "keeps it"
    has_sets, best = result.key is None and len(result.problem.sets) > 1, result.best
    brackets = filter(None, [result.baseline, *(row.result for row in result.rows)])
    of_runs = all(bracket._runs_approach_lower_bound for bracket in brackets)
    lower = "at least" if of_runs else "lower bound"
    heading = ["set" * has_sets, result.key or "left out", "status", f"‖e‖ at most{unit}", lower, keeps, ""]
    cells = [["", "nothing", *_bracket(result.baseline, None), "", ""]] if result.baseline else []
    for row in result.rows:
        name = str(row.set) if has_sets else ""
        remarks = "; ".join(["← best"] * (row is best) + list(_remarks(row)))
        cells.append(
            [name, row.label, *_bracket(row.result, result.bound_squared), _KEEPS[row.verdict], remarks]
        )
    return Tabular(heading, cells)


def of_sweep(result: Sweep) -> Answer:
    parts: list[Part] = [_headline(result), _table(result), *result.notes]
    if any(row.is_cut_short for row in result.rows):
        gain = "the rows that were cut short may get a smaller bound."
        parts.append(Hint(f"With a long --time-limit, {gain}", f"With a long time limit, {gain}"))
    if (best := result.best) and _rivals(result, best):
        parts.append("A row that is unknown may be better still.")
    return Answer.of(result.verdict, parts, result.problem, result.assumes)
