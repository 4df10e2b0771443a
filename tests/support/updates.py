"""Lee–Seung updates for each loss and sweeps of HALS, in plain floats, with a place for a guard."""

import numpy as np


def same(x):
    return x


def multiplicative(
    V, W, H, beta=1, first="W", exponent=1, fit=same, top=same, bottom=same, entry=same, end=same
):
    """For the β-divergence: β is 2 for F, 1 for Kullback–Leibler and 0 for Itakura–Saito."""
    factors = {"W": W, "H": H.T}
    for name, other in ("WH", "HW") if first == "W" else ("HW", "WH"):
        A, B, M = factors[name], factors[other], V if name == "W" else V.T
        P = fit(A @ B.T)
        with np.errstate(all="ignore"):
            ratio = top(M / P ** (2 - beta) @ B) / bottom(P ** (beta - 1) @ B)
        factors[name] = entry(A * ratio**exponent)
    return end(factors["W"]), end(factors["H"].T)


def product_floored(V, W, H, delta=1e-9):
    """The guard of R's NMF package, in its method lee."""
    H = np.maximum(H * (W.T @ V), delta) / (W.T @ W @ H + delta)
    return np.maximum(W * (V @ H.T), delta) / (W @ H @ H.T + delta), H


def best(x, descent, norm):
    return np.maximum(0, x + descent / norm)


def sweep(V, W, H, first="W", by_component=False, backwards=False, column=best):
    """With a residual that is kept up to date, which is the form with the most rounding."""
    W, H = W.copy(), H.copy()
    R, ks = V - W @ H, range(len(H))[:: -1 if backwards else 1]
    sides = [(W, H, R), (H.T, W.T, R.T)][:: 1 if first == "W" else -1]
    turns = [(side, k) for side in sides for k in ks]
    for (A, B, residual), k in [(s, k) for k in ks for s in sides] if by_component else turns:
        with np.errstate(all="ignore"):
            new = column(A[:, k], residual @ B[k], B[k] @ B[k])
        residual -= np.outer(new - A[:, k], B[k])
        A[:, k] = new
    return W, H
