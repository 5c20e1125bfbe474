"""`python -m verify.checker CERTIFICATE…`: the checker with nothing else around it."""

import sys

from . import Invalid, Malformed, check, read


def main(paths: list[str]) -> int:
    code = 0
    for path in paths:
        try:
            print(f"{path}: valid: {check(read(path))}")
        except Invalid as failure:
            print(f"{path}: INVALID: {failure}")
            code = max(code, 1)
        except Malformed as failure:
            print(f"{path}: {failure}", file=sys.stderr)
            code = 2
    return code


if __name__ == "__main__":
    if not sys.argv[1:]:
        print("usage: python -m verify.checker CERTIFICATE...", file=sys.stderr)
        sys.exit(2)
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except Exception as error:  # a crash must not look like a verdict
        print(f"internal error: {error!r}", file=sys.stderr)
        status = 4
    sys.exit(status)
