"""A time limit that long exact computations look at between their steps."""

import math
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

_DEADLINE: ContextVar[float] = ContextVar("deadline", default=math.inf)


class UnsettledError(Exception):
    """The question was not settled, either way."""


class OutOfTimeError(UnsettledError):
    """The deadline passed before the question was settled."""


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Make `check_time` raise once `time.time()` passes the deadline, in this thread only."""
    token = _DEADLINE.set(deadline)
    try:
        yield
    finally:
        _DEADLINE.reset(token)


def check_time(needed: float = 0) -> None:
    """Raise unless that many seconds are left."""
    if time.time() + needed > _DEADLINE.get():
        raise OutOfTimeError


def seconds_left() -> float:
    return _DEADLINE.get() - time.time()


def within(seconds: float) -> AbstractContextManager[None]:
    """`until` that many seconds from now, unless the deadline in force is sooner."""
    return until(min(time.time() + seconds, _DEADLINE.get()))
