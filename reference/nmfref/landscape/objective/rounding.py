"""Inequalities about the user's exact input, proved from floats by bounds on their rounding.

With u = 2⁻⁵³, a sum of products that each pass through at most N roundings is wrong by at most
γ = Nu/(1 − Nu) times the same sum of absolute values, in whatever order it is added. Every entry
in the frame is within ε = 8u of the exact one, relatively, or within `underflow` absolutely: one
rounding between text and float, and at most three between the user's units and the frame's.
Each bound is doubled, which covers the rounding in the bound itself.
"""

import numpy as np

from nmfref.landscape.point import Point

UNIT = 2.0**-53
EPSILON = 8 * UNIT


def underflow_in_frame(exponent: int = 0) -> float:
    """What an entry can lose to underflow, in the frame or in a unit of about 2^exponent."""
    return 2.0 ** min(0, max(-1000, -1000 - exponent))  # 2⁷⁴ to spare for the unit's mantissa


def gamma(point: Point) -> float:
    return point.roundings * UNIT / (1 - point.roundings * UNIT)


def proved_decrease(old: Point, new: Point, underflow: float) -> float:
    """A lower bound on the fall in value, for any exact input that rounds to these floats.

    An entry that is not movable is the same exact number at both points.
    """
    entries = _entry_error(old) + _entry_error(new)
    tiny = _underflow_error(old, underflow) + _underflow_error(new, underflow)
    bound = -old.change(new.x) - 2 * (old.change_error(new.x) + entries + tiny)
    return -np.inf if np.isnan(bound) else bound


def proves_descent(point: Point, underflow: float) -> bool:
    """Is some entry's gradient certainly negative, or certainly positive where the entry is?"""
    growth, overlap = point.gradient_terms
    error = 2 * (gamma(point) * (growth + overlap) + _underflow_error(point, underflow))
    wrong = (point.gradient < -error) | ((point.gradient > error) & (point.x > 0))
    return bool(np.any(wrong & point.movable))


def _entry_error(point: Point) -> float:
    """How far the value can move when each movable entry of W and H moves by ε, relatively.

    Such a move δ changes WH by Δ with |Δ| ≤ (2ε + ε²) WH, and F by ⟨∇F, δ⟩ + 2⟨WH − V, δW δH⟩ +
    ‖Δ‖². With M = ⟨V + WH, WH⟩, the computed ∇F misses at most 4εγM of the first term, and the
    other two are below 7ε²M. For another loss, M is ⟨p + q, WH⟩/2 and the curvature is at most
    2(p + q)/WH, so those two are below 11ε²M. A penalty counts half in M, but its γ is above 6ε.
    """
    mass = np.vdot(point.x, np.add(*point.gradient_terms)) / 2
    slopes = np.vdot(abs(point.gradient) * point.movable, point.x)
    return float(EPSILON * (2 * slopes + 12 * gamma(point) * mass))


def _underflow_error(point: Point, underflow: float) -> float:
    """F has nm(r + 1)² monomials of degree at most 4, and the difference a few times as many."""
    (n, m), r = point.V.shape, point.x.shape[1]
    largest = min(1e70, 1 + float(point.x.max()))
    if largest == 1e70:
        return np.inf
    return underflow * 64 * n * m * (r + 1) ** 2 * largest**4 * point.error_amplification
