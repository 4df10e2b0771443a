"""FLINT's working precision, which is global, for one block of code at a time."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import flint

from nmfsym.deadline import check_time

# FLINT has one precision for all threads. Its lock is kept on the `flint` module, so that
# `nmfref.core.precision` finds the same one, though neither file may import the other.
_LOCK = "_nmfref_precision_lock"
vars(flint).setdefault(_LOCK, threading.RLock())
if hasattr(os, "register_at_fork"):  # the thread that holds the lock may not exist in the child
    os.register_at_fork(after_in_child=lambda: setattr(flint, _LOCK, threading.RLock()))


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with getattr(flint, _LOCK), flint.ctx.workprec(bits):  # noqa: TID251
        yield


def precisions() -> Iterator[int]:
    bits = 64
    while True:
        check_time()
        yield bits
        bits *= 2
