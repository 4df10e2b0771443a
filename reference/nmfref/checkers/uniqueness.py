"""Other factorizations of the product WH: W T and T⁻¹H, for a matrix T near I.

x is in rationals, or in balls whose zeros are exact and whose other entries are positive. Under
T = I + tD, the zero W_ik rises at the rate (WD)_ik, and the zero H_lj at the rate −(DH)_lj. The
diagonal of D only scales. docs/methods/proofs.md has the arguments.
"""

import numpy as np
from flint import fmpq

from nmfref.checkers import Rejected, require
from nmfref.checkers.arrays import FIRST_BITS, Array, balls, matrix, product, tall
from nmfref.checkers.objective import overlap
from nmfref.core.balls import as_array
from nmfref.core.precision import flint_precision

PRODUCT_ERROR = fmpq(1, 10**12)  # of each entry of WH, relatively


def check_second_factorization(x: Array, y: Array, n: int) -> None:
    """y ≥ 0 has x's product, entry by entry, and is not x with its components scaled or sorted."""
    require(y.shape == x.shape, "its shape is not the input's")
    require(np.all(y >= 0), "it has a negative entry")
    with flint_precision(2 * FIRST_BITS):
        x, y = balls(x), balls(y)
        old, new = (product(pair[:n], pair[n:].T) for pair in (x, y))
        require(np.all(abs(new - old) <= old * PRODUCT_ERROR), "its product is another")
        terms, others = ([(column[:n], column[n:]) for column in pair.T] for pair in (x, y))
        differs = np.array([[_differ(term, other) for other in others] for term in terms])
    require(differs.all(axis=0).any() or differs.all(axis=1).any(), "it has the same terms")


def _differ(term: tuple[Array, Array], other: tuple[Array, Array]) -> bool:
    """Do the terms w h and w'h' differ beyond rounding, in their sum or in a row's or column's?"""

    def are_apart(a: Array, b: Array) -> bool:
        return bool(np.any(abs(a - b) > (a + b) * PRODUCT_ERROR))

    (w, h), (w2, h2) = term, other
    a, b, a2, b2 = (half.sum() for half in (w, h, w2, h2))
    return are_apart(a * b, a2 * b2) or are_apart(w * b, w2 * b2) or are_apart(h * a, h2 * a2)


def check_uniqueness(x: Array, n: int, is_unique: bool, evidence: Array | None) -> None:
    """The evidence is a stress or a mixing, for Vᵀ ≈ HᵀWᵀ if V has fewer rows than columns."""
    if not is_unique:
        return check_not_unique(*tall(x, n), evidence)
    if evidence is None:
        raise Rejected("no stress is given")
    check_rigid(*tall(x, n), evidence)


def check_not_unique(x: Array, n: int, D: Array | None = None) -> None:
    """A path of feasible pairs with the same product leaves x, and is no rescaling."""
    W, H, r = x[:n] > 0, x[n:] > 0, x.shape[1]
    live, others = W.any(axis=0) & H.any(axis=0), ~np.eye(r, dtype=bool)
    require(live.any(), "every component is dead")
    if not live.all():  # a dead component can take over part of a live one
        return
    for own, other in (W, H), (H, W):
        can_shear = ~overlap(own, ~own) & others  # one half's support is within another's
        can_slide = own.sum(axis=1) > other.any(axis=1).sum()  # a row has a null direction
        if can_shear.any() or can_slide.any():
            return
    if D is None or D.shape != (r, r):
        raise Rejected("no mixing is given")
    reach = (D != 0) | ~others
    for _ in range(r.bit_length()):
        reach = reach @ reach
    stays_zero = ~np.vstack([W @ reach, H @ reach.T])  # no power of D has a term there
    with flint_precision(FIRST_BITS):
        x, D = balls(x), balls(D)
        rates = np.vstack([product(x[:n], D), -product(x[n:], D.T)])
        require(np.all((x > 0) | (rates > 0) | stays_zero), "the mixing may make a zero negative")
        require(np.any((x == 0) & (rates > 0)), "the mixing lifts no zero")


def check_rigid(x: Array, n: int, stress: Array) -> None:
    """Every nearby pair with the same product is a rescaling of x.

    W and H have rank r, so such a pair is a mixing. Let A have a row for each zero with a positive
    `stress`: its rates, times that stress. If A has full column rank, and Aᵀy = 0 for some y > 0,
    then AD ≥ 0 only for D = 0. We take for y the projection of (1, …, 1) on the kernel of Aᵀ.
    """
    require(stress.shape == x.shape and np.all(stress >= 0), "the stress does not fit")
    l, k = np.nonzero(~np.eye(x.shape[1], dtype=bool))
    rows, own = np.nonzero(stress != 0)
    with flint_precision(2 * FIRST_BITS):
        x = balls(x)
        for half in x[:n], x[n:]:
            require(matrix(product(half.T, half)).det() > 0, "the components may be dependent")
        if not len(k):
            return
        require(len(rows) and np.all(x[rows, own] == 0), "the stress is not on the zeros")
        of_W = x[np.ix_(rows, l)] * ((own[:, None] == k) & (rows < n)[:, None])
        of_H = x[np.ix_(rows, k)] * ((own[:, None] == l) & (rows >= n)[:, None])
        A = matrix((of_W - of_H) * stress[rows, own][:, None])
        ones = matrix(balls(np.ones((len(rows), 1), dtype=object)))
        y = ones - A * (A.transpose() * A).solve(A.transpose() * ones, nonstop=True)
        require(np.all(as_array(y) > 0), "the zeros may allow a mixing")
