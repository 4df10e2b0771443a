"""The step size that minimises F along the MWU direction.

With g = ∂F/∂x and ḡ = ⟨x, g⟩, a step is x + ηD, where D = −x∘(g − ḡ) and η = ε/Z. F is a quartic
in η.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from nmfref.engines.engine import Array, Engine, State

REACH = 0.5  # the share of the way to the simplex's boundary that one step may go
LONGEST = 1e30  # keeps η⁴ a float
SMALLEST_Z = 2.0**-10  # a step loses as many digits as Z has leading zeros

# An exact line search is chaotic: it can turn a rounding error of 1e-16 into 1e-5 in 800 steps.
# With η rounded to a few bits, runs at different precisions take the same steps for longer, and
# F barely notices.
BITS = 8


class Choice(NamedTuple):
    epsilon: Any
    eta: Any
    UDt: Array  # U times the transposed H-part of D, by which UHᵀ moves


def search(engine: Engine, state: State) -> Choice:
    W, H = state.W, state.H
    mean = (W * state.dW).sum() + (H * state.dH).sum()
    gW, gH = state.dW - mean, state.dH - mean
    DW, DH = -W * gW, -H * gH
    UDt = engine.times(engine.for_products(DH))
    variance = engine.real(-(DW * gW).sum() - (DH * gH).sum())
    if variance > 0:
        higher = _higher_terms(engine, state, DW, DH, UDt)
        steepest = max(gW[W > 0].max(initial=-mean), gH[H > 0].max(initial=-mean))
        # Counting −ḡ among the slopes keeps Z = 1/(1 + ηḡ) finite, and so ε positive.
        limit = 1 / max(float(steepest) / REACH, float(mean) * SMALLEST_Z, 1 / LONGEST)
        length = minimise_quartic([float(engine.real(c) / variance) for c in higher], limit)
    else:  # a fixed point, where every step size does the same if it keeps Z finite
        length = REACH / max(1.0, -float(mean))
    eta = engine.number(length)
    return Choice(eta / (1 + eta * mean), eta, UDt)


def _higher_terms(engine: Engine, state: State, DW: Array, DH: Array, UDt: Array) -> list[Any]:
    """The coefficients of η², η³ and η⁴, by ⟨AB, A′B′⟩ = ⟨AᵀA′, BB′ᵀ⟩."""
    W, H, DW, DH = map(engine.for_products, (state.W, state.H, DW, DH))
    ww, wd, dd = W.T @ W, W.T @ DW, DW.T @ DW
    hh, he, ee = H @ H.T, H @ DH.T, DH @ DH.T
    return [
        (dd * hh + ww * ee + 2 * (wd + wd.T) * he).sum() - 2 * (DW * UDt).sum(),
        2 * (dd * he + wd * ee).sum(),
        (dd * ee).sum(),
    ]


def minimise_quartic(higher: list[float], limit: float) -> float:
    """The η in (0, limit], to BITS bits, at which −η + aη² + bη³ + cη⁴ is least."""
    a, b, c = higher
    # The critical points as roots in 1/η: that cubic is monic, however small b and c become.
    roots = np.linalg.eigvals(np.array([[2 * a, 3 * b, 4 * c], [1, 0, 0], [0, 1, 0]])).real
    candidates = [_rounded(eta) for eta in (limit, *(1 / s for s in roots if s * limit > 1))]
    return min(candidates, key=lambda eta: eta * (-1 + eta * (a + eta * (b + eta * c))))


def _rounded(eta: float) -> float:
    mantissa, exponent = math.frexp(eta)
    return math.ldexp(round(mantissa * 2**BITS), exponent - BITS)
