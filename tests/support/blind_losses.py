"""Implementations for the other losses and for HALS, written by a model from the manual alone.

RIGHT and WRONG hold (kind, loss, function). Their author had not seen the checker.
"""

import numpy as np

KL, IS, F = "kl", "itakura-saito", "frobenius"


def gradient_from(slope):
    def gradient(V, W, H):
        G = slope(V, W @ H)
        return G @ H.T, W.T @ G

    return gradient


def hessian_from(slope, bend, cross=1, both=True):
    def hessian(V, W, H, dW, dH):
        P = W @ H
        G, dG = cross * slope(V, P), bend(V, P) * (dW @ H + both * W @ dH)
        return dG @ H.T + G @ dH.T, W.T @ dG + dW.T @ G

    return hessian


def update_from(multiplier, h_first=False, stale=False):
    def update(V, W, H):
        if h_first:
            Ht, Wt = update_from(multiplier)(V.T, H.T, W.T)
            return Wt.T, Ht.T
        P = W @ H
        W = W * multiplier(V, P, H)
        return W, H * multiplier(V.T, (P if stale else W @ H).T, W.T).T

    return update


def kl_slope(V, P):
    return 1 - V / P


def kl_bend(V, P):
    return V / P**2


def is_slope(V, P):
    return (P - V) / P**2


def is_bend(V, P):
    return (2 * V - P) / P**3


def kl_multiplier(V, P, H):
    return (V / P) @ H.T / H.sum(axis=1)


def is_multiplier(V, P, H):
    return (V / P**2) @ H.T / ((1 / P) @ H.T)


def kl_by_loops(V, W, H):
    W, H = W.copy(), H.copy()
    for j in range(H.shape[1]):
        ratios = V[:, j] / (W @ H[:, j])
        H[:, j] *= [ratios @ column / column.sum() for column in W.T]
    for i in range(len(W)):
        ratios = V[i] / (W[i] @ H)
        W[i] *= [ratios @ row / row.sum() for row in H]
    return W, H


def kl_concurrent(V, W, H):
    P = W @ H
    return W * kl_multiplier(V, P, H), H * kl_multiplier(V.T, P.T, W.T).T


def kl_reusing_its_output(V, W, H):
    """Each column of W is overwritten while the others still need the old product."""
    W = W.copy()
    for k in range(len(H)):
        W[:, k] *= kl_multiplier(V, W @ H, H)[:, k]
    return W, H * kl_multiplier(V.T, (W @ H).T, W.T).T


def kl_in_float32(V, W, H):
    return update_from(kl_multiplier)(*(M.astype(np.float32) for M in (V, W, H)))


def columns(V, W, H, order=iter, project=lambda w: np.maximum(0, w), power=1.0, live=True, own=1):
    old, W, G, P = W, W.copy(), H @ H.T, V @ H.T
    for k in order(range(len(H))):
        move = (P[:, k] - (W if live else old) @ G[:, k]) / G[k, k] ** power
        W[:, k] = project(own * W[:, k] + move)
    return W


def hals_from(stale=False, clip_late=False, **options):
    def hals(V, W, H):
        late = {"project": lambda w: w} if clip_late else {}
        new = np.maximum(columns(V, W, H, **options, **late), 0 if clip_late else -np.inf)
        return new, columns(V.T, H.T, (W if stale else new).T, **options, **late).T.clip(
            0 if clip_late else -np.inf
        )

    return hals


def rank_one_residues(V, W, H, refresh=True):
    W, H, R = W.copy(), H.copy(), V - W @ H
    for k in range(len(H)):
        rest = R + np.outer(W[:, k], H[k])
        H[k] = np.maximum(0, W[:, k] @ rest) / (W[:, k] @ W[:, k])
        W[:, k] = np.maximum(0, rest @ H[k]) / (H[k] @ H[k])
        R = rest - np.outer(W[:, k], H[k]) if refresh else R
    return W, H


def hals_entry_by_entry(V, W, H):
    W, H = W.copy(), H.copy()
    for X, Y, T in ((W, H, V), (H.T, W.T, V.T)):
        for i, k in np.ndindex(X.shape):
            X[i, k] = max(0, X[i, k] + (T[i] - X[i] @ Y) @ Y[k] / (Y[k] @ Y[k]))
    return W, H


