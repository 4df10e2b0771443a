"""The known mistakes in a gradient and in a Hessian product."""

from typing import Any

import numpy as np

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.formulas import at_least
from nmfref.tools.validate.diagnosis.mistakes import Catalogue, Formula, Mistake
from nmfref.tools.validate.kinds import Array, Pair


def _multiples(formula: Formula, *reversals: Formula) -> Catalogue:
    def times(a: float, b: float) -> Formula:
        def way(*arguments: Any) -> Pair:
            first, second = formula(*arguments)
            return a * first, b * second

        return way

    return {
        "lost-factor-2": Mistake(
            "A factor of 2 is missing. F = ‖V − WH‖² has no ½, so ∂F/∂W = 2(WH − V)Hᵀ and ∂F/∂H = "
            "2Wᵀ(WH − V).",
            [times(0.5, 0.5), times(0.5, 1), times(1, 0.5)],
        ),
        "extra-factor-2": Mistake(
            "A factor of 2 is applied twice. ∂F/∂W = 2(WH − V)Hᵀ.", [times(2, 2)]
        ),
        "wrong-sign": Mistake(
            "A sign is reversed. The residual is WH − V, and a step multiplies by 1 − ε ∂F/∂x and "
            "divides by 1 − ε⟨x, ∂F/∂x⟩.",
            [times(-1, -1), times(-1, 1), times(1, -1), *reversals],
        ),
        "wrong-sign-and-lost-factor-2": Mistake(
            "The residual is taken as V − WH, and the factor of 2 is missing. ∂F/∂W = 2(WH − V)Hᵀ.",
            [times(-0.5, -0.5)],
        ),
    }


def _projected(V: Array, W: Array, H: Array) -> Pair:
    dW, dH = formulas.gradient(V, W, H)
    return np.where(W > 0, dW, -at_least(-dW, 0)), np.where(H > 0, dH, -at_least(-dH, 0))


GRADIENT: Catalogue = {
    **_multiples(formulas.gradient),
    "swapped-formulas": Mistake(
        "W's formula is applied to H and H's to W, as Example 1 prints them. W goes with VHᵀ and "
        "WHHᵀ, and H with WᵀV and WᵀWH.",
        [lambda V, W, H: formulas.gradient(V, W, H)[::-1]],
    ),
    "zeros-as-missing": Mistake(
        "The residual is dropped where V is 0. A zero of V is data like any other.",
        [lambda V, W, H: formulas.gradient(np.where(V > 0, V, W @ H), W, H)],
    ),
    "projected-gradient": Mistake(
        "The gradient is clipped where an entry is 0. Return ∂F/∂x itself.", [_projected]
    ),
}

# The Hessian is linear in V − WH, so another V removes its terms, or reverses them.
HESSIAN: Catalogue = {
    **_multiples(formulas.hessian, lambda V, W, H, *d: formulas.hessian(2 * W @ H - V, W, H, *d)),
    "gauss-newton": Mistake(
        "The terms in the residual are missing: 2(WH − V)dHᵀ and 2dWᵀ(WH − V).",
        [lambda V, W, H, dW, dH: formulas.hessian(W @ H, W, H, dW, dH)],
    ),
    "missing-cross-terms": Mistake(
        "The blocks that couple W with H are missing.",
        [lambda V, W, H, dW, dH: (2 * dW @ H @ H.T, 2 * W.T @ W @ dH)],
    ),
}
