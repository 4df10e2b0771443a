"""KKT points found in floats, by a route that shares nothing with the enumeration."""

import pickle
from concurrent.futures import Executor, Future
from itertools import permutations

import numpy as np


def split(x, n, m, r):
    batch = x.shape[:-1]
    return x[..., : n * r].reshape(*batch, n, r), x[..., n * r :].reshape(*batch, r, m)


def gradient(V, x, r):
    W, H = split(x, *V.shape, r)
    E = W @ H - V
    parts = 2 * E @ H.swapaxes(-1, -2), 2 * W.swapaxes(-1, -2) @ E
    return np.concatenate([part.reshape(*x.shape[:-1], -1) for part in parts], axis=-1)


def hessian(V, x, r):
    """By a complex step, which has no cancellation."""
    return gradient(V, x[..., None, :] + 1e-30j * np.eye(x.shape[-1]), r).imag * 1e30


def equations(V, x, on, r, C):
    """The residual of the KKT equations on the support `on`, its Jacobian, and the slack off it."""
    g, J = gradient(V, x, r), hessian(V, x, r)
    if C is not None:
        mean = on / on.sum(axis=-1, keepdims=True)
        g, J = g - (mean * g).sum(axis=-1, keepdims=True), J - mean[..., None, :] @ J
    residual, J = g * on, J * on[..., None, :] * on[..., None]
    if C is not None:
        residual = np.concatenate([residual, x.sum(axis=-1, keepdims=True) - C], axis=-1)
        J = np.concatenate([J, on[..., None, :]], axis=-2)
    return residual, J, g


def newton_points(V, r, C=None, *, starts=300, seed=0):
    """Damped Newton from random starts on random supports. It finds saddles as well as minima."""
    V, rng = np.asarray(V, dtype=float), np.random.default_rng(seed)
    size = sum(V.shape) * r
    on = rng.random((starts, size)) < rng.uniform(0.35, 1, (starts, 1))
    on = on[on.any(axis=1)]
    x = on * rng.uniform(0.1, 1, on.shape) * np.sqrt(V.max() + 1)
    if C is not None:
        x *= C / x.sum(axis=1, keepdims=True)
    for step in range(60):
        if step in (15, 30):  # follow the starts that are heading for a smaller support
            on &= (x > 0.02) | (x == x.max(axis=1, keepdims=True))
            x *= on
        residual, J, _ = equations(V, x, on, r, C)
        normal = J.swapaxes(1, 2) @ J
        damping = 1e-2 * np.linalg.norm(residual, axis=1) + 1e-12 * (1 + normal.max(axis=(1, 2)))
        normal += damping[:, None, None] * np.eye(size)
        x = abs(x - np.linalg.solve(normal, J.swapaxes(1, 2) @ residual[..., None])[..., 0])
    residual, _, slack = equations(V, x, on, r, C)
    # A point that creeps towards the edge of its support is not one with that support.
    inside = ((x > 0.02) & (x < 100) | ~on).all(axis=1)
    found = inside & (abs(residual).max(axis=1) < 1e-11) & (slack.min(axis=1) > -1e-11)
    return [split(point, *V.shape, r) for point in x[found]]


def signs(vector):
    return "".join("+" if entry else "0" for entry in vector)


def family_of(result, V, W, H):
    """The listed family with exactly this zero pattern, and this value to eight digits."""
    pattern = sorted((signs(w), signs(h)) for w, h in zip(W.T, H, strict=True))
    value = np.sum((np.asarray(V, dtype=float) - W @ H) ** 2)
    for family in result.families:
        if sorted(family.pattern.components) == pattern:
            listed = float(family._part.verdict.value)
            if abs(listed - value) <= 1e-8 * (1 + value):
                return family
    return None


def fits(components, pattern):
    """Whether some order of the components agrees with a pattern in which ? is either sign."""
    marks = "".join(map("".join, pattern.components))
    return any(
        all(a in ("?", b) for a, b in zip(marks, "".join(map("".join, order)), strict=True))
        for order in permutations(components)
    )


def is_undecided(result, W, H):
    components = [(signs(w), signs(h)) for w, h in zip(W.T, H, strict=True)]
    return any(fits(components, pattern) for pattern in result.undecided)


def random_instance(seed):
    """(V, r, C) for small integer V. Odd seeds have zeros, and small entries that make ties."""
    rng = np.random.default_rng(seed)
    kinds = [(3, 3, 2, False)] * 4 + [(2, 3, 2, False), (3, 2, 2, False), (4, 4, 1, False)]
    kinds += [(3, 3, 1, True), (2, 3, 1, True), (2, 2, 2, True)]
    n, m, r, on_simplex = kinds[seed // 2 % len(kinds)]
    V = rng.integers(1, 10, (n, m))
    if seed % 2:
        V = rng.integers(1, rng.choice([2, 3, 10]), (n, m)) * (rng.random((n, m)) < 0.65)
        V[rng.integers(n), rng.integers(m)] = 0
    return V, r, int(rng.integers(1, 25)) if on_simplex else None


def random_four_by_four(seed):
    """Odd seeds have zeros, and some have small entries that make ties."""
    rng = np.random.default_rng([4, seed])
    if seed % 2 == 0:
        return rng.integers(1, 10, (4, 4))
    V = rng.integers(1, rng.choice([3, 10, 10]), (4, 4)) * (rng.random((4, 4)) < 0.7)
    V[rng.integers(4), rng.integers(4)] = 0
    return V


class Inline(Executor):
    """Runs each job at once, through a pickle. The jobs numbered in `stuck` never finish."""

    def __init__(self, stuck=()):
        self.stuck, self.count = stuck, 0

    def submit(self, function, *arguments):
        future = Future()
        if self.count not in self.stuck:
            function, arguments = pickle.loads(pickle.dumps((function, arguments)))
            future.set_result(pickle.loads(pickle.dumps(function(*arguments))))
        self.count += 1
        return future
