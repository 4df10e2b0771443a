"""What the MWU map does near a fixed point x*, and Newton's method for finding one.

With g the gradient, c = ⟨x*, g⟩ and η = ε/(1 − εc), the map's Jacobian is block triangular:

- a zero entry is multiplied by 1 − η (g − c);
- on the support it is I − η (D − x*x*ᵀ) ∇²F, with D = diag(x*). On directions that keep the sum,
  this is similar to I − η P √D ∇²F √D P, where P projects off √x*. That matrix is symmetric.

So every eigenvalue is 1 − ησ for a real *curvature* σ, which does not depend on ε. A direction
with σ = 0 on the support is neutral: it rescales or mixes components, and leaves F alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from nmfref.landscape.simplex.objective import SimplexObjective, Vector

# Floats give a curvature to about 1e-15 of the largest. One below this share of the largest would
# need 1e11 steps to show in a run.
NEUTRAL = 1e-11


@dataclass(frozen=True, eq=False)
class Mode:
    """One eigenvalue, 1 − η·curvature, with its direction on the support or else its zero entry."""

    kind: Literal["support", "neutral", "zero", "degenerate"]
    curvature: float
    direction: Vector | None = None
    entry: int | None = None


def _support_spectrum(objective: SimplexObjective, x: Vector) -> tuple[Vector, Vector]:
    """The curvatures on the support, and as columns their directions, with Σ v²/x = 1."""
    support = np.flatnonzero(x > 0)
    root = np.sqrt(x[support].astype(float))
    tangent = root[:, None] * np.linalg.qr(root[:, None], mode="complete")[0][:, 1:]
    hessian = objective.hessian(x)[np.ix_(support, support)]
    curvatures, rotation = np.linalg.eigh(tangent.T @ hessian @ tangent)
    directions = np.zeros((len(x), len(curvatures)))
    directions[support] = tangent @ rotation
    return curvatures, directions


def refine(objective: SimplexObjective, x: Vector) -> Vector | None:
    """A fixed point near x with the same zeros, to all but ten of the objective's digits.

    The residual is taken at full precision and the correction in floats, so each round gains
    about ten digits. Damping by the residual keeps the correction off the neutral directions.
    None means that it did not converge, as at a point that is flat to second order.
    """
    mp = objective.mp
    goal = objective.norm(objective.U) * mp.mpf(10) ** (10 - mp.dps)
    moved = True
    for _ in range(60 + mp.dps // 3):
        x = x / x.sum()
        reduced_gradient = np.where(x > 0, objective.reduced_gradient(x), mp.zero)
        residual = mp.sqrt(x @ reduced_gradient**2)
        if residual <= goal:
            return x
        if moved:
            curvatures, directions = _support_spectrum(objective, x)
        damping = max(float(residual), NEUTRAL * abs(curvatures).max())
        scaled = (reduced_gradient / residual).astype(float)  # or it would underflow
        slopes = directions.T @ scaled
        gain = curvatures / (curvatures**2 + damping**2)
        correction = objective.vector(directions @ (gain * slopes)) * residual
        x, moved = x - correction, objective.norm(correction) > 1e-18
        if (x < 0).any():
            return None
    return None


def modes(objective: SimplexObjective, x: Vector) -> list[Mode]:
    """Every mode of a refined fixed point, in order of curvature."""
    curvatures, directions = _support_spectrum(objective, x)
    flat = NEUTRAL * abs(curvatures).max(initial=0)
    found = [
        Mode("support", float(curvature), direction)
        if abs(curvature) > flat
        else Mode("neutral", 0.0, direction)
        for curvature, direction in zip(curvatures, directions.T, strict=True)
    ]
    reduced_gradient = objective.reduced_gradient(x)
    nothing = objective.norm(objective.U) * objective.mp.mpf(10) ** (-objective.mp.dps // 2)
    found += [
        Mode("zero", float(reduced_gradient[entry]), entry=int(entry))
        if abs(reduced_gradient[entry]) > nothing
        else Mode("degenerate", 0.0, entry=int(entry))
        for entry in np.flatnonzero(x == 0)
    ]
    return sorted(found, key=lambda mode: mode.curvature)


def effective_step(objective: SimplexObjective, x: Vector, epsilon: Any) -> Any:
    """η = ε/Z."""
    return epsilon / (1 - epsilon * (x @ objective.gradient(x)))


def eigenvalue(
    objective: SimplexObjective,
    x: Vector,
    mode: Mode,
    epsilon: Any,
    others: Sequence[Mode] = (),
    digits: int = 0,
) -> Any:
    """A mode's eigenvalue past float precision: a Rayleigh quotient squares its vector's error.

    With the `others`, the vector is corrected along them, in floats, until that gives `digits`.
    """
    eta = effective_step(objective, x, epsilon)
    if mode.direction is None:
        return 1 - eta * objective.reduced_gradient(x)[mode.entry]
    v, support = objective.vector(mode.direction), x > 0
    flat = NEUTRAL * max((abs(one.curvature) for one in others), default=0)
    apart = [o for o in others if o.entry is None and abs(o.curvature - mode.curvature) > flat]
    for _ in range(digits // 4 + 1):
        v = v - x * v.sum()
        weighted = np.where(support, v / np.where(support, x, 1), 0)
        product = objective.hessian_product(x, v)
        curvature = (v @ product) / (v @ weighted)
        residual = np.where(support, product - x @ product - weighted * curvature, 0)
        size = abs(residual).max()
        if not apart or size < objective.mp.mpf(10) ** (-digits / 2) * abs(curvature):
            break
        directions = np.array([one.direction for one in apart])
        gaps = np.array([one.curvature for one in apart]) - float(curvature)
        v = (
            v
            - objective.vector((directions @ (residual / size).astype(float) / gaps) @ directions)
            * size
        )
    return 1 - eta * curvature


def jacobian(objective: SimplexObjective, x: Vector, epsilon: Any) -> Vector:
    """The Jacobian at a fixed point, in floats, as it acts on directions that keep the sum."""
    eta, point = float(effective_step(objective, x, epsilon)), x.astype(float)
    diagonal = np.diag(objective.reduced_gradient(x).astype(float))
    slopes = diagonal + point[:, None] * objective.hessian(x)
    centre = np.eye(len(x)) - point[:, None]
    return centre @ (np.eye(len(x)) - eta * slopes) @ centre


def inverse_time_constants(objective: SimplexObjective, x: Vector, entries: list[int]) -> Vector:
    """The k for which these degenerate zeros decay like k/(ηt).

    The support follows the zeros y at a linear rate, which leaves them the gradient Sy, for a
    Schur complement S. Then y′ = −η y∘Sy is solved by y = k/(ηt) with Sk = 1.
    """
    hessian = objective.hessian(x)
    lifts = np.eye(len(x))[:, entries] - x.astype(float)[:, None]
    schur = lifts.T @ hessian @ lifts
    for mode in modes(objective, x):
        if mode.kind == "support":
            coupling = lifts.T @ hessian @ mode.direction
            schur -= np.outer(coupling, coupling) / mode.curvature
    return np.linalg.lstsq(schur, np.ones(len(entries)), rcond=NEUTRAL)[0]


def largest_stable_step(objective: SimplexObjective, x: Vector) -> float:
    """The ε at which, near x, an eigenvalue passes −1 or a vanishing entry's factor passes 0.

    x may be a float run's last iterate, with tiny entries in the place of zeros.
    """
    largest = _support_spectrum(objective, x)[0].max(initial=0) / 2
    mean = float(x @ objective.gradient(x))
    slope = max(largest, float(objective.reduced_gradient(x).max())) + mean
    return 1 / slope if slope > 0 else math.inf
