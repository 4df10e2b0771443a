"""Update rules to study: `nmfref study rate --method examples/rules.py:lee_seung --out rate`."""

import numpy as np


def lee_seung(V, W, H):
    W = W * (V @ H.T) / (W @ H @ H.T)
    return W, H * (W.T @ V) / (W.T @ W @ H)


def projected_gradient(V, W, H, epsilon):
    R = W @ H - V
    return np.maximum(0, W - epsilon * 2 * R @ H.T), np.maximum(0, H - epsilon * 2 * W.T @ R)


def projected_als(V, W, H):
    W = np.maximum(0, np.linalg.solve(H @ H.T, H @ V.T).T)
    return W, np.maximum(0, np.linalg.solve(W.T @ W, W.T @ V))


def heavy_ball(V, W, H, epsilon):
    old_W, old_H = W, H
    while True:
        R = W @ H - V
        next_W = np.maximum(0, W - epsilon * 2 * R @ H.T + (W - old_W) / 2)
        next_H = np.maximum(0, H - epsilon * 2 * W.T @ R + (H - old_H) / 2)
        old_W, old_H, W, H = W, H, next_W, next_H
        yield W, H
