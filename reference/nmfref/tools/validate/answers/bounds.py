"""Forward error bounds, entry by entry, in units of the roundoff u.

In whatever order a sum of products is computed, each term comes out multiplied by some 1 + θ with
|θ| ≤ Ku, where K counts the roundings that it went through (Higham's γ_K, to first order). So the
error is at most Ku times the same sum with every term made positive. The counts below are for the
worst order, a fully expanded sum in one accumulator, and include the rounding of the inputs. Every
bound is doubled, which covers the terms in u².

Each function takes float64 arrays, and returns the bounds for W and then for H as one vector.
"""

import numpy as np

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.kinds import Array, flat, split


def _gradient_roundings(W: Array, H: Array) -> int:
    (n, r), m = W.shape, H.shape[1]
    return max(n, m) * (r + 1) + 6


def step_roundings(W: Array, H: Array) -> int:
    """K for a step: the gradient, the sum in Z in any of its forms, and U = V/C²."""
    (n, r), m = W.shape, H.shape[1]
    return _gradient_roundings(W, H) + (n + m + r) * r + n * m + 12


def gradient_bound(V: Array, W: Array, H: Array) -> Array:
    return 2 * _gradient_roundings(W, H) * flat(formulas.gradient(-V, W, H))


def hessian_bound(V: Array, W: Array, H: Array, dW: Array, dH: Array) -> Array:
    positive = formulas.hessian(-V, W, H, abs(dW), abs(dH))
    return 2 * 3 * _gradient_roundings(W, H) * flat(positive)  # thrice the gradient's terms


def step_bound(U: Array, W: Array, H: Array, epsilon: float) -> Array:
    """2K [x (1 + εG) + (x + x′)(1 + ε⟨x, G⟩)] / |Z|, with G the gradient made positive.

    The first part is the numerator's error and the second is Z's. It holds x as well as x′
    because a step may be written x − ε x (g − ⟨x, g⟩)/Z. An entry that is 0 has a bound of 0.
    """
    x, g = flat((W, H)), flat(formulas.gradient(U, W, H))
    Z = abs(1 - epsilon * (x @ g))
    new = abs(x * (1 - epsilon * g)) / Z
    x, G = abs(x), flat(formulas.gradient(-U, abs(W), abs(H)))
    ordering = (x * (1 + epsilon * G) + (x + new) * (1 + epsilon * (x @ G))) / Z
    # Where weights are kept as logarithms, exp turns an error of u |ln x| into a relative one.
    logarithms = 2 * new * abs(np.log(np.where(x > 0, x, 1)))
    return 2 * (step_roundings(W, H) * ordering + logarithms)


def _jacobians(U: Array, W: Array, H: Array, epsilon: float) -> Array:
    """Of one step, with Z the sum of the numerators and with Z = 1 − ε⟨x, g⟩.

    The two maps agree on the simplex, but treat a rounding error that leaves it differently.
    """
    x, g = flat((W, H)), flat(formulas.gradient(U, W, H))
    columns = formulas.hessian(U, W, H, *split(np.eye(len(x)), (len(W), H.shape[1], len(H))))
    hessian = np.hstack([block.reshape(len(x), -1) for block in columns])
    Z = 1 - epsilon * (x @ g)
    new = x * (1 - epsilon * g) / Z
    numerators = np.diag(1 - epsilon * g) - epsilon * x[:, None] * hessian
    summed = (numerators - np.outer(new, numerators.sum(axis=0))) / Z
    return np.stack([summed, summed + new[:, None] / Z])


def run_bound(V: Array, W: Array, H: Array, epsilon: float, steps: int) -> Array:
    """Each step's bound, carried to the end by the Jacobians of the steps after it.

    Bounding each Jacobian by its absolute value would lose the cancellation that keeps a run
    stable, so the absolute value is taken of their product.
    """
    C = formulas.constant(V, len(H))
    U, iterates = V / C**2, [(W, H)]
    for _ in range(steps):
        iterates.append(formulas.step(U, *iterates[-1], epsilon))
    last = flat(iterates.pop())
    error, carried = 2 * step_roundings(W, H) * last, np.eye(len(last))
    for pair in reversed(iterates):
        error = error + abs(carried) @ step_bound(U, *pair, epsilon)
        carried = carried @ _jacobians(U, *pair, epsilon)
    return C * np.atleast_2d(error).max(axis=0)


def lee_seung_bound(V: Array, W: Array, H: Array, first: str) -> Array:
    """No term is negative. The second update uses the first three times, so errors add up to 8K."""
    new = flat(formulas.lee_seung(V, W, H, first))
    return 2 * 8 * _gradient_roundings(W, H) * (flat((W, H)) + new)
