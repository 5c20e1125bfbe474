"""`driftproof derive`: closed-form bounds, in symbols or for the user's numbers."""

import argparse
import re
from typing import Any

from .._model.errors import InputError
from .common import VERDICT_CODES, add_time_limit, emit

EXAMPLE = """driftproof derive heaters 2 3 P
driftproof derive discrete 0,1,3 0,a,a+b
driftproof derive pv --rated-power 10 --power-factor 0.9 --latex
driftproof derive disc --radius 10 --p-max 6
driftproof derive grid h 2*h
driftproof derive average --bound 7.5 --count 600"""

_LISTS = {"heaters": "powers", "discrete": "sets", "grid": "steps"}
_OPTIONS = {
    "step": "discrete: the largest step, in place of the sets",
    "p_max": "pv, disc: the largest active power",
    "rated_power": "pv: the converter's apparent power, P_max / cos(phi)",
    "phi": "pv: the angle, in radians or as 30deg",
    "tan_phi": "pv: its tangent",
    "power_factor": "pv: its cosine",
    "radius": "disc: the largest radius",
    "least_radius": "disc: the least radius",
    "carry": "disc: the share of the error that is carried",
    "bound": "average: a bound on the error's norm",
    "count": "average: the number of steps",
    "initial": "average: the norm of the first error (default 0)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("topic", choices=["heaters", "discrete", "pv", "disc", "grid", "average"])
    parser.add_argument(
        "values",
        nargs="*",
        default=[],
        metavar="VALUE",
        help="numbers or positive symbols: heaters' powers, a grid's steps, or sets such as 0,1,3",
    )
    for name, meaning in _OPTIONS.items():
        parser.add_argument("--" + name.replace("_", "-"), metavar="VALUE", help=meaning)
    parser.add_argument("--latex", action="store_true", help="print the formulas as LaTeX")
    add_time_limit(parser)
    vars(parser)["_negative_number_matcher"] = re.compile(r"-[\d.]")  # -1,0,1 is a set, not a flag


def _listed(topic: str, words: list[str]) -> list[Any]:
    groups = [re.split(r",(?![^()]*\))", word) for word in words]
    if all(len(group) == 1 for group in groups):
        return words
    if topic == "discrete":
        return groups
    if len(groups) > 1:
        raise InputError("separate the values by commas or by spaces, not both; a decimal takes a point")
    return groups[0]


def run(arguments: argparse.Namespace) -> int:
    from .._api.formulas import derive
    from .._present.answers.formulas import latex_lines, of_derivation

    topic = arguments.topic
    values = {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
    if strays := [name for name in values if topic not in _OPTIONS[name].partition(":")[0]]:
        raise InputError(f"--{strays[0].replace('_', '-')} does not apply to {topic}")
    if arguments.values:
        if topic not in _LISTS:
            raise InputError(f"{topic} takes its values through options; see driftproof derive --help")
        values[_LISTS[topic]] = _listed(topic, arguments.values)
    result = derive(topic, time_limit=arguments.time_limit, **values)
    as_latex = arguments.latex and result.verdict == "proved"
    emit(arguments, result.to_json(), latex_lines(result) if as_latex else of_derivation(result))
    return VERDICT_CODES[result.verdict]
