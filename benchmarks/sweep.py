"""Times sweeps of 20 values on two seven-colour palettes, as whole processes with the default options.

    python benchmarks/sweep.py [carry] [headroom]

Exits with 1 if a row has no bound or a gap above 2%, or if a sweep takes a minute.
"""

import argparse
import json
import sys
import tempfile
from itertools import product, starmap
from pathlib import Path

from suites import PALETTES
from timing import DRIFTPROOF, gap, gap_size, heading, row, timed

_PANELS = ("inky-7", "acep")
_VALUES = {
    "carry": [f"{step}/20" for step in range(1, 21)],
    "headroom": [f"{step}/40" for step in range(20)],
}
_TARGET_SECONDS, _TARGET_GAP = 60, 0.02
_LIMIT_SECONDS = 600


def meets_target(panel: str, key: str) -> bool:
    vary = f"{key}={','.join(_VALUES[key])}"
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "problem.json")
        path.write_text(json.dumps({"point_sets": [PALETTES[panel]]}))
        run = timed([DRIFTPROOF, "sweep", str(path), "--vary", vary, "--json"], _LIMIT_SECONDS)
    gaps = [gap(each) for each in run.result.get("rows", ()) if each["bound"] is not None]
    widest = max(gaps, key=gap_size, default="")
    count = f"{len(gaps)} of {len(_VALUES[key])}"
    row(panel, key, count, widest, f"{run.seconds:.1f} s", f"{run.megabytes:.0f} MB")
    is_tight = len(gaps) == len(_VALUES[key]) and gap_size(widest) <= _TARGET_GAP
    return run.code == 0 and is_tight and run.seconds < _TARGET_SECONDS


def main() -> int:
    parser = argparse.ArgumentParser(description="Times sweeps on seven-colour palettes.")
    parser.add_argument("keys", nargs="*", default=list(_VALUES), help="carry, headroom or both")
    keys = parser.parse_args().keys
    if not set(keys) <= set(_VALUES):
        parser.error(f"the keys are {' and '.join(_VALUES)}")
    heading("Palette", "Key", "Rows with a bound", "Widest gap", "Time", "Memory")
    met = list(starmap(meets_target, product(_PANELS, keys)))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
