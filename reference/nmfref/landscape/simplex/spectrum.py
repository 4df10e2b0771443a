"""What the MWU map does near a fixed point x*, and Newton's method for finding one.

With g the gradient, c = ⟨x*, g⟩ and η = ε/(1 − εc), the map's Jacobian is block triangular:

- a zero entry is multiplied by 1 − η (g − c);
- on the support it is I − η (D − x*x*ᵀ) ∇²F, with D = diag(x*). On directions that keep the sum,
  this is similar to I − η P √D ∇²F √D P, where P projects off √x*. That matrix is symmetric.

So every eigenvalue is 1 − ησ for a real *stiffness* σ, which does not depend on ε. A direction
with σ = 0 on the support is neutral: it rescales or mixes components, and leaves F alone.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from nmfref.landscape.simplex.surface import Landscape, Vector

# Floats give a stiffness to about 1e-15 of the largest. One below this share of the largest would
# need 1e11 steps to show in a run.
NEUTRAL = 1e-11


@dataclass(frozen=True, eq=False)
class Mode:
    """One eigenvalue, 1 − η·stiffness, with its direction on the support or else its zero entry."""

    kind: Literal["support", "neutral", "zero", "degenerate"]
    stiffness: float
    direction: Vector | None = None
    entry: int | None = None


def _support_spectrum(landscape: Landscape, x: Vector) -> tuple[Vector, Vector]:
    """The stiffnesses on the support, and as columns their directions, with Σ v²/x = 1."""
    support = np.flatnonzero(x > 0)
    root = np.sqrt(x[support].astype(float))
    tangent = root[:, None] * np.linalg.qr(root[:, None], mode="complete")[0][:, 1:]
    hessian = landscape.hessian(x)[np.ix_(support, support)]
    stiffnesses, rotation = np.linalg.eigh(tangent.T @ hessian @ tangent)
    directions = np.zeros((len(x), len(stiffnesses)))
    directions[support] = tangent @ rotation
    return stiffnesses, directions


def refine(landscape: Landscape, x: Vector) -> Vector | None:
    """A fixed point near x with the same zeros, to all but ten of the landscape's digits.

    The residual is taken at full precision and the correction in floats, so each round gains
    about ten digits. Damping by the residual keeps the correction off the neutral directions.
    None means that it did not converge, as at a point that is flat to second order.
    """
    mp = landscape.mp
    goal = landscape.norm(landscape.U) * mp.mpf(10) ** (10 - mp.dps)
    moved = True
    for _ in range(60 + mp.dps // 3):
        x = x / x.sum()
        excess = np.where(x > 0, landscape.excess(x), mp.zero)
        residual = mp.sqrt(x @ excess**2)
        if residual <= goal:
            return x
        if moved:
            stiffnesses, directions = _support_spectrum(landscape, x)
        damping = max(float(residual), NEUTRAL * abs(stiffnesses).max())
        pull = directions.T @ (excess / residual).astype(float)  # scaled, or it would underflow
        gain = stiffnesses / (stiffnesses**2 + damping**2)
        correction = landscape.vector(directions @ (gain * pull)) * residual
        x, moved = x - correction, landscape.norm(correction) > 1e-18
        if (x < 0).any():
            return None
    return None


def modes(landscape: Landscape, x: Vector) -> list[Mode]:
    """Every mode of a refined fixed point, from the least stiff to the most."""
    stiffnesses, directions = _support_spectrum(landscape, x)
    flat = NEUTRAL * abs(stiffnesses).max(initial=0)
    found = [
        Mode("support", float(stiffness), direction)
        if abs(stiffness) > flat
        else Mode("neutral", 0.0, direction)
        for stiffness, direction in zip(stiffnesses, directions.T, strict=True)
    ]
    excess = landscape.excess(x)
    nothing = landscape.norm(landscape.U) * landscape.mp.mpf(10) ** (-landscape.mp.dps // 2)
    found += [
        Mode("zero", float(excess[entry]), entry=int(entry))
        if abs(excess[entry]) > nothing
        else Mode("degenerate", 0.0, entry=int(entry))
        for entry in np.flatnonzero(x == 0)
    ]
    return sorted(found, key=lambda mode: mode.stiffness)


def effective_step(landscape: Landscape, x: Vector, epsilon: Any) -> Any:
    """η = ε/Z."""
    return epsilon / (1 - epsilon * (x @ landscape.gradient(x)))


def eigenvalue(landscape: Landscape, x: Vector, mode: Mode, epsilon: Any) -> Any:
    """A mode's eigenvalue past float precision: a Rayleigh quotient squares its vector's error."""
    if mode.direction is None:
        stiffness = landscape.excess(x)[mode.entry]
    else:
        v, support = landscape.vector(mode.direction), x > 0
        v = v - x * v.sum()
        stiffness = landscape.curvature(x, v) / (v[support] ** 2 / x[support]).sum()
    return 1 - effective_step(landscape, x, epsilon) * stiffness


def jacobian(landscape: Landscape, x: Vector, epsilon: Any) -> Vector:
    """The Jacobian at a fixed point, in floats, as it acts on directions that keep the sum."""
    eta, point = float(effective_step(landscape, x, epsilon)), x.astype(float)
    pull = np.diag(landscape.excess(x).astype(float)) + point[:, None] * landscape.hessian(x)
    centre = np.eye(len(x)) - point[:, None]
    return centre @ (np.eye(len(x)) - eta * pull) @ centre


def inverse_time_constants(landscape: Landscape, x: Vector, entries: list[int]) -> Vector:
    """The k for which these degenerate zeros decay like k/(ηt).

    The support follows the zeros y at a linear rate, which leaves them the gradient Sy, for a
    Schur complement S. Then y′ = −η y∘Sy is solved by y = k/(ηt) with Sk = 1.
    """
    hessian = landscape.hessian(x)
    lifts = np.eye(len(x))[:, entries] - x.astype(float)[:, None]
    schur = lifts.T @ hessian @ lifts
    for mode in modes(landscape, x):
        if mode.kind == "support":
            coupling = lifts.T @ hessian @ mode.direction
            schur -= np.outer(coupling, coupling) / mode.stiffness
    return np.linalg.lstsq(schur, np.ones(len(entries)), rcond=NEUTRAL)[0]


def stability_edge(landscape: Landscape, x: Vector) -> float:
    """The ε at which, near x, an eigenvalue passes −1 or a vanishing entry's factor passes 0.

    x may be a float run's last iterate, with tiny entries in the place of zeros.
    """
    stiffest = _support_spectrum(landscape, x)[0].max(initial=0) / 2
    slope = max(stiffest, float(landscape.excess(x).max())) + float(x @ landscape.gradient(x))
    return 1 / slope if slope > 0 else math.inf
