"""The Lee–Seung updates, as baselines. They need no simplex and no step size."""

from collections.abc import Iterator

import numpy as np

from nmfref.engines.engine import Array, Engine, State


def alternating(engine: Engine, state: State) -> Iterator[State]:
    """W first, and then H from the new W."""
    while True:
        yield state
        with engine.working_precision():
            W = _next_W(engine, state)
            state = engine.evaluate(W, _next_H(engine, W, state.H))


def concurrent(engine: Engine, state: State) -> Iterator[State]:
    """Both from the old pair. This can oscillate for ever."""
    while True:
        yield state
        with engine.working_precision():
            state = engine.evaluate(_next_W(engine, state), _next_H(engine, state.W, state.H))


def _next_W(engine: Engine, state: State) -> Array:
    W, H = state.W, state.H
    UHt = engine.U_times_transpose(H) if state.UHt is None else state.UHt
    return engine.as_stored(_multiplicative_update(W, UHt, W @ (H @ H.T)))


def _next_H(engine: Engine, W: Array, H: Array) -> Array:
    return engine.as_stored(_multiplicative_update(H, W.T @ engine.U, (W.T @ W) @ H))


def _multiplicative_update(x: Array, numerator: Array, denominator: Array) -> Array:
    """A zero denominator means that x is 0, or that F does not depend on it: x then stays."""
    return np.divide(x * numerator, denominator, out=x.copy(), where=denominator != 0)
