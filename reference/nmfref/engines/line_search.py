"""F along the MWU direction, from which the rules `search` and `damped` choose their step.

With g = ∂F/∂x and ḡ = ⟨x, g⟩, a step is x + ηD, where D = −x∘(g − ḡ) and η = ε/Z. F changes by
Var·(−η + aη² + bη³ + cη⁴), where Var = Σ x (g − ḡ)². A slack counts as an entry with g = 0.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nmfref.engines.engine import Array, Engine, Real, State

LARGEST_ETA = 1e30  # keeps η⁴ a float. The proofs need some bound on η too
SMALLEST_Z = 2.0**-10  # a step loses as many digits as Z has leading zeros

# An exact line search is chaotic: it can turn a rounding error of 1e-16 into 1e-5 in 800 steps.
# With η rounded to a few bits, runs at different precisions take the same steps for longer, and
# F barely notices.
BITS = 8


class Quartic(NamedTuple):
    """−η + aη² + bη³ + cη⁴."""

    a: float
    b: float
    c: float

    def at(self, eta: float) -> float:
        return eta * (-1 + eta * (self.a + eta * (self.b + eta * self.c)))

    def inverse_critical_points(self) -> Array:
        """The roots of the slope in 1/η: that cubic is monic, however small b and c become."""
        companion = np.array([[2 * self.a, 3 * self.b, 4 * self.c], [1, 0, 0], [0, 1, 0]])
        return np.linalg.eigvals(companion)


class Line(NamedTuple):
    """`quartic` is None at a fixed point, where Var is 0."""

    mean: Any  # ḡ, in the engine's numbers
    variance: Real
    quartic: Quartic | None
    steepest: float  # the largest g − ḡ of a positive entry, or −ḡ if that is larger
    UDt: Array  # U times the transposed H-part of D, by which UHᵀ moves

    def max_step(self, fraction: float) -> float:
        """The η that goes this fraction of the way to the simplex's boundary.

        With −ḡ among the slopes, a slack stays positive, and Z = 1/(1 + ηḡ) finite.
        """
        return 1 / max(self.steepest / fraction, float(self.mean) * SMALLEST_Z, 1 / LARGEST_ETA)


def line_at(engine: Engine, state: State) -> Line:
    W, H, inner = (
        engine.without_tiny_entries(state.W),
        engine.without_tiny_entries(state.H),
        engine.inner,
    )
    mean = inner(W, state.dW) + inner(H, state.dH)
    descent_W, descent_H = mean - state.dW, mean - state.dH
    DW, DH = W * descent_W, H * descent_H
    variance = engine.real(inner(DW, descent_W) + inner(DH, descent_H) + state.slack * mean * mean)
    UDt = engine.U_times_transpose(DH)
    if not variance > 0:
        return Line(mean, variance, None, 0.0, UDt)
    terms = _coefficients(W, H, DW, DH, inner(DW, UDt))
    quartic = Quartic(*(float(engine.real(term) / variance) for term in terms))
    steepest = -min(
        _least_on_support(descent_W, state.W, mean), _least_on_support(descent_H, state.H, mean)
    )
    return Line(mean, variance, quartic, float(steepest), UDt)


def _coefficients(W: Array, H: Array, DW: Array, DH: Array, overlap: Any) -> list[Any]:
    """The coefficients of η², η³ and η⁴, by ⟨AB, A′B′⟩ = ⟨AᵀA′, BB′ᵀ⟩.

    `overlap` is ⟨U, DW DH⟩.
    """
    ww, wd, dd = W.T @ W, W.T @ DW, DW.T @ DW
    hh, he, ee = H @ H.T, H @ DH.T, DH @ DH.T
    return [
        (dd * hh + ww * ee + 2 * (wd + wd.T) * he).sum() - 2 * overlap,
        2 * (dd * he + wd * ee).sum(),
        (dd * ee).sum(),
    ]


def _least_on_support(values: Array, x: Array, initial: Any) -> Any:
    """The least of `initial` and the values where x is positive. The first guess is cheap."""
    if x.flat[place := values.argmin()] > 0:
        return min(values.flat[place], initial)
    return values[x > 0].min(initial=initial)


def round_step(eta: float, rounding: Callable[[float], int]) -> float:
    """η to BITS significant bits, by `round` or `math.floor`."""
    mantissa, exponent = math.frexp(eta)
    return math.ldexp(rounding(mantissa * 2**BITS), exponent - BITS)
