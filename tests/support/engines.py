"""The three engines side by side, and an exact step written apart from all of them."""

from fractions import Fraction

import numpy as np

from nmfref.core.numbers import to_fraction
from nmfref.engines.arb_engine import ArbEngine
from nmfref.engines.mpmath_engine import MpmathEngine
from nmfref.engines.numpy_engine import FloatEngine

ENGINES = {
    "float64": lambda U: FloatEngine(np.array(U, dtype=float)),
    "float32": lambda U: FloatEngine(np.array(U, dtype=float), np.float32),
    "mpmath": lambda U: MpmathEngine(U, 30),
    "arb": lambda U: ArbEngine(U, 30),
}


def fractions(x, engine=None):
    convert = to_fraction if engine is None else lambda v: to_fraction(engine.real(v))
    return np.array([[convert(v) for v in row] for row in x], dtype=object)


def exact_objective(U, W, H):
    return ((U - W @ H) ** 2).sum()


def exact_gradient(U, W, H):
    """By central differences, which are exact because F is quadratic in each entry."""
    gradient = []
    for x in (W, H):
        g = np.zeros(x.shape, dtype=object)
        for index in np.ndindex(x.shape):
            x[index] += 1
            above = exact_objective(U, W, H)
            x[index] -= 2
            g[index] = Fraction(above - exact_objective(U, W, H), 2)
            x[index] += 1
        gradient.append(g)
    return gradient


def exact_step(U, W, H, epsilon):
    dW, dH = exact_gradient(U, W, H)
    Z = 1 - epsilon * ((W * dW).sum() + (H * dH).sum())
    return W * (1 - epsilon * dW) / Z, H * (1 - epsilon * dH) / Z


def dyadic_point(n, m, r, seed=0):
    """U, and a point of the simplex, that even float32 holds exactly."""
    generator = np.random.default_rng(seed)
    size = (n + m) * r
    x = 1 + generator.multinomial(1024 - size, generator.dirichlet(np.ones(size)))
    U = generator.integers(0, 16, (n, m)) / 4096
    return map(fractions, (U, x[: n * r].reshape(n, r) / 1024, x[n * r :].reshape(r, m) / 1024))
