"""GMP's integers and rationals. Import them from here, because gmpy2 2.3 takes over SIGFPE as it loads."""

import signal

from .._runtime.host import handler_kept
from .._runtime.metadata import version_at_hand

with handler_kept(signal.SIGFPE), version_at_hand("gmpy2"):
    from gmpy2 import gcd, lcm, mpfr, mpq, mpz

__all__ = ["gcd", "lcm", "mpfr", "mpq", "mpz"]
