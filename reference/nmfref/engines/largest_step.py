"""Finding, by trial in floats, a large constant step that still descends."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from nmfref.engines.batch import run_batch
from nmfref.engines.driver import Stepper
from nmfref.engines.engine import Array, StepError, on_simplex
from nmfref.engines.mwu import SAFE, constant_steps, searched_steps
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.engines.residual import kkt_residual

WARM_UP_STEPS = 10  # of `search`. A random start overshoots V, and allows only a small ε
WARM_UP_RESIDUAL = 0.05  # a KKT residual
TRIAL_STEPS = 50  # float steps for which every step size is tried


def descends(U: Array, W: Array, H: Array, epsilons: Array, steps: int) -> Array:
    """For each ε, whether the run from (W, H) stays on the simplex with F never rising."""
    W, H = (np.broadcast_to(x, (len(epsilons), *x.shape)) for x in (W, H))
    batch = run_batch(U, W, H, epsilons, steps)
    return ~(batch.stopped | batch.rose)


def count_leading_true(is_monotone: Array) -> int:
    """How many step sizes come before the first that fails."""
    return int(np.cumprod(is_monotone).sum())


def step_size_grid(U: Array) -> Array:
    """Round step sizes, four to an octave, from the safe one to far past any that descends."""
    top = math.ceil(math.log2(256 / np.linalg.norm(U)))
    return np.outer(2.0 ** np.arange(-3, top - 2), [4, 5, 6, 7]).ravel()


def large_monotone_step(U: Array, W: Array, H: Array, steps: int) -> float:
    """An ε about 0.7 of the largest that descends from (W, H), tried out for that many steps."""
    engine, epsilons, pair = FloatEngine(U), step_size_grid(U), perturbed(W, H)
    descending = count_leading_true(descends(U, *pair, epsilons, TRIAL_STEPS))
    # The curvature can still grow as the run goes on, which only a longer trial shows.
    for epsilon in epsilons[: max(0, descending - 2)][::-2]:
        with suppress(StepError):
            stepper = Stepper(engine, constant_steps(engine, on_simplex(engine, *pair), epsilon))
            while stepper.step < steps and not stepper.rises:
                if kkt_residual(stepper.advance(TRIAL_STEPS), engine.norm) < 1e-7:
                    break
            if not stepper.rises:
                return float(epsilon)
    return float(SAFE)


def perturbed(W: Array, H: Array) -> tuple[Array, Array]:
    """A pair close by. Exactly on a fixed point, or a symmetry, any step would seem stable."""
    noise = np.random.default_rng(0)
    return W * noise.uniform(0.999, 1.001, W.shape), H * noise.uniform(0.999, 1.001, H.shape)


def warm_up_by_search(U: Array, W: Any, H: Any) -> tuple[Array, Array, int]:
    """The point after a few `search` steps, and how many. They leave most of the run to do."""
    engine = FloatEngine(U)
    stepper = Stepper(engine, searched_steps(engine, on_simplex(engine, W, H)))
    while stepper.step < WARM_UP_STEPS and stepper.kkt_residual() > WARM_UP_RESIDUAL:
        stepper.advance()
    return stepper.state.W, stepper.state.H, stepper.step
