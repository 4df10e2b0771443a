"""Newton's method on the first-order conditions, from many starts on many supports, in floats.

It is drawn to saddles as much as to minima. Nothing that it finds is taken on trust.
"""

from collections.abc import Iterator

import numpy as np

from nmfref.landscape.stationary.calculus import Array, gradient, hessian, join, mixing, split
from nmfsym.deadline import check_time

STARTS, _STEPS, _SOLVED = 96, 120, 1e-12


def candidates(V: Array, rank: int, C: float | None) -> Iterator[Array]:
    """Distinct points with exact zeros, for V and C in units in which WH is about 1 or less."""
    rng = np.random.default_rng([*V.shape, rank])
    x = _on_orthant(V, rank, rng) if C is None else _on_simplex(V, rank, C, rng)
    seen = set()
    solved = list(_solved(V, x, C))
    inner = [_mixed_to_interior(V, point) for point in solved if C is None]
    for point in (*(own for own in inner if own is not None), *solved):
        W, H = split(V, point)
        if W.any(axis=0).all() and H.any(axis=1).all():
            pattern = sorted(map(bytes, np.hstack([W.T, H]) > 0))
            if (key := (*pattern, round(np.sum((V - W @ H) ** 2), 11))) not in seen:
                seen.add(key)
                yield point


def _mixed_to_interior(V: Array, x: Array) -> Array:
    """A positive point with the same product, if the whole gradient is 0 and a mixing gives one.

    Newton's method stops at the edge of such a family, where balls cannot prove the slack to be 0.
    """
    (W, H), low = split(V, x), x < 1e-4
    if not low.any() or abs(gradient(V, x)).max() > 1e-10:
        return None
    r = len(H)
    moves = np.array([mixing(V, x, E)[low] for E in np.eye(r * r).reshape(-1, r, r)])
    E = np.linalg.lstsq(moves.T, np.ones(low.sum()), rcond=1e-8)[0].reshape(r, r)
    mixers = (np.eye(r) + E / (abs(E).sum() + 1) / 2**k for k in range(12))
    mixed = (join(W @ M, np.linalg.solve(M, H)) for M in mixers)
    best = max(mixed, key=np.min)
    return best if best.min() > 1e-6 else None


def _on_orthant(V: Array, rank: int, rng: np.random.Generator) -> Array:
    """Random points on random supports, after none, a few or many sweeps of coordinate descent."""
    shape = STARTS, rank * sum(V.shape)
    x = rng.random(shape) * (rng.random(shape) < rng.uniform(0.3, 1, (STARTS, 1)))
    W, H = split(V, x)
    sweeps = rng.choice([1, 2, 4, 8, 16, 64], STARTS)
    for sweep in range(sweeps.max()):
        for A, B, given in ((W, H, V), (H.mT, W.mT, V.T)):
            for k in range(rank):
                pull = ((given - A @ B) * B[:, None, k]).sum(axis=2)
                step = pull / (np.sum(B[:, k] ** 2, axis=1, keepdims=True) + 1e-12)
                A[:, :, k] = np.maximum(A[:, :, k] + step * (sweep < sweeps)[:, None], 0)
    scale = np.sqrt((H.sum(axis=2) + 1e-3) / (W.sum(axis=1) + 1e-3))
    return join(W * scale[:, None, :], H / scale[:, :, None])


def _on_simplex(V: Array, rank: int, C: float, rng: np.random.Generator) -> Array:
    """Balanced points, from nearly flat to sparse. A large C has its points near the flat one."""
    spread = rng.choice([0.1, 0.3, 0.6, 1, 3], (STARTS, 1))
    x = np.maximum(1 + spread * rng.uniform(-1, 1, (STARTS, rank * sum(V.shape))), 1e-9)
    W, H = split(V, x)
    return join(W / W.sum(axis=1)[:, None, :], H / H.sum(axis=2)[:, :, None]) * C / (2 * rank)


def _equations(V: Array, z: Array, C: float | None) -> tuple[Array, Array, Array]:
    """z is x and then c. Fischer's x + s − √(x² + s²) is 0 just where x ≥ 0, s ≥ 0 and xs = 0."""
    x, c = z[:, :-1], z[:, -1:]
    slack = gradient(V, x) - c
    length = np.hypot(x, slack) + 1e-300
    last = c if C is None else x.sum(axis=1, keepdims=True) - C
    return np.hstack([x + slack - length, last]), 1 - x / length, 1 - slack / length


def _solved(V: Array, x: Array, C: float | None) -> Iterator[Array]:
    """Levenberg and Marquardt's damping takes care of the scalings, which make steps singular."""
    size = x.shape[1]
    c = np.sum(x * gradient(V, x), axis=1) / C if C else np.zeros(len(x))
    z, damping = np.column_stack([x, c]), np.full(len(x), 0.01)
    for _ in range(_STEPS):
        check_time()
        f, by_x, by_slack = _equations(V, z, C)
        error = np.linalg.norm(f, axis=1)
        for point in z[error < _SOLVED, :-1]:
            yield point * (point > 1e-9)
        going = (error >= _SOLVED) & (damping < 1e6)
        z, f, by_x, by_slack, error, damping = (
            A[going] for A in (z, f, by_x, by_slack, error, damping)
        )
        if not len(z):
            return
        J = np.zeros((len(z), size + 1, size + 1))
        J[:, :-1, :-1] = by_slack[:, :, None] * hessian(V, z[:, :-1])
        J[:, range(size), range(size)] += by_x
        J[:, :-1, -1], J[:, -1, :-1], J[:, -1, -1] = -by_slack, C is not None, C is None
        normal = J.mT @ J
        floor = 1e-14 * normal.max(axis=(1, 2))
        normal += (damping * error + floor)[:, None, None] * np.eye(size + 1)
        trial = z - np.linalg.solve(normal, J.mT @ f[:, :, None])[:, :, 0]
        better = np.linalg.norm(_equations(V, trial, C)[0], axis=1) < 2 * error
        z[better] = trial[better]
        damping = np.where(better, np.maximum(damping / 2, 1e-4), damping * 8)
