"""The paper's gradient, Hessian and Lemma 3, against the derivation, entry by entry.

Each check is an identity between polynomials, so it covers every V, W and H of one shape. Each
takes the formula to test as an argument, so that a wrong one can be seen to fail.
"""

from collections.abc import Callable

from sympy.polys.rings import PolyElement

from nmfsym.derivatives import Derivation

Index = tuple[str, int, int]
"""("W", i, k) or ("H", k, j)."""


def indices(d: Derivation) -> list[Index]:
    """The names of the unknowns, in the order of x."""
    factors = (("W", d.W), ("H", d.H))
    return [(name, a, b) for name, A in factors for a in range(len(A)) for b in range(len(A[0]))]


def _residual(d: Derivation, i: int, j: int) -> PolyElement:
    return d.V[i][j] - sum(d.W[i][l] * d.H[l][j] for l in range(len(d.H)))


def paper_gradient(d: Derivation, index: Index) -> PolyElement:
    """∂F/∂W_ik = −2 Σ_j (V − WH)_ij H_kj, and ∂F/∂H_kj = −2 Σ_i (V − WH)_ij W_ik."""
    name, a, b = index
    if name == "W":
        return -2 * sum(_residual(d, a, j) * d.H[b][j] for j in range(len(d.V[0])))
    return -2 * sum(_residual(d, i, b) * d.W[i][a] for i in range(len(d.V)))


def paper_hessian(d: Derivation, first: Index, second: Index) -> PolyElement:
    """The printed second derivatives, the last line read with ℓ ≠ k."""
    if first[0] == second[0] == "W":
        (_, i, k), (_, other_i, l) = first, second
        return 2 * sum(a * b for a, b in zip(d.H[k], d.H[l], strict=True)) if i == other_i else 0
    if first[0] == second[0] == "H":
        (_, k, j), (_, l, other_j) = first, second
        return 2 * sum(row[k] * row[l] for row in d.W) if j == other_j else 0
    (_, i, k), (_, l, j) = (first, second) if first[0] == "W" else (second, first)
    return 2 * d.W[i][l] * d.H[k][j] - (2 * _residual(d, i, j) if k == l else 0)


def paper_lemma_3(d: Derivation, k: int, index: Index) -> PolyElement:
    """One entry of the Hessian times component k's scaling direction: ∓∂F/∂x, or else 0."""
    return -_scaling_sign(k, index) * paper_gradient(d, index)


def _scaling_sign(k: int, index: Index) -> int:
    name, a, b = index
    return int(b == k) if name == "W" else -int(a == k)


def gradient_holds(
    d: Derivation, formula: Callable[[Derivation, Index], PolyElement] = paper_gradient
) -> bool:
    return d.gradient == [formula(d, index) for index in indices(d)]


def hessian_holds(
    d: Derivation, formula: Callable[[Derivation, Index, Index], PolyElement] = paper_hessian
) -> bool:
    return d.hessian == [[formula(d, a, b) for b in indices(d)] for a in indices(d)]


def lemma_3_holds(
    d: Derivation, formula: Callable[[Derivation, int, Index], PolyElement] = paper_lemma_3
) -> bool:
    names = indices(d)
    for k in range(len(d.H)):
        scaling = [_scaling_sign(k, index) * x for index, x in zip(names, d.x, strict=True)]
        product = [sum(h * s for h, s in zip(row, scaling, strict=True) if h) for row in d.hessian]
        if product != [formula(d, k, index) for index in names]:
            return False
    return True
