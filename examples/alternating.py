"""Right implementations to compare yours with.

nmfref validate hals examples/alternating.py:hals
nmfref validate lee-seung examples/alternating.py:kl_update --loss kl
"""

import numpy as np


def hals(V, W, H):
    W = _columns(V, W, H)
    return W, _columns(V.T, H.T, W.T).T


def _columns(V, W, H):
    W, gram, cross = W.copy(), H @ H.T, V @ H.T
    for k in range(len(H)):
        if gram[k, k] > 0:
            W[:, k] = np.maximum(0, W[:, k] + (cross[:, k] - W @ gram[:, k]) / gram[k, k])
    return W


def kl_update(V, W, H):
    H = H * (W.T @ (V / (W @ H + 1e-9))) / W.sum(axis=0)[:, None]
    W = W * ((V / (W @ H + 1e-9)) @ H.T) / H.sum(axis=1)
    return W, H
