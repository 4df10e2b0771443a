"""mpmath contexts of our own, so that the caller's precision is left alone."""

from functools import lru_cache
from typing import Any

from mpmath import MPContext
from mpmath.libmp import MPZ


def context(digits: int) -> MPContext:
    """A new context whose numbers can be pickled, with every bit and with their precision.

    mpmath makes a class of numbers for each context, which pickle cannot find by its name.
    """
    mp = MPContext()
    mp.dps = digits
    mp.mpf.__reduce__ = _taken_apart
    return mp


def _taken_apart(number: Any) -> tuple[Any, ...]:
    return _put_together, (number.context.dps, *map(int, number._mpf_))


def _put_together(digits: int, sign: int, mantissa: int, exponent: int, bits: int) -> Any:
    return _shared_context(digits).make_mpf((sign, MPZ(mantissa), exponent, bits))


_shared_context = lru_cache(maxsize=16)(context)
