"""Forward error bounds, entry by entry, in units of the roundoff u.

In whatever order a sum of products is computed, each term comes out multiplied by some 1 + θ with
|θ| ≤ Ku, where K counts the roundings that it went through (Higham's γ_K, to first order). So the
error is at most Ku times the sum of the terms' absolute values. The counts below are for the
worst order, a fully expanded sum in one accumulator, and include the rounding of the inputs. Every
bound is doubled, which covers the terms in u².

Each function takes float64 arrays, and returns the bounds for W and then for H as one vector.
"""

from types import SimpleNamespace

import numpy as np

from nmfref.tools.validate.answers import formulas, updates
from nmfref.tools.validate.answers.losses import FROBENIUS, Loss
from nmfref.tools.validate.answers.updates import ColumnUpdate, Convention, Guard
from nmfref.tools.validate.kinds import Array, flatten, unflatten

_KINK = 1e-3  # of an entry's terms: above its error in float32


def _gradient_roundings(W: Array, H: Array, loss: Loss = FROBENIUS) -> int:
    (n, r), m = W.shape, H.shape[1]
    return max(n, m) * (r + 1) + 6 + loss.roundings(r)


def step_roundings(W: Array, H: Array) -> int:
    """K for a step: the gradient, the sum in Z in any of its forms, and U = V/C²."""
    (n, r), m = W.shape, H.shape[1]
    return _gradient_roundings(W, H) + (n + m + r) * r + n * m + 12


def gradient_bound(V: Array, W: Array, H: Array, loss: Loss = FROBENIUS) -> Array:
    return 2 * _gradient_roundings(W, H, loss) * flatten(formulas.gradient(-V, W, H, loss))


def hessian_bound(
    V: Array, W: Array, H: Array, dW: Array, dH: Array, loss: Loss = FROBENIUS
) -> Array:
    terms = SimpleNamespace(slope=lambda V, P: loss.slope(-V, P), curvature=loss.curvature_terms)
    positive = formulas.hessian(V, W, H, abs(dW), abs(dH), terms)
    return 2 * 3 * _gradient_roundings(W, H, loss) * flatten(positive)  # thrice as many terms


def step_bound(U: Array, W: Array, H: Array, epsilon: float) -> Array:
    """2K [x (1 + εG) + (x + x′)(1 + ε⟨x, G⟩)] / |Z|, with G the gradient made positive.

    The first part is the numerator's error and the second is Z's. It holds x as well as x′
    because a step may be written x − ε x (g − ⟨x, g⟩)/Z. An entry that is 0 has a bound of 0.
    """
    x, g = flatten((W, H)), flatten(formulas.gradient(U, W, H))
    Z = abs(1 - epsilon * (x @ g))
    new = abs(x * (1 - epsilon * g)) / Z
    x, G = abs(x), flatten(formulas.gradient(-U, abs(W), abs(H)))
    ordering = (x * (1 + epsilon * G) + (x + new) * (1 + epsilon * (x @ G))) / Z
    # Where weights are kept as logarithms, exp turns an error of u |ln x| into a relative one.
    logarithms = 2 * new * abs(np.log(np.where(x > 0, x, 1)))
    return 2 * (step_roundings(W, H) * ordering + logarithms)


def _jacobians(U: Array, W: Array, H: Array, epsilon: float) -> Array:
    """Of one step, with Z the sum of the numerators and with Z = 1 − ε⟨x, g⟩.

    The two maps agree on the simplex, but treat a rounding error that leaves it differently.
    """
    x, g = flatten((W, H)), flatten(formulas.gradient(U, W, H))
    columns = formulas.hessian(U, W, H, *unflatten(np.eye(len(x)), (len(W), H.shape[1], len(H))))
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
    C = formulas.scaling_constant(V, len(H))
    U = V / C**2
    iterates = formulas.iterates(U, W, H, epsilon, steps)
    last = flatten(iterates.pop())
    error, carried = 2 * step_roundings(W, H) * last, np.eye(len(last))
    for pair in reversed(iterates):
        error = error + abs(carried) @ step_bound(U, *pair, epsilon)
        carried = carried @ _jacobians(U, *pair, epsilon)
    return C * np.atleast_2d(error).max(axis=0)


def lee_seung_bound(
    V: Array, W: Array, H: Array, convention: Convention, loss: Loss = FROBENIUS
) -> Array:
    """No term is negative. The second update uses the first three times, so errors add up to 8K.

    Where a loss divides by WH, it is up to five times, and 12K.
    """
    new = flatten(updates.update("lee-seung", loss, convention, V, W, H))
    uses = 3 if loss is FROBENIUS else 5
    return 2 * (2 * uses + 2) * _gradient_roundings(W, H, loss) * (flatten((W, H)) + new)


def hals_bound(V: Array, W: Array, H: Array, convention: Convention) -> Array:
    """Each entry's own error, carried through the later columns by a complex step.

    An entry's terms are taken at the larger of the old and the new factors, which covers a
    residual that is kept up to date, at 2r more roundings. An entry that is clipped has no error,
    unless it is so near the kink that rounding could take it across.
    """
    (n, r), m, h = W.shape, H.shape[1], 2.0**-100
    sizes = map(np.maximum, (W, H), updates.update("hals", FROBENIUS, convention, V, W, H))
    largest = V + np.matmul(*sizes)
    dW, dH = unflatten(np.eye((n + m) * r), (n, m, r))
    sources = {"W": (largest, dW), "H": (largest.T, dH.mT)}

    def disturbed(turn: ColumnUpdate, guard: Guard) -> Array:
        data, units = sources[turn.name]
        terms = data @ turn.other_column.real / turn.squared_norm.real
        x = turn.numerator / turn.squared_norm + 1j * h * terms * units[..., [turn.k]]
        return np.maximum(x.real, 0) + 1j * x.imag * (x.real > -_KINK * terms)

    errors = updates.sweep(disturbed, convention, V, W, H, updates.NO_GUARD)
    total = flatten((abs(errors[0].imag).sum(axis=0), abs(errors[1].imag).sum(axis=0))) / h
    return 2 * (_gradient_roundings(W, H) + 2 * r) * total
