"""FLINT's working precision, which is global, for one block of code at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

from nmfsym.deadline import check_time

_PRECISION = threading.RLock()  # FLINT has one precision for all threads


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _PRECISION, ctx.workprec(bits):
        yield


def precisions() -> Iterator[int]:
    bits = 64
    while True:
        check_time()
        yield bits
        bits *= 2
