"""The same identities again, entry by entry on small shapes, from the derived polynomials.

Nothing is shared with `identities`, so a slip in its normal form would show here.
"""

from collections.abc import Callable
from functools import partial

import sympy
from sympy.polys.rings import PolyElement

from nmfsym import closed_forms as paper
from nmfsym.derivatives import Derivation, derive
from nmfsym.proofs.check import CheckAnswer, ProofCheck, all_of, check

SHAPES = ((1, 1, 1), (2, 3, 1), (2, 2, 2), (3, 2, 2), (2, 2, 3), (3, 3, 2))
Test = Callable[[Derivation], bool]


def on_small_shapes(name: str, right: Test, wrong: Test) -> ProofCheck:
    def run() -> CheckAnswer:
        derivations = [derive(*shape) for shape in SHAPES]
        listed = ", ".join(f"{n}×{m} at rank {r}" for n, m, r in SHAPES)
        return all_of(
            {
                f"equal as polynomials on {listed}": all(map(right, derivations)),
                "a wrong variant is rejected": not all(map(wrong, derivations)),
            }
        )

    return ProofCheck(f"{name}, entry by entry", "these shapes", run)


def _components(d: Derivation) -> range:
    return range(len(d.H))


def _part(d: Derivation, factor: str, k: int) -> list[int]:
    """Where column k of W, or row k of H, is in x."""
    places = enumerate(paper.indices(d))
    return [p for p, (name, a, b) in places if name == factor and (b if name == "W" else a) == k]


def _weighted_gradient_sum(d: Derivation, factor: str, k: int) -> PolyElement:
    return sum(d.x[p] * d.gradient[p] for p in _part(d, factor, k))


def _overshoot(d: Derivation, k: int) -> PolyElement:
    """⟨WH − V, WᵏH_k⟩."""
    return sum(
        (sum(row[l] * d.H[l][j] for l in _components(d)) - d.V[i][j]) * row[k] * d.H[k][j]
        for i, row in enumerate(d.W)
        for j in range(len(d.H[0]))
    )


def _weighted_sums_agree(d: Derivation, times: int) -> bool:
    return all(
        _weighted_gradient_sum(d, "W", k)
        == _weighted_gradient_sum(d, "H", k)
        == times * _overshoot(d, k)
        for k in _components(d)
    )


def _product_identity(d: Derivation, times: int) -> bool:
    return (
        sum(_weighted_gradient_sum(d, "W", k) - times * _overshoot(d, k) for k in _components(d))
        == 0
    )


def _curvature(d: Derivation, times: int) -> bool:
    for k in _components(d):
        s = {p: d.x[p] for p in _part(d, "W", k)} | {p: -d.x[p] for p in _part(d, "H", k)}
        if sum(s[p] * d.hessian[p][q] * s[q] for p in s for q in s) != -times * _overshoot(d, k):
            return False
    return True


def _is_divided_by_Z(d: Derivation, sign: int) -> bool:
    """Z times the new Σ W_ik + sign Σ H_kj is the old one, less ε times this."""
    return all(
        _weighted_gradient_sum(d, "W", k) + sign * _weighted_gradient_sum(d, "H", k) == 0
        for k in _components(d)
    )


def lemma_4_holds(n: int, m: int, r: int) -> bool:
    """Whether c d_k is a signed sum of the terms x (∂F/∂x − c), which vanish at first order."""
    return _is_divided_by_Z(derive(n, m, r), sign=-1)


def _mixed_without_residual(d: Derivation, a: paper.Index, b: paper.Index) -> PolyElement:
    if a[0] == b[0]:
        return paper.paper_hessian(d, a, b)
    (_, l, j), (_, i, k) = sorted((a, b))
    return 2 * d.W[i][l] * d.H[k][j]


