"""Starts for the slack method, whose simplex has one more coordinate: ΣW + ΣH + slack = 1.

A step changes each imbalance ΣWᵏ − ΣH_k only in proportion to the slack. So a balanced start stays
balanced, and one step size suits both factors. proofs_notes/slack.md has the guarantee.
"""

from typing import Any

import numpy as np

from nmfref.engines.engine import Array, Engine, State

JITTER = 1 / 32
FLOOR = 2.0**-40  # of the mean: the weight of an empty row or column, which must not start at 0


def balanced_start(U: Any, rank: int, seed: Any) -> tuple[Array, Array]:
    """Positive floats that sum to less than 0.52, where ‖U‖ is Algorithm 1's and U is not 0.

    The components are nearly balanced, and WH has about U's row and column sums. The last factor
    gives the start a density: exactly balanced starts are an invariant null set.
    """
    generator = np.random.default_rng(seed)
    mass = np.sqrt(U.sum() / rank)

    def random_factor(sums: Array) -> Array:
        sums = np.asarray(sums).reshape(-1, 1)
        x = (sums + FLOOR * sums.mean()) * (1 - generator.random((len(sums), rank)))
        return x * (mass / x.sum(0)) * generator.uniform(1 - JITTER, 1 + JITTER, x.shape)

    return random_factor(U.sum(1)), np.ascontiguousarray(random_factor(U.sum(0)).T)


def with_slack(engine: Engine, W: Array, H: Array) -> State:
    """The state at a pair of the engine's arrays that sums to at most 1."""
    with engine.working_precision():
        slack = engine.as_stored(np.array([1 - W.sum() - H.sum()]))[0]
        return engine.evaluate(W, H)._replace(slack=slack)


def shrunk_and_balanced(
    engine: Engine, W: Array, H: Array, unit: Any, seed: Any
) -> tuple[Array, Array]:
    """(W, H)/unit with each component nearly balanced, and scaled down to a sum of about ½ at most.

    The balance and that sum are jittered, or every such start would land in a null set.
    """
    draws = np.random.default_rng(seed).uniform(1 - JITTER, 1 + JITTER, (1, len(H) + 1))
    with engine.working_precision():
        jitter = engine.array(draws)[0]
        tops = [x.max() if x.max() > 0 else 1 for x in (W, H)]
        W, H = W / tops[0], H / tops[1]  # first, so that no sum can overflow
        w, h = W.sum(0), H.sum(1)
        mass = w**0.5 * h**0.5
        if mass.sum() > 0:
            mass = mass * min(tops[0] ** 0.5 * tops[1] ** 0.5 / unit, jitter[0] / (4 * mass.sum()))
        W = W * (mass * jitter[1:] / np.where(w > 0, w, 1))
        H = H * (mass / jitter[1:] / np.where(h > 0, h, 1))[:, None]
        return engine.as_stored(W), engine.as_stored(H)
