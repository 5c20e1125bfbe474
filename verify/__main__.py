"""Makes `python -m verify` the same as `driftproof`."""

from ._cli.main import main

if __name__ == "__main__":
    main()
