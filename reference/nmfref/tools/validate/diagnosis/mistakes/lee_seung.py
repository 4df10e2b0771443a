"""The known mistakes in a Lee–Seung update."""

from functools import partial
from typing import Any

import numpy as np

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.formulas import Guard, next_H, next_W
from nmfref.tools.validate.diagnosis.mistakes import Catalogue, Formula, Mistake
from nmfref.tools.validate.kinds import Array, Pair


def _alternate(update_W: Any, update_H: Any) -> list[Formula]:
    """In both orders."""

    def W_first(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
        W = update_W(V, W, H, guard)
        return W, update_H(V, W, H, guard)

    def H_first(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
        H = update_H(V, W, H, guard)
        return update_W(V, W, H, guard), H

    return [W_first, H_first]


def _swapped_W(V: Array, W: Array, H: Array, guard: Guard) -> Array:
    return guard.update(W, W.T @ V, W.T @ W @ H)


def _swapped_H(V: Array, W: Array, H: Array, guard: Guard) -> Array:
    return guard.update(H, V @ H.T, W @ H @ H.T)


def _stale_WtW(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    new = next_W(V, W, H, guard)
    return new, guard.update(H, new.T @ V, W.T @ W @ H)


def _stale_HHt(V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    new = next_H(V, W, H, guard)
    return guard.update(W, V @ new.T, W @ H @ H.T), new


def _rescaled(first: str, norms: Any, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    W, H = formulas.lee_seung(V, W, H, first, guard)
    scale = norms(W, H)
    return W / scale, H * scale[:, None]


_NORMS = [
    lambda W, H: W.sum(axis=0),
    lambda W, H: np.sqrt((W * W).sum(axis=0)),
    lambda W, H: 1 / H.sum(axis=1),
    lambda W, H: 1 / np.sqrt((H * H).sum(axis=1)),
]

# These take the guards that are allowed as a fourth argument.
LEE_SEUNG: Catalogue = {
    "concurrent-updates": Mistake(
        "Both factors are updated from the old pair, which can oscillate for ever (Example 1). "
        "The second update must use the result of the first.",
        [lambda *given: (next_W(*given), next_H(*given))],
    ),
    "swapped-formulas": Mistake(
        "W's formula is applied to H and H's to W, as Example 1 prints them. W goes with VHᵀ and "
        "WHHᵀ, and H with WᵀV and WᵀWH.",
        [
            lambda *given: (_swapped_W(*given), _swapped_H(*given)),
            *_alternate(_swapped_W, _swapped_H),
        ],
    ),
    "stale-gram-matrix": Mistake(
        "The second update's denominator uses WᵀW or HHᵀ from before the first update. Compute it "
        "again.",
        [_stale_WtW, _stale_HHt],
    ),
    "one-factor-only": Mistake(
        "One factor is returned as it came.",
        [
            lambda V, W, H, guard: (next_W(V, W, H, guard), H),
            lambda V, W, H, guard: (W, next_H(V, W, H, guard)),
        ],
    ),
    "inverted-ratio": Mistake(
        "The ratio is upside down. V belongs in the numerator.",
        _alternate(
            lambda V, W, H, guard: guard.update(W, W @ H @ H.T, V @ H.T),
            lambda V, W, H, guard: guard.update(H, W.T @ W @ H, W.T @ V),
        ),
    ),
    "square-root-ratio": Mistake(
        "The multiplier is the square root of Lee and Seung's ratio.",
        _alternate(
            lambda V, W, H, guard: np.sqrt(W * next_W(V, W, H, guard)),
            lambda V, W, H, guard: np.sqrt(H * next_H(V, W, H, guard)),
        ),
    ),
    "kullback-leibler": Mistake(
        "This is the update for the Kullback–Leibler divergence, not ‖V − WH‖².",
        _alternate(
            lambda V, W, H, g: g.update(W, V / (W @ H + g.delta) @ H.T, H.sum(axis=1)),
            lambda V, W, H, g: g.update(H, W.T @ (V / (W @ H + g.delta)), W.sum(axis=0)[:, None]),
        ),
    ),
    "rescaled-factors": Mistake(
        "The product WH is right, but the components are rescaled afterwards.",
        [partial(_rescaled, first, norms) for first in "WH" for norms in _NORMS],
    ),
}