GRADIENT = on_small_shapes(
    "the printed gradient",
    paper.gradient_holds,
    lambda d: paper.gradient_holds(d, lambda *at: paper.paper_gradient(*at) / 2),
)
HESSIAN = on_small_shapes(
    "the printed Hessian",
    paper.hessian_holds,
    lambda d: paper.hessian_holds(d, _mixed_without_residual),
)
LEMMA_3 = on_small_shapes(
    "Lemma 3",
    paper.lemma_3_holds,
    lambda d: paper.lemma_3_holds(d, lambda *at: -paper.paper_lemma_3(*at)),
)
WEIGHTED_SUMS = on_small_shapes(
    "the two sums agree",
    partial(_weighted_sums_agree, times=2),
    partial(_weighted_sums_agree, times=1),
)
PRODUCT = on_small_shapes(
    "⟨W, ∂F/∂W⟩", partial(_product_identity, times=2), partial(_product_identity, times=1)
)
CURVATURE = on_small_shapes(
    "the curvature along s̃_k", partial(_curvature, times=4), partial(_curvature, times=2)
)
INVARIANT = on_small_shapes(
    "d_k becomes d_k/Z", partial(_is_divided_by_Z, sign=-1), partial(_is_divided_by_Z, sign=1)
)


def step_identities(size: int) -> tuple[bool, bool, bool]:
    """Formulas (1) and (4) of Theorem A, and (4) with the wrong sign, in so many variables.

    A step at p + tv depends, to first order in t, only on the gradient and Hessian at p. So these
    are left as symbols, which covers every polynomial.
    """
    names = [f"{letter}{a}" for letter in "puvg" for a in range(size)]
    pairs = [(a, b) for a in range(size) for b in range(a, size)]
    names += [f"h{a}_{b}" for a, b in pairs]
    _, t, epsilon, c, *rest = sympy.ring(["t", "epsilon", "c", *names], sympy.ZZ)
    p, u, v, g = (rest[a * size : (a + 1) * size] for a in range(4))
    p[0], u[0], v[0] = 1 - sum(p[1:]), -sum(u[1:]), -sum(v[1:])
    h = dict(zip(pairs, rest[4 * size :], strict=True))
    hv = [sum(h[min(a, b), max(a, b)] * v[b] for b in range(size)) for a in range(size)]

    def dot(x: list[PolyElement], y: list[PolyElement]) -> PolyElement:
        return sum(a * b for a, b in zip(x, y, strict=True))

    mean = dot(p, g)
    step = all(
        x * (1 - epsilon * slope) - x * (1 - epsilon * mean) == -epsilon * x * (slope - mean)
        for x, slope in zip(p, g, strict=True)
    )
    # At a fixed point with no zero entry, every derivative is c.
    x, g = [a + t * b for a, b in zip(p, v, strict=True)], [c + t * entry for entry in hv]
    Z, Z0 = 1 - epsilon * dot(x, g), 1 - epsilon * c
    tops = [a * (1 - epsilon * slope) for a, slope in zip(x, g, strict=True)]
    moved = [(top.diff(t) * Z - top * Z.diff(t)).subs(t, 0) for top in tops]  # Z0² DT(p) v
    others = [sympy.prod(p[:a] + p[a + 1 :]) for a in range(size)]  # Πp / p_a
    weighted = [a * b for a, b in zip(u, others, strict=True)]
    change = dot(weighted, moved) - Z0**2 * dot(weighted, v)
    second_order_term = epsilon * Z0 * p[0] * others[0] * dot(u, hv)
    return step, change == -second_order_term, change == second_order_term


@check("a step, and its derivative at a fixed point, for any polynomial", "these shapes")
def linearisation() -> CheckAnswer:
    step, right, wrong = zip(*map(step_identities, (2, 3, 4)), strict=True)
    return all_of(
        {
            "in 2, 3 and 4 variables, T(x) − x = −η x∘(g − ḡ)": all(step),
            "⟨u, DT v⟩ = ⟨u, v⟩ − η uᵀ∇²f v in the metric Σ u v / p": all(right),
            "a wrong variant is rejected": not any(wrong),
        }
    )
