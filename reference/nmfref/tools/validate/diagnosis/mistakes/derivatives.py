"""The known mistakes in a gradient and in a Hessian product."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.losses import FROBENIUS, ITAKURA_SAITO, KL, LOSSES, Loss
from nmfref.tools.validate.diagnosis.evidence import Model, Observation, fitted_constant, stacked
from nmfref.tools.validate.diagnosis.mistakes import (
    SWAPPED_FORMULAS,
    Catalogue,
    Formula,
    Mistake,
    swapped_outputs,
)
from nmfref.tools.validate.kinds import Array, Pair, at_least


@dataclass(frozen=True)
class WrongLoss:
    """A loss whose slope or curvature in P is not what it should be."""

    slope: Callable[[Array, Array], Any]
    curvature: Callable[[Array, Array], Any]


def _scaling_mistakes(right: Formula, loss: Loss, *reversals: Formula) -> Catalogue:
    def times(a: float, b: float) -> Formula:
        def variant(*arguments: Any) -> Pair:
            first, second = right(*arguments)
            return a * first, b * second

        return variant

    found = {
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
    if loss is FROBENIUS:
        return found
    errors = {"lost-factor-2": "halved", "extra-factor-2": "doubled", "wrong-sign": "negated"}
    return {
        name: replace(found[name], advice=f"A derivative is {error}. {loss.derivatives}")
        for name, error in errors.items()
    }


def _wrong_loss_mistakes(formula: Formula, loss: Loss) -> Catalogue:
    """Right derivatives of something else."""
    found = {
        x.mistake: Mistake(
            f"These are the derivatives of {x.title}, not of {loss.title}.",
            [partial(formula, loss=x)],
            option=f"--loss {x.name}",
        )
        for x in LOSSES.values()
        if x is not loss
    }
    if loss in _REVERSED:
        found["reversed-divergence"] = Mistake(
            f"V and WH have changed places in the divergence. {loss.derivatives}",
            [partial(formula, loss=_REVERSED[loss])],
        )
        found["guard-on-WH"] = Mistake(
            "A constant keeps WH away from 0, which changes the derivatives where WH is small. "
            "Guard only an entry that is exactly 0.",
            fitted=partial(_guard_models, formula, loss),
        )
    if loss is KL:
        found["not-generalised"] = Mistake(
            f"The loss lacks the terms −V + WH. {loss.derivatives}",
            [partial(formula, loss=WrongLoss(lambda V, P: -V / P, KL.curvature))],
        )
    return found


_REVERSED = {
    KL: WrongLoss(lambda V, P: np.log(P / V), lambda V, P: 1 / P),
    ITAKURA_SAITO: WrongLoss(lambda V, P: 1 / V - 1 / P, lambda V, P: 1 / (P * P)),
}


def _guard_models(
    formula: Formula, loss: Loss, failing: list[Observation]
) -> Iterator[tuple[Model, str]]:
    if not (scaled := [seen for seen in failing if seen.case.flag == "absolute-threshold"]):
        return
    arguments, actual = stacked(scaled)

    def guarded(lift: Formula, delta: Any, *given: Array) -> Pair:
        def lifted(derivative: Formula) -> Formula:
            return lambda V, P: derivative(V, lift(P, delta))

        return formula(*given, loss=WrongLoss(lifted(loss.slope), lifted(loss.curvature)))

    def model(lift: Formula, origin: Pair) -> Model:
        def shifted(delta: Array, *given: Array) -> Pair:
            first, second = guarded(lift, delta, *given)
            return first - origin[0], second - origin[1]

        results = actual[0] - origin[0], actual[1] - origin[1]
        delta = (
            fitted_constant(shifted, arguments, results) * arb(1, 1e-5) * scaled[0].rounding_factor
        )
        return lambda seen: guarded(lift, delta, *seen.arguments)

    # A slight guard is measured best by the error, and an overwhelming one by the derivative.
    for origin in (formula(*arguments, loss=loss), (0 * actual[0], 0 * actual[1])):
        yield from ((model(lift, origin), "") for lift in (np.add, at_least))


def gradient_mistakes(loss: Loss) -> Catalogue:
    right = partial(formulas.gradient, loss=loss)

    def projected(V: Array, W: Array, H: Array) -> Pair:
        dW, dH = right(V, W, H)
        return np.where(W > 0, dW, -at_least(-dW, 0)), np.where(H > 0, dH, -at_least(-dH, 0))

    found = {
        **_scaling_mistakes(right, loss),
        "swapped-formulas": Mistake(
            SWAPPED_FORMULAS,
            [lambda V, W, H: right(V, W, H)[::-1]],
        ),
        "zeros-as-missing": Mistake(
            "The residual is dropped where V is 0. A zero of V is data like any other.",
            [lambda V, W, H: right(np.where(V > 0, V, W @ H), W, H)],
        ),
        "projected-gradient": Mistake(
            "The gradient is clipped where an entry is 0. Return ∂F/∂x itself.", [projected]
        ),
        **_wrong_loss_mistakes(formulas.gradient, loss),
    }
    if loss is not FROBENIUS:
        del found["swapped-formulas"]  # its advice is about F
        found["swapped-outputs"] = swapped_outputs([right])
    if not loss.allows_zeros:
        del found["zeros-as-missing"]
    return found


def hessian_mistakes(loss: Loss) -> Catalogue:
    right = partial(formulas.hessian, loss=loss)

    def with_derivatives(slope: Any = loss.slope, curvature: Any = loss.curvature) -> Formula:
        return partial(formulas.hessian, loss=WrongLoss(slope, curvature))

    def diagonal_blocks(V: Array, W: Array, H: Array, dW: Array, dH: Array) -> Pair:
        return right(V, W, H, dW, 0 * dH)[0], right(V, W, H, 0 * dW, dH)[1]

    def half_product(of_W: int, V: Array, W: Array, H: Array, dW: Array, dH: Array) -> Pair:
        curvature_terms = with_derivatives(lambda V, P: 0 * P)(V, W, H, of_W * dW, (1 - of_W) * dH)
        rest = with_derivatives(curvature=lambda V, P: 0)(V, W, H, dW, dH)
        return curvature_terms[0] + rest[0], curvature_terms[1] + rest[1]

    found = {
        **_scaling_mistakes(right, loss, with_derivatives(lambda V, P: -loss.slope(V, P))),
        "gauss-newton": Mistake(
            "The terms in the residual are missing: 2(WH − V)dHᵀ and 2dWᵀ(WH − V)."
            if loss is FROBENIUS
            else "The terms in the derivative G = ∂d/∂p are missing: G dHᵀ and dWᵀG.",
            [with_derivatives(lambda V, P: 0 * P), lambda V, W, H, *d: right(W @ H, W, H, *d)],
        ),
        "missing-cross-terms": Mistake(
            "The blocks that couple W with H are missing.", [diagonal_blocks]
        ),
        "half-product-rule": Mistake(
            "The change in WH lacks a term. It is dW H + W dH.",
            [partial(half_product, 0), partial(half_product, 1)],
        ),
        "swapped-outputs": swapped_outputs([right]),
        **_wrong_loss_mistakes(formulas.hessian, loss),
    }
    if loss is not FROBENIUS:
        found["wrong-curvature"] = Mistake(
            f"The terms in ∂d/∂p are right, and those in ∂²d/∂p² are not. {loss.derivatives}",
            [with_derivatives(curvature=x) for x in _wrong_curvatures(loss)],
        )
    if loss is KL:
        found["zeros-as-missing"] = Mistake(
            "∂d/∂p is dropped where V is 0. It is 1 there.",
            [with_derivatives(lambda V, P: np.where(V > 0, loss.slope(V, P), 0 * P))],
        )
    return found


def _wrong_curvatures(loss: Loss) -> list[Callable[[Array, Array], Any]]:
    """Scaled, of the wrong power, taken at an exact fit, another loss's, or short of a term."""
    right = loss.curvature
    return [
        *(lambda V, P, c=c: c * right(V, P) for c in (0, -1, 0.5, 2)),
        lambda V, P: P * right(V, P),
        lambda V, P: right(P, P),
        lambda V, P: 1,
        *(x.curvature for x in LOSSES.values() if x is not loss),
        lambda V, P: (V / P - 1) / (P * P),
        lambda V, P: (2 * V / P + 1) / (P * P),
        lambda V, P: 2 * V / (P * P * P),
    ]