def twice(update):
    return lambda V, W, H: update(V, *update(V, W, H))


RIGHT = [
    ("gradient", KL, gradient_from(kl_slope)),
    ("gradient", IS, gradient_from(is_slope)),
    ("hessian", KL, hessian_from(kl_slope, kl_bend)),
    ("hessian", IS, hessian_from(is_slope, is_bend)),
    ("lee-seung", KL, update_from(kl_multiplier)),
    ("lee-seung", KL, kl_by_loops),
    ("lee-seung", KL, kl_in_float32),
    ("lee-seung", KL, update_from(lambda V, P, H: kl_multiplier(V, P + 1e-12, H), h_first=True)),
    ("lee-seung", IS, update_from(is_multiplier)),
    ("lee-seung", IS, update_from(lambda V, P, H: np.sqrt(is_multiplier(V, P, H)), h_first=True)),
    ("hals", F, hals_from()),
    ("hals", F, hals_from(order=reversed)),
    ("hals", F, hals_from(project=lambda w: np.maximum(1e-16, w))),
    ("hals", F, rank_one_residues),
    ("hals", F, hals_entry_by_entry),
]
WRONG = [
    ("gradient", KL, gradient_from(lambda V, P: V / P - 1)),
    ("gradient", KL, gradient_from(lambda V, P: -V / P)),
    ("gradient", KL, gradient_from(lambda V, P: 2 * kl_slope(V, P))),
    ("gradient", KL, gradient_from(lambda V, P: (V > 0) * kl_slope(V, P))),
    ("gradient", KL, gradient_from(lambda V, P: np.log(P / (V + (V == 0))))),
    ("gradient", IS, gradient_from(kl_slope)),
    ("gradient", IS, gradient_from(lambda V, P: (P - V) / (P * V))),
    ("hessian", KL, hessian_from(kl_slope, kl_bend, cross=0)),
    ("hessian", KL, hessian_from(kl_slope, lambda V, P: 1 / P)),
    ("hessian", KL, hessian_from(kl_slope, kl_bend, both=False)),
    ("hessian", IS, hessian_from(is_slope, lambda V, P: (V - P) / P**3)),
    ("hessian", IS, hessian_from(is_slope, lambda V, P: 2 * V / P**3)),
    ("lee-seung", KL, update_from(kl_multiplier, stale=True)),
    ("lee-seung", KL, kl_concurrent),
    ("lee-seung", KL, kl_reusing_its_output),
    ("lee-seung", KL, update_from(lambda V, P, H: (V / P) @ H.T)),
    ("lee-seung", KL, update_from(lambda V, P, H: (V / P) @ H.T / H.sum())),
    ("lee-seung", KL, update_from(lambda V, P, H: (V / P) @ H.T / H.mean(axis=1))),
    ("lee-seung", KL, update_from(lambda V, P, H: kl_multiplier(V, P + 1e-2, H))),
    ("lee-seung", KL, update_from(lambda V, P, H: V @ H.T / (P @ H.T))),
    ("lee-seung", IS, update_from(kl_multiplier)),
    ("lee-seung", IS, update_from(lambda V, P, H: is_multiplier(V, P, H) ** 2)),
    ("lee-seung", IS, update_from(lambda V, P, H: (V / P**2) @ H.T / H.sum(axis=1))),
    ("lee-seung", IS, update_from(is_multiplier, stale=True)),
    ("hals", F, hals_from(live=False)),
    ("hals", F, hals_from(stale=True)),
    ("hals", F, hals_from(clip_late=True)),
    ("hals", F, hals_from(project=abs)),
    ("hals", F, hals_from(project=lambda w: w)),
    ("hals", F, hals_from(power=0.5)),
    ("hals", F, hals_from(power=0.0)),
    ("hals", F, hals_from(own=0)),
    ("hals", F, hals_from(order=lambda ks: ks[:2])),
    ("hals", F, lambda V, W, H: rank_one_residues(V, W, H, refresh=False)),
    ("hals", F, twice(hals_from())),
]
