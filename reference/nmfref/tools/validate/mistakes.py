"""The known mistakes, each in the several ways that it gets written."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from nmfref.tools.validate import formulas
from nmfref.tools.validate.formulas import at_least
from nmfref.tools.validate.kinds import Array, Pair
from nmfref.tools.validate.lee_seung_mistakes import LEE_SEUNG
from nmfref.tools.validate.variations import (
    Algorithm,
    Catalogue,
    Formula,
    Move,
    Step,
    Update,
    Z_at,
    alternating,
    by_formula,
    by_sum,
    by_true_Z,
    divided,
    half_steps,
    inner,
    lagging,
    mirrored,
    normalised,
    own_Z,
    repeated,
    total,
)

_FACTORS: dict[str, list[tuple[float, float]]] = {
    "lost-factor-2": [(0.5, 0.5), (0.5, 1), (1, 0.5)],
    "extra-factor-2": [(2, 2)],
    "wrong-sign": [(-1, -1), (-1, 1), (1, -1)],
    "wrong-sign-and-lost-factor-2": [(-0.5, -0.5)],
}


def _times(formula: Formula, factors: tuple[float, float], *arguments: Any) -> Pair:
    first, second = formula(*arguments)
    return factors[0] * first, factors[1] * second


def _multiples(formula: Formula) -> Catalogue:
    return {name: [partial(_times, formula, f) for f in ways] for name, ways in _FACTORS.items()}


def _projected(V: Array, W: Array, H: Array) -> Pair:
    dW, dH = formulas.gradient(V, W, H)
    return np.where(W > 0, dW, -at_least(-dW, 0)), np.where(H > 0, dH, -at_least(-dH, 0))


GRADIENT: Catalogue = {
    **_multiples(formulas.gradient),
    "swapped-formulas": [lambda V, W, H: formulas.gradient(V, W, H)[::-1]],
    "zeros-as-missing": [lambda V, W, H: formulas.gradient(np.where(V > 0, V, W @ H), W, H)],
}

# The Hessian is linear in V − WH, so another V removes its terms, or reverses them.
HESSIAN: Catalogue = {
    **_multiples(formulas.hessian),
    "gauss-newton": [lambda V, W, H, dW, dH: formulas.hessian(W @ H, W, H, dW, dH)],
    "missing-cross-terms": [lambda V, W, H, dW, dH: (2 * dW @ H @ H.T, 2 * W.T @ W @ dH)],
}
HESSIAN["wrong-sign"].append(lambda V, W, H, *d: formulas.hessian(2 * W @ H - V, W, H, *d))


def _by_multiple(factor: float) -> Update:
    """Only Z has its gradient multiplied."""
    return Update(finish=lambda s: divided(s.y, 1 - factor * s.epsilon * inner(s.x, s.g)))


def _apart(divisor: Callable[[Array, Array, Array, Any], Any]) -> Update:
    def finish(s: Move) -> Pair:
        W, H = (y / divisor(x, g, y, s.epsilon) for x, g, y in zip(s.x, s.g, s.y, strict=True))
        return W, H

    return Update(finish=finish)


def _increment_without_Z(s: Move) -> Pair:
    """x − ε x (g − ⟨x, g⟩), where the right step has ε/Z."""
    gain = s.epsilon * inner(s.x, s.g)
    return s.y[0] + gain * s.x[0], s.y[1] + gain * s.x[1]


def _mixed(a: Move, b: Move, x: Pair) -> Pair:
    """Both divided by a Z from the two gradients that were used, weighted by x."""
    return divided((b.x[0], b.y[1]), 1 - a.epsilon * inner(x, (a.g[0], b.g[1])))


# An alternating step has no one Z, so authors differ. b.x[0] is the new W, and b.y[1] the new H.
_AFTER_BOTH: list[Callable[[Move, Move, Any], Pair]] = [
    lambda a, b, Z: normalised((b.x[0], b.y[1])),
    lambda a, b, Z: normalised((b.x[0], b.y[1] / Z)),
    lambda a, b, Z: (b.x[0], b.y[1] / Z),
    lambda a, b, Z: (b.x[0], by_formula(b)[1]),
    lambda a, b, Z: (b.x[0], by_sum(b)[1]),
]
_UNDIVIDED: list[Callable[[Move, Move, Any], Pair]] = [
    lambda a, b, Z: divided((b.x[0], b.y[1]), own_Z(a)),
    lambda a, b, Z: divided((b.x[0], b.y[1]), own_Z(b)),
    lambda a, b, Z: _mixed(a, b, a.x),
    lambda a, b, Z: _mixed(a, b, b.x),
]
_W_FIRST = [
    *(alternating(lambda s: 1, finish) for finish in _AFTER_BOTH + _UNDIVIDED),
    *(alternating(Z, finish) for Z in (own_Z, lambda s: total(s.y)) for finish in _AFTER_BOTH),
    half_steps,
]
_FINISHES = (by_sum, by_formula, by_true_Z)

STEP: dict[str, list[Step]] = {
    **{
        name: [Update(g, finish=finish) for g in ways for finish in _FINISHES]
        for name, ways in GRADIENT.items()
    },
    "alternating-updates": [*_W_FIRST, *map(mirrored, _W_FIRST)],
    "stale-Z": [
        Update(finish=lambda s: divided(s.y, 1 - s.epsilon * inner(s.y, s.g))),
        Update(finish=lambda s: divided(s.y, Z_at(s.U, s.y, s.epsilon))),
        Update(finish=lambda s: divided(s.y, Z_at(s.U, by_sum(s), s.epsilon))),
    ],
    "missing-Z": [
        Update(finish=lambda s: s.y),
        Update(finish=lambda s: divided(s.y, total(s.x))),  # the old point's sum is 1
        Update(finish=_increment_without_Z),
    ],
    "theorem-1-denominator": [Update(finish=lambda s: divided(s.y, 1 - s.epsilon * total(s.g)))],
    "normalised-apart": [
        _apart(lambda x, g, y, epsilon: y.sum()),
        _apart(lambda x, g, y, epsilon: 2 * y.sum()),
        _apart(lambda x, g, y, epsilon: y.sum() / x.sum()),
        _apart(lambda x, g, y, epsilon: 1 - epsilon * (x * g).sum()),
        Update(
            finish=lambda s: (s.y[0] / s.y[0].sum(axis=0), s.y[1] / s.y[1].sum(axis=1)[:, None])
        ),
    ],
    "exponential-weights": [
        Update(weigh=weigh, finish=finish)
        for weigh in (lambda x, g, e: x * np.exp(-e * g), lambda x, g, e: x * (1 - e) ** g)
        for finish in (by_sum, by_formula)
    ],
    "additive-update": [
        Update(weigh=lambda x, g, e: x - e * g),
        Update(weigh=lambda x, g, e: at_least(x - e * g, 0)),
    ],
}
STEP["lost-factor-2"].append(_by_multiple(0.5))
STEP["wrong-sign"].append(_by_multiple(-1))

_LEFT_BEHIND: list[Callable[[Move, Pair, Any], Any]] = [
    lambda s, new, Z: own_Z(s),
    lambda s, new, Z: total(s.y),
    lambda s, new, Z: 1 - s.epsilon * inner(new, s.g),
]

RUN: Catalogue = {
    **{name: [Algorithm(repeated(step)) for step in ways] for name, ways in STEP.items()},
    "V-not-rescaled": [
        Algorithm(rescale=lambda V, C: V),
        Algorithm(rescale=lambda V, C: V / C),
        Algorithm(constant=lambda V, r: 1),
    ],
    "result-not-rescaled": [
        Algorithm(restore=lambda x, C: x),
        Algorithm(restore=lambda x, C: C * C * x),
        Algorithm(restore=lambda x, C: np.sqrt(C) * x),
        Algorithm(restore=lambda x, C: x / C),
    ],
    "epsilon-rescaled": [
        Algorithm(step_size=lambda epsilon, C: epsilon / (C * C)),
        Algorithm(step_size=lambda epsilon, C: 1 / (C * C)),
    ],
    "step-count": [Algorithm(extra_steps=1), Algorithm(extra_steps=-1)],
}
RUN["stale-Z"] += [
    *(Algorithm(lagging(Z, at_one)) for Z in _LEFT_BEHIND for at_one in (True, False)),
    Algorithm(lagging(lambda s, new, Z: Z_at(s.U, new, s.epsilon), starts_at_one=True)),
    Algorithm(lagging(lambda s, new, Z: Z, starts_at_one=False)),
]


def floored(floor: Any) -> list[Step]:
    """Keeping entries above a floor: before, inside or after the step, by max or by sum."""

    def ways(lift: Callable[[Array], Array]) -> list[Step]:
        def both(pair: Pair) -> Pair:
            return lift(pair[0]), lift(pair[1])

        return [
            Update(finish=lambda s: both(by_sum(s))),
            Update(finish=lambda s: both(by_formula(s))),
            Update(finish=lambda s: normalised(both(by_sum(s)))),
            Update(finish=lambda s: normalised(both(s.y))),
            Update(weigh=lambda x, g, epsilon: lift(x * (1 - epsilon * g)), finish=by_formula),
            lambda U, W, H, epsilon: Update()(U, lift(W), lift(H), epsilon),
        ]

    return ways(lambda x: at_least(x, floor)) + ways(lambda x: x + floor)


def zeroed(threshold: Any) -> list[Step]:
    def cut(x: Array) -> Array:
        return np.where(x < threshold, 0 * x, x)

    return [
        Update(finish=lambda s: (cut(by_sum(s)[0]), cut(by_sum(s)[1]))),
        Update(weigh=lambda x, g, epsilon: cut(x * (1 - epsilon * g))),
    ]


CATALOGUES: dict[str, Any] = {
    "gradient": {**GRADIENT, "projected-gradient": [_projected]},  # which no step can show
    "hessian": HESSIAN,
    "step": STEP,
    "run": RUN,
    "lee-seung": LEE_SEUNG,
}
