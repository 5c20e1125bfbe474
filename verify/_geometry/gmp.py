"""GMP's integers and rationals. Import them from here, because gmpy2 2.3 takes over SIGFPE as it loads."""

import signal

from .._runtime.host import handler_kept

with handler_kept(signal.SIGFPE):
    from gmpy2 import gcd, lcm, mpfr, mpq, mpz

__all__ = ["gcd", "lcm", "mpfr", "mpq", "mpz"]
