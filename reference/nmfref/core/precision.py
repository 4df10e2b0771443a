"""Working at a precision, in FLINT and in mpmath, without changing anyone else's."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import flint
from mpmath import MPContext
from mpmath.libmp import MPZ

# FLINT has one precision for all threads. Its lock is kept on the `flint` module, so that
# `nmfsym.algebraic.precision` finds the same one, though neither file may import the other.
_LOCK = "_nmfref_precision_lock"
vars(flint).setdefault(_LOCK, threading.RLock())
if hasattr(os, "register_at_fork"):  # the thread that holds the lock may not exist in the child
    os.register_at_fork(after_in_child=lambda: setattr(flint, _LOCK, threading.RLock()))


@contextmanager
def flint_precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision for a block, while other threads that want to set it wait.

    Blocks may nest. One must not yield, nor wait for another thread, such as an executor's.
    """
    with getattr(flint, _LOCK), flint.ctx.workprec(bits):  # noqa: TID251
        yield


def mpmath_context(digits: int) -> MPContext:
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


_shared_context = lru_cache(maxsize=16)(mpmath_context)
