"""The known mistakes in an MWU step and in a run of Algorithm 1."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.formulas import Step
from nmfref.tools.validate.answers.losses import FROBENIUS
from nmfref.tools.validate.diagnosis.mistakes import (
    UNCHANGED,
    Catalogue,
    Mistake,
    mwu_fitted,
    swapped_outputs,
    transposed,
)
from nmfref.tools.validate.diagnosis.mistakes.derivatives import gradient_mistakes
from nmfref.tools.validate.diagnosis.mistakes.mwu_parts import (
    RunVariant,
    StepVariant,
    UnnormalisedStep,
    Z_at,
    Z_of,
    alternating,
    divide_by_sum,
    divide_by_true_Z,
    divide_by_Z,
    divided,
    half_steps,
    inner,
    loop_with_stale_Z,
    normalised,
    repeated,
    total,
)
from nmfref.tools.validate.kinds import Array, Pair, at_least


def _with_scaled_gradient_in_Z(factor: float) -> StepVariant:
    """Only Z has its gradient multiplied."""
    return StepVariant(normalise=lambda s: divided(s.y, 1 - factor * s.epsilon * inner(s.x, s.g)))


def _normalised_separately(divisor: Callable[[Array, Array, Array, Any], Any]) -> StepVariant:
    def normalise(s: UnnormalisedStep) -> Pair:
        W, H = (y / divisor(x, g, y, s.epsilon) for x, g, y in zip(s.x, s.g, s.y, strict=True))
        return W, H

    return StepVariant(normalise=normalise)


def _increment_without_Z(s: UnnormalisedStep) -> Pair:
    """x − ε x (g − ⟨x, g⟩), where the right step has ε/Z."""
    gain = s.epsilon * inner(s.x, s.g)
    return s.y[0] + gain * s.x[0], s.y[1] + gain * s.x[1]


def _divide_by_mixed_Z(a: UnnormalisedStep, b: UnnormalisedStep, x: Pair) -> Pair:
    """Both divided by a Z from the two gradients that were used, weighted by x."""
    return divided((b.x[0], b.y[1]), 1 - a.epsilon * inner(x, (a.g[0], b.g[1])))


# An alternating step has no one Z, so authors differ. b.x[0] is the new W, and b.y[1] the new H.
_AFTER_BOTH: list[Callable[[UnnormalisedStep, UnnormalisedStep, Any], Pair]] = [
    lambda a, b, Z: normalised((b.x[0], b.y[1])),
    lambda a, b, Z: normalised((b.x[0], b.y[1] / Z)),
    lambda a, b, Z: (b.x[0], b.y[1] / Z),
    lambda a, b, Z: (b.x[0], divide_by_Z(b)[1]),
    lambda a, b, Z: (b.x[0], divide_by_sum(b)[1]),
]
_UNDIVIDED: list[Callable[[UnnormalisedStep, UnnormalisedStep, Any], Pair]] = [
    lambda a, b, Z: divided((b.x[0], b.y[1]), Z_of(a)),
    lambda a, b, Z: divided((b.x[0], b.y[1]), Z_of(b)),
    lambda a, b, Z: _divide_by_mixed_Z(a, b, a.x),
    lambda a, b, Z: _divide_by_mixed_Z(a, b, b.x),
]
_W_FIRST = [
    *(alternating(lambda s: 1, normalise) for normalise in _AFTER_BOTH + _UNDIVIDED),
    *(alternating(Z, normalise) for Z in (Z_of, lambda s: total(s.y)) for normalise in _AFTER_BOTH),
    half_steps,
]
_NORMALISATIONS = (divide_by_sum, divide_by_Z, divide_by_true_Z)


_GRADIENT = gradient_mistakes(FROBENIUS)
# No step can show a projected gradient, and a step has no other loss to be told of.
_IN_A_STEP = [
    name for name, x in _GRADIENT.items() if name != "projected-gradient" and not x.option
]


def _gradient_mistake_in_a_step(name: str) -> Mistake:
    """A mistake in the gradient, made in a step. Two of them may also be made in Z alone."""
    variants = [
        StepVariant(g, normalise=normalise)
        for g in _GRADIENT[name].variants
        for normalise in _NORMALISATIONS
    ]
    factor = {"lost-factor-2": 0.5, "wrong-sign": -1}.get(name)
    return Mistake(
        _GRADIENT[name].advice, variants + ([_with_scaled_gradient_in_Z(factor)] if factor else [])
    )


STEP: Catalogue = {
    **{name: _gradient_mistake_in_a_step(name) for name in _IN_A_STEP},
    "alternating-updates": Mistake(
        "One factor's gradient is taken after the other factor has moved. Take both gradients at "
        "the old (W, H), and then update both.",
        [*_W_FIRST, *map(transposed, _W_FIRST)],
    ),
    "stale-Z": Mistake(
        "Z comes from another point than the one being updated. Algorithm 1 lists Z after the "
        "lines that use it, but it belongs to the current (W, H): compute it first.",
        [
            StepVariant(normalise=lambda s: divided(s.y, 1 - s.epsilon * inner(s.y, s.g))),
            StepVariant(normalise=lambda s: divided(s.y, Z_at(s.U, s.y, s.epsilon))),
            StepVariant(normalise=lambda s: divided(s.y, Z_at(s.U, divide_by_sum(s), s.epsilon))),
        ],
        fitted=mwu_fitted.stale_Z_models,
    ),
    "missing-Z": Mistake(
        "The step is not divided by Z = 1 − ε⟨x, ∂F/∂x⟩.",
        [
            StepVariant(normalise=lambda s: s.y),
            StepVariant(normalise=lambda s: divided(s.y, total(s.x))),  # the old point's sum is 1
            StepVariant(normalise=_increment_without_Z),
        ],
    ),
    "theorem-1-denominator": Mistake(
        "The denominator is 1 − ε Σ ∂F/∂x, as Theorem 1 prints it. Each term needs its weight: Z "
        "= 1 − ε Σ x ∂F/∂x.",
        [StepVariant(normalise=lambda s: divided(s.y, 1 - s.epsilon * total(s.g)))],
    ),
    "normalised-apart": Mistake(
        "W and H are normalised separately. They lie on one simplex: divide both by one Z, the "
        "sum over all the entries of both.",
        [
            _normalised_separately(lambda x, g, y, epsilon: y.sum()),
            _normalised_separately(lambda x, g, y, epsilon: 2 * y.sum()),
            _normalised_separately(lambda x, g, y, epsilon: y.sum() / x.sum()),
            _normalised_separately(lambda x, g, y, epsilon: 1 - epsilon * (x * g).sum()),
            StepVariant(
                normalise=lambda s: (
                    s.y[0] / s.y[0].sum(axis=0),
                    s.y[1] / s.y[1].sum(axis=1)[:, None],
                )
            ),
        ],
    ),
    "exponential-weights": Mistake(
        "The multiplier is exponential in the gradient, as in Hedge. Algorithm 1's is linear: 1 − "
        "ε ∂F/∂x.",
        [
            StepVariant(multiply=multiply, normalise=normalise)
            for multiply in (lambda x, g, e: x * np.exp(-e * g), lambda x, g, e: x * (1 - e) ** g)
            for normalise in (divide_by_sum, divide_by_Z)
        ],
    ),
    "additive-update": Mistake(
        "The step subtracts ε ∂F/∂x. It should subtract ε x ∂F/∂x.",
        [
            StepVariant(multiply=lambda x, g, e: x - e * g),
            StepVariant(multiply=lambda x, g, e: at_least(x - e * g, 0)),
        ],
    ),
    "floor-on-entries": Mistake(
        "Entries are kept away from 0. An entry that is 0 must stay 0, and a tiny one must stay "
        "tiny.",
        fitted=mwu_fitted.floor_models,
    ),
    "entries-zeroed": Mistake(
        "Small entries are set to 0, and no multiplicative step can bring them back.",
        fitted=mwu_fitted.threshold_models,
    ),
    "unchanged": UNCHANGED,
    "swapped-outputs": swapped_outputs([formulas.step]),
}


def _keeping_the_slack(variant: Step) -> Step:
    def step(U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
        result = variant(U, W, H, epsilon)
        if total(result).contains(1) and total((W, H)) < 1:
            raise ValueError("this way normalises by the sum, which is a second mistake here")
        return result

    return step


SLACK_STEP: Catalogue = {
    **{
        name: replace(x, variants=list(map(_keeping_the_slack, x.variants)))
        for name, x in STEP.items()
    },
    "slack-ignored": Mistake(
        "The result is normalised to add up to 1, which makes the slack variable 0. Divide by "
        "Z = 1 − ε⟨x, ∂F/∂x⟩, which is the sum of the numerators and the slack.",
        [StepVariant()],
    ),
}

_PREVIOUS_Z: list[Callable[[UnnormalisedStep, Pair, Any], Any]] = [
    lambda s, new, Z: Z_of(s),
    lambda s, new, Z: total(s.y),
    lambda s, new, Z: 1 - s.epsilon * inner(new, s.g),
]

_STALE_Z_RUNS = [
    *(RunVariant(loop_with_stale_Z(Z, at_one)) for Z in _PREVIOUS_Z for at_one in (True, False)),
    RunVariant(loop_with_stale_Z(lambda s, new, Z: Z_at(s.U, new, s.epsilon), starts_at_one=True)),
    RunVariant(loop_with_stale_Z(lambda s, new, Z: Z, starts_at_one=False)),
]


def _step_mistake_in_a_run(name: str) -> Mistake:
    variants = [RunVariant(repeated(step)) for step in STEP[name].variants]
    return replace(STEP[name], variants=variants + _STALE_Z_RUNS * (name == "stale-Z"))


RUN: Catalogue = {
    **{name: _step_mistake_in_a_run(name) for name in STEP},
    "V-not-rescaled": Mistake(
        "The iteration does not see U = V/C². Divide V by C² before the first step.",
        [
            RunVariant(rescale=lambda V, C: V),
            RunVariant(rescale=lambda V, C: V / C),
            RunVariant(constant=lambda V, r: 1),
        ],
    ),
    "result-not-rescaled": Mistake(
        "The last iterate is not multiplied by C. Return (C·W, C·H).",
        [
            RunVariant(restore=lambda x, C: x),
            RunVariant(restore=lambda x, C: C * C * x),
            RunVariant(restore=lambda x, C: np.sqrt(C) * x),
            RunVariant(restore=lambda x, C: x / C),
        ],
    ),
    "epsilon-rescaled": Mistake(
        "ε is rescaled by C². It is the step on the unit simplex, as it is given.",
        [
            RunVariant(step_size=lambda epsilon, C: epsilon / (C * C)),
            RunVariant(step_size=lambda epsilon, C: 1 / (C * C)),
        ],
    ),
    "step-count": Mistake(
        "The run takes one step too many or too few.",
        [RunVariant(extra_steps=1), RunVariant(extra_steps=-1)],
    ),
    "wrong-C": Mistake(
        "The run is right for another constant. C = 4r (nm)^¼ √‖V‖, with the Frobenius norm: that "
        "is twice Theorem 2's threshold.",
        fitted=mwu_fitted.wrong_C_models,
    ),
    "unchanged": Mistake(
        UNCHANGED.advice, [*UNCHANGED.variants, RunVariant(lambda U, W, H, *_: (W, H))]
    ),
    "swapped-outputs": swapped_outputs([formulas.run]),
}
