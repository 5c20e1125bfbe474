"""Makes `python -m driftproof.checker` the same as `python -m verify.checker`."""

import runpy

from .. import _verify

if __name__ == "__main__":
    runpy.run_module(_verify.checker.__name__, run_name="__main__")
