"""Finding, by trial in floats, a large constant step that still descends."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from nmfref.engines.batch import run_batch
from nmfref.engines.engine import Array, StepError, on_simplex
from nmfref.engines.mwu import SAFE, constant_steps, searched_steps
from nmfref.engines.numpy_step import FloatEngine
from nmfref.engines.residual import kkt_residual
from nmfref.engines.watch import Watch

WARM_UP = 10  # `search` steps. A random start overshoots V, and allows only a small constant step
WARM_ENOUGH = 0.05  # a KKT residual
TRIAL = 50  # float steps for which every step size is tried


def monotone(U: Array, W: Array, H: Array, epsilons: Array, steps: int) -> Array:
    """For each ε, whether the run from (W, H) stays on the simplex with F never rising."""
    W, H = (np.broadcast_to(x, (len(epsilons), *x.shape)) for x in (W, H))
    batch = run_batch(U, W, H, epsilons, steps)
    return ~(batch.stopped | batch.rose)


def leading_passes(is_monotone: Array) -> int:
    """How many step sizes come before the first that fails."""
    return int(np.cumprod(is_monotone).sum())


def ladder(U: Array) -> Array:
    """Round step sizes, four to an octave, from the safe one to far past any that descends."""
    top = math.ceil(math.log2(256 / np.linalg.norm(U)))
    return np.outer(2.0 ** np.arange(-3, top - 2), [4, 5, 6, 7]).ravel()


def large_step(U: Array, W: Array, H: Array, steps: int) -> float:
    """An ε about 0.7 of the largest that descends from (W, H), tried out for that many steps."""
    engine, epsilons, pair = FloatEngine(U), ladder(U), nudged(W, H)
    descending = leading_passes(monotone(U, *pair, epsilons, TRIAL))
    # The curvature can still grow as the run goes on, which only a longer trial shows.
    for epsilon in epsilons[: max(0, descending - 2)][::-2]:
        with suppress(StepError):
            watch = Watch(engine, constant_steps(engine, on_simplex(engine, *pair), epsilon))
            while watch.step < steps and not watch.rises:
                if kkt_residual(watch.advance(TRIAL), engine.norm) < 1e-7:
                    break
            if not watch.rises:
                return float(epsilon)
    return float(SAFE)


def nudged(W: Array, H: Array) -> tuple[Array, Array]:
    """A pair close by. Exactly on a fixed point, or a symmetry, any step would seem stable."""
    noise = np.random.default_rng(0)
    return W * noise.uniform(0.999, 1.001, W.shape), H * noise.uniform(0.999, 1.001, H.shape)


def warmed_up(U: Array, W: Any, H: Any) -> tuple[Array, Array, int]:
    """The point after a few `search` steps, and how many. They leave most of the run to do."""
    engine = FloatEngine(U)
    watch = Watch(engine, searched_steps(engine, on_simplex(engine, W, H)))
    while watch.step < WARM_UP and kkt_residual(watch.state, engine.norm) > WARM_ENOUGH:
        watch.advance()
    return watch.state.W, watch.state.H, watch.step
