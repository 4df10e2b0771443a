"""Right implementations to compare yours with: nmfref validate step examples/mwu.py:step"""

import numpy as np


def gradient(V, W, H):
    R = W @ H - V
    return 2 * R @ H.T, 2 * W.T @ R


def hessian(V, W, H, dW, dH):
    R, dR = W @ H - V, dW @ H + W @ dH
    return 2 * (dR @ H.T + R @ dH.T), 2 * (W.T @ dR + dW.T @ R)


def step(U, W, H, epsilon):
    dW, dH = gradient(U, W, H)
    W, H = W * (1 - epsilon * dW), H * (1 - epsilon * dH)
    Z = W.sum() + H.sum()
    return W / Z, H / Z


def run(V, W, H, epsilon, steps):
    C = 4 * len(H) * V.size**0.25 * np.linalg.norm(V) ** 0.5
    for _ in range(steps):
        W, H = step(V / C**2, W, H, epsilon)
    return C * W, C * H


def lee_seung(V, W, H):
    H = H * (W.T @ V) / (W.T @ W @ H + 1e-9)
    W = W * (V @ H.T) / (W @ H @ H.T + 1e-9)
    return W, H
