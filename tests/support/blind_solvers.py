"""Solvers (V, W0, H0) -> (W, H), written by a model without sight of `validate solver`'s rule.

Each of BROKEN has a fault that a user would want to hear of. Each of WORKING is a sound method.
"""

import numpy as np
from scipy.optimize import nnls

SWEEPS = 400


def _sweep(V, W, H, columns=None, floor=0.0):
    """W after one pass of coordinate descent over its columns."""
    W, G, P = W.copy(), H @ H.T, V @ H.T
    for k in range(len(G)) if columns is None else columns:
        if G[k, k] > 0:
            W[:, k] = np.maximum(floor, W[:, k] + (P[:, k] - W @ G[:, k]) / G[k, k])
    return W


def hals(V, W, H, sweeps=SWEEPS, **options):
    for _ in range(sweeps):
        W = _sweep(V, W, H, **options)
        H = _sweep(V.T, H.T, W.T, **options).T
    return W, H


def _ratio(top, bottom):
    return np.divide(top, bottom, out=np.ones_like(top), where=bottom > 0)


def multiplicative(V, W, H, sweeps=2000):
    for _ in range(sweeps):
        W = W * _ratio(V @ H.T, W @ H @ H.T)
        H = H * _ratio(W.T @ V, W.T @ W @ H)
    return W, H


def alternating_nnls(V, W, H):
    for _ in range(60):
        H = np.array([nnls(W, column)[0] for column in V.T]).T
        W = np.array([nnls(H.T, row)[0] for row in V])
    return W, H


def hals_in_float32(V, W, H):
    return hals(*(M.astype(np.float32) for M in (V, W, H)))


def hals_normalised(V, W, H):
    W, H = hals(V, W, H)
    norms = np.where(W.any(axis=0), np.linalg.norm(W, axis=0), 1)
    return W / norms, H * norms[:, None]


def never_updates_W(V, W, H):
    for _ in range(SWEEPS):
        H = _sweep(V.T, H.T, W.T).T
    return W, H


def returns_its_start(V, W, H):
    hals(V, W, H, sweeps=5)
    return W, H


def stops_after_one_sweep(V, W, H):
    return hals(V, W, H, sweeps=1)


def stops_after_five_multiplicative_steps(V, W, H):
    return multiplicative(V, W, H, sweeps=5)


def skips_the_last_component(V, W, H):
    return hals(V, W, H, columns=range(max(1, len(H) - 1)))


def skips_the_last_row(V, W, H):
    for _ in range(SWEEPS):
        W = np.vstack([_sweep(V, W, H)[:-1], W[-1:]])
        H = _sweep(V.T, H.T, W.T).T
    return W, H


def fits_a_scaled_V(V, W, H):
    return hals(V / (V.max() or 1), W, H)


def fits_log_V(V, W, H):
    return hals(np.log1p(V), W, H)


def normalises_W_alone(V, W, H):
    W, H = hals(V, W, H)
    return W / np.where(W.any(axis=0), W.sum(axis=0), 1), H


def sorts_W_alone(V, W, H):
    W, H = hals(V, W, H)
    return W[:, np.argsort(W.sum(axis=0))], H


def overshoots_by_five_percent(V, W, H):
    W, H = hals(V, W, H)
    return W, 1.05 * H


def rounds_to_one_decimal(V, W, H):
    W, H = hals(V, W, H)
    return W.round(1), H.round(1)


def starts_from_equal_components(V, W, H):
    return multiplicative(V, np.ones_like(W), np.ones_like(H), sweeps=300)


def clips_only_at_the_end(V, W, H):
    left, values, right = np.linalg.svd(V, full_matrices=False)
    signs = np.where(left.sum(axis=0) < 0, -1, 1)
    W, H, k = 0 * W, 0 * H, min(len(H), len(values))
    W[:, :k], H[:k] = (left * signs * values)[:, :k], (right * signs[:, None])[:k]
    return W.clip(0), H.clip(0)


def takes_absolute_values(V, W, H):
    for _ in range(100):
        W = abs(np.linalg.lstsq(H.T, V.T, rcond=None)[0].T)
        H = abs(np.linalg.lstsq(W, V, rcond=None)[0])
    return W, H


def has_a_hidden_ridge(V, W, H):
    for _ in range(SWEEPS):
        W = W * _ratio(V @ H.T, W @ H @ H.T + W)
        H = H * _ratio(W.T @ V, W.T @ W @ H + H)
    return W, H


def has_a_large_floor(V, W, H):
    return hals(V, W, H, floor=0.25)


def caps_entries_at_one(V, W, H):
    for _ in range(SWEEPS):
        W = _sweep(V, W, H).clip(0, 1)
        H = _sweep(V.T, H.T, W.T).T.clip(0, 1)
    return W, H


def minimises_kullback_leibler(V, W, H):
    for _ in range(SWEEPS):
        W = W * _ratio(_ratio(V, W @ H) @ H.T, np.ones_like(V) @ H.T)
        H = H * _ratio(W.T @ _ratio(V, W @ H), W.T @ np.ones_like(V))
    return W, H


def updates_both_at_once(V, W, H):
    for _ in range(SWEEPS):
        W, H = W * _ratio(V @ H.T, W @ H @ H.T), H * _ratio(W.T @ V, W.T @ W @ H)
    return W, H


def takes_tiny_gradient_steps(V, W, H):
    for _ in range(SWEEPS):
        R = (W @ H - V) * 1e-5 / (V.max() or 1)
        W, H = (W - R @ H.T).clip(0), (H - W.T @ R).clip(0)
    return W, H


def sees_only_three_columns(V, W, H):
    W, left = hals(V[:, :3], W, H[:, :3])
    return W, np.hstack([left, H[:, 3:]])


WORKING = [hals, multiplicative, alternating_nnls, hals_in_float32, hals_normalised]
BROKEN = [
    never_updates_W,
    returns_its_start,
    stops_after_one_sweep,
    stops_after_five_multiplicative_steps,
    skips_the_last_component,
    skips_the_last_row,
    fits_a_scaled_V,
    fits_log_V,
    normalises_W_alone,
    sorts_W_alone,
    overshoots_by_five_percent,
    rounds_to_one_decimal,
    starts_from_equal_components,
    clips_only_at_the_end,
    takes_absolute_values,
    has_a_hidden_ridge,
    has_a_large_floor,
    caps_entries_at_one,
    minimises_kullback_leibler,
    updates_both_at_once,
    takes_tiny_gradient_steps,
    sees_only_three_columns,
]
