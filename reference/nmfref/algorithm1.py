"""Algorithm 1 of arXiv:2002.11323, in mpmath and entry by entry, to be read beside the paper.

    C = 4r (nm)^¼ √‖V‖,  ε = Θ(1/C²)                      `scaling_constant`, `paper_step_size`
    (W, H) ← a random point in the simplex                `random_start`, `normalise`
    V ← V/C², which is called U here                      `rescale`
    for t = 1 to T                                        `iterate`
        W_ik ← W_ik (1 − ε ∂F/∂W_ik) / Z                  `gradient`, `step`
        H_kj ← H_kj (1 − ε ∂F/∂H_kj) / Z
        Z = 1 − ε (Σ W_ik ∂F/∂W_ik + Σ H_kj ∂F/∂H_kj)
    return C·W, C·H                                       `scale_back`

This is the code that `nmfref.factor(V, r, digits=D)` runs. What `factor` adds is the choice of ε,
a test for stopping, and a verdict. `numpy_step.py` has the same step in floats.

`mp` is an mpmath context, and a matrix is a NumPy array of its numbers. With ε = 3, T = 1000:

>>> from itertools import islice
>>> from mpmath import mp
>>> V, r = np.array(mp.matrix([[1, 2], [2, 4]]).tolist()), 1
>>> C = scaling_constant(mp, V, r)
>>> W, H = normalise(mp, *random_start((2, 2, r), seed=0))
>>> points = iterate(mp, rescale(V, C), W, H, step_size=lambda point: 3)
>>> last = next(islice(points, 1000, None))
>>> W, H = scale_back(C, last.W, last.H)
>>> (W @ H).astype(float).round(1).tolist()
[[1.0, 2.0], [2.0, 4.0]]
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Context = Any
Number = Any
Matrix = NDArray[Any]


class Evaluation(NamedTuple):
    """An iterate, the gradient and F there, and the ε of the step that led to it."""

    W: Matrix
    H: Matrix
    dW: Matrix
    dH: Matrix
    F: Number
    epsilon: Number
    slack: Number


class LeavesSimplexError(ArithmeticError):
    """With this ε, Z is 0 or an entry would become negative. The paper assumes that neither is."""

    def __init__(self, epsilon: Number) -> None:
        self.epsilon = epsilon


def scaling_constant(mp: Context, V: Matrix, r: int) -> Number:
    n, m = V.shape
    return 4 * r * mp.root(n * m, 4) * mp.sqrt(mp.norm(V.flat))


def paper_step_size(C: Number) -> Number:
    """The paper leaves the factor in Θ(1/C²) open. It is 1 here."""
    return 1 / C**2


def random_start(shape: tuple[int, int, int], seed: Any) -> tuple[Matrix, Matrix]:
    """Exponential draws for (n, m, r). Over their sum, they are uniform on the simplex.

    They are floats, so that a seed gives the same point at every precision.
    """
    n, m, r = shape
    generator = np.random.default_rng(seed)
    return generator.standard_exponential((n, r)), generator.standard_exponential((r, m))


def normalise(mp: Context, W: Matrix, H: Matrix) -> tuple[Matrix, Matrix]:
    total = mp.fsum(W.flat) + mp.fsum(H.flat)
    return W / total, H / total


def rescale(V: Matrix, C: Number) -> Matrix:
    return V / C**2


def gradient(mp: Context, U: Matrix, W: Matrix, H: Matrix) -> tuple[Matrix, Matrix, Number]:
    """∂F/∂W and ∂F/∂H, and F = ‖U − WH‖² itself."""
    Σ = mp.fsum
    rows, columns, components = range(U.shape[0]), range(U.shape[1]), range(W.shape[1])
    # R_ij = U_ij − Σ_ℓ W_iℓ H_ℓj
    R = [[U[i, j] - Σ(W[i, l] * H[l, j] for l in components) for j in columns] for i in rows]
    # ∂F/∂W_ik = −2 Σ_j R_ij H_kj
    dW = [[-2 * Σ(R[i][j] * H[k, j] for j in columns) for k in components] for i in rows]
    # ∂F/∂H_kj = −2 Σ_i R_ij W_ik
    dH = [[-2 * Σ(R[i][j] * W[i, k] for i in rows) for j in columns] for k in components]
    F = Σ(R[i][j] * R[i][j] for i in rows for j in columns)
    return np.array(dW, dtype=object), np.array(dH, dtype=object), F


def step(
    mp: Context, W: Matrix, H: Matrix, dW: Matrix, dH: Matrix, epsilon: Number, slack: Number = 0
) -> tuple[Matrix, Matrix, Number]:
    """The next W, H and slack. Every entry is updated from the old pair.

    In the paper the slack is 0. The slack method makes it one more coordinate, with gradient 0.
    """
    Σ, (n, r), m = mp.fsum, W.shape, H.shape[1]
    # The paper's 1 is written as the sum of the entries, or rounding could drift off the
    # simplex by a factor 1/Z at every step.
    one = Σ(W.flat) + Σ(H.flat) + slack
    Z = one - epsilon * (
        Σ(W[i, k] * dW[i, k] for i in range(n) for k in range(r))
        + Σ(H[k, j] * dH[k, j] for k in range(r) for j in range(m))
    )
    if Z == 0:
        raise LeavesSimplexError(epsilon)
    next_W = [[W[i, k] * (1 - epsilon * dW[i, k]) / Z for k in range(r)] for i in range(n)]
    next_H = [[H[k, j] * (1 - epsilon * dH[k, j]) / Z for j in range(m)] for k in range(r)]
    if slack > 0 > Z or any(x < 0 for row in (*next_W, *next_H) for x in row):
        raise LeavesSimplexError(epsilon)
    return np.array(next_W, dtype=object), np.array(next_H, dtype=object), slack / Z


def iterate(
    mp: Context,
    U: Matrix,
    W: Matrix,
    H: Matrix,
    step_size: Callable[[Evaluation], Number],
    slack: Number = 0,
) -> Iterator[Evaluation]:
    """The loop: the start, and then each iterate. The caller chooses T, by asking for no more."""
    epsilon = None
    while True:
        dW, dH, F = gradient(mp, U, W, H)
        yield (point := Evaluation(W, H, dW, dH, F, epsilon, slack))
        epsilon = step_size(point)
        W, H, slack = step(mp, W, H, dW, dH, epsilon, slack)


def scale_back(C: Number, W: Matrix, H: Matrix) -> tuple[Matrix, Matrix]:
    return W * C, H * C
