"""Makes `python -m driftproof` the same as `driftproof`."""

import runpy

from . import _verify

if __name__ == "__main__":
    runpy.run_module(_verify.__name__, run_name="__main__")
