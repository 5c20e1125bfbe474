"""Asks Rocq about many exported files at once, with their checker compiled beforehand."""

import re
from fractions import Fraction
from itertools import product

from rocq_helpers import compiled

import verify

_THEORIES = "Loop Formulas Runs Reading ReadingBounds ReadingRuns ReadingLevels"
_LIBRARY = f"Require Import QArith Rbase List.\nFrom Driftproof Require {_THEORIES}.\n"


def statement_of(text):
    return text[text.index("Import ListNotations Loop.") : text.index("(* Rocq checks all that follows")]


def evidence_of(text):
    return text[text.index("Module Evidence.") : text.index("Theorem certified")]


def run_by_rocq(library, folder, sections):
    """What Rocq prints for sections that it must accept, each in a module of its own."""
    path = folder / "many.v"
    path.write_text(_LIBRARY + "".join(f"Module M{i}.\n{own}\nEnd M{i}.\n" for i, own in enumerate(sections)))
    return compiled(path, "-Q", str(library), "Driftproof")


def verdicts(library, folder, texts):
    """Whether Rocq's checker confirms each file of a table. The file's proof is just that it does."""

    def section(text):
        (checker,) = re.findall(r"refine \((\w+)\.sound the_problem the_promise Evidence.pages _\)", text)
        question = f"Eval vm_compute in {checker}.confirms the_problem the_promise Evidence.pages."
        return statement_of(text) + evidence_of(text) + question

    printed = run_by_rocq(library, folder, map(section, texts.values()))
    answers = re.findall(r"= (true|false)\s+: bool", printed)
    return {name: answer == "true" for name, answer in zip(texts, answers, strict=True)}


def bound_of(problem):
    return verify.bound(problem, tolerance=0.02)


def refutation_of(problem, bound):
    """Of nine tenths of the lower bound."""
    verdict = verify.certify(problem, Fraction(int(900 * float(bound.lower_bound_squared) ** 0.5), 1000))
    assert verdict.verdict == "refuted"
    return verdict


LINE, TRIANGLE = {"line": [0, 4, 10]}, {"plane": [[0, 0], [6, 0], [2, 4]]}
TWO = {"fine": [0, 4, 10], "coarse": [0, 10]}
HEAT_PUMP = {"pump": {"union": [{"points": [0]}, {"polytope": [2, 6]}, {"polytope": [5, 10]}]}}
EACH_KEY = {
    "plain": {"sets": TRIANGLE},
    "persistent": {"sets": TWO, "prediction": "persistent"},
    "transitions": {"sets": TWO, "transitions": {"fine": ["coarse"], "coarse": ["fine", "coarse"]}},
    "initial": {"sets": LINE, "initial": {"pieces": [[-9, -8], [7]]}},
    "A": {"sets": TWO, "A": [-3, 12], "prediction": "persistent"},
    "requests": {"sets": LINE, "requests": [1, 7]},
    "headroom": {"sets": {"plane": [[0, 0], [6, 0], [2, 1], [2, 4]]}, "headroom": "1/4"},
    "carry": {"sets": TRIANGLE, "carry": "3/4"},
    "error-clamp": {"sets": LINE, "requests": [-2, 12], "clamp": {"error": [[-3, 5]]}},
    "input-clamp": {"sets": LINE, "requests": [-2, 12], "clamp": {"input": [[-4, 13]]}},
    "metric": {"sets": TRIANGLE, "metric": [[2, 1], [1, 3]]},
    "dwell": {"sets": LINE, "dwell": [2, 1, 4]},
    "dwell-in-two-sets": {"sets": TWO, "dwell": 3, "prediction": "persistent"},
    "dwell-and-carry": {"sets": LINE, "dwell": 7, "carry": "7/8"},
    "kernel": {"sets": TRIANGLE, "kernel": "atkinson"},
    "whole-kernel": {"sets": LINE, "kernel": "floyd-steinberg"},
    **{
        f"rounding-{mode}": {"sets": LINE, "carry": "3/4", "rounding": {"mode": mode, "step": "1/2"}}
        for mode in ("floor", "ceiling", "zero", "nearest")
    },
    "rounded-plane": {"sets": TRIANGLE, "carry": "3/4", "rounding": "floor"},
    "rounded-sum": {"sets": LINE, "kernel": "floyd-steinberg", "rounding": "zero"},
    "rounded-taps": {"sets": LINE, "kernel": "atkinson", "rounding": {"mode": "floor", "each": "tap"}},
    "floor": {"sets": LINE, "choice": "floor"},
    "ceiling": {"sets": LINE, "choice": "ceiling"},
    "thresholds": {"sets": {"line": [10, 0, 4]}, "choice": {"thresholds": [1, 9]}},
    "noise": {"sets": TRIANGLE, "carry": "1/2", "choice": {"noise": [[-1, 0], [1, 2]]}},
    "hysteresis": {"sets": TWO, "dwell": 2, "choice": {"hysteresis": 2}},
    "hysteresis-in-an-image": {"sets": LINE, "kernel": "sierra-lite", "choice": {"hysteresis": 2}},
    "held-parts": {"sets": HEAT_PUMP, "dwell": [2, 3, 20]},
}
"""Problems that `Controller` runs in exact numbers."""

EACH_KIND = {
    "long-hold": {"sets": {"relay": [0, 3]}, "dwell": 10**9},
    "union": {"sets": HEAT_PUMP, "prediction": "persistent"},
    "polytopes": {
        "sets": {
            "all": {"polytope": [[0, 0], [4, 0], [4, 4], [0, 4]]},
            "half": {"polytope": [[0, 0], [4, 4]]},
        },
        "prediction": "persistent",
        "metric": [1, 2],
        "carry": "1/2",
    },
    "octagon": {
        "sets": {
            "on": {"polytope": [[x, y] for x, y in product([-2, -1, 1, 2], repeat=2) if x * x != y * y]},
            "off": [[0, 0]],
        },
        "prediction": "persistent",
    },
    "many-greys": {"sets": {"greys": list(range(0, 32, 4))}, "choice": {"hysteresis": 1}},
    "heaters": {"sets": {"rooms": {"heaters": [2, 7, 3]}}},
    "persistent-heaters": {"sets": {"rooms": {"heaters": [2, 7, 3]}}, "prediction": "persistent"},
    "pv": {"sets": {"roof": {"pv": {"p_max": 4, "tan_phi": "3/4"}}}, "prediction": "persistent"},
    "space": {"sets": {"cube": [[0, 0, 0], [4, 0, 0], [0, 4, 0], [0, 0, 4], [3, 3, 3]]}},
}
