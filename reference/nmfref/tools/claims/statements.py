"""The lemmas of arXiv:2002.11323, written as a user writes one. `verify --matrix` runs these."""

from sympy import And, Eq, Equivalent, Implies, Ne, Not, Or, diag

import nmfsym
from nmfref.tools.lemmas import lemma
from nmfref.tools.lemmas.point import SymbolicPoint as Point
from nmfsym.statements.formula import Node as Formula


def has_product(p: Point) -> Formula:
    return sum(p.W * p.H) > 0


def imbalance(p: Point, k: int) -> Formula:
    return sum(p.W[:, k]) - sum(p.H[k, :])


@lemma
def lemma_3(p: Point) -> Formula:
    """The Hessian takes the rescaling of component k to (−∂F/∂Wᵏ, ∂F/∂H_k), at every W and H."""
    return And(*[Eq(*nmfsym.lemma_3(p.V, p.W, p.H, k)) for k in range(p.r)])


@lemma(at="kkt", simplex=True)
def lemma_4(p: Point) -> Formula:
    """With c ≠ 0, every component is balanced."""
    return Implies(Ne(p.c, 0), And(*[Eq(imbalance(p, k), 0) for k in range(p.r)]))


@lemma(at="kkt")
def product_bound(p: Point) -> Formula:
    """‖WH‖ ≤ ‖V‖ at each first-order point of NMF."""
    return sum(x**2 for x in p.W * p.H) <= sum(v**2 for v in p.V)


@lemma(at="kkt")
def lemma_1(p: Point) -> Formula:
    """As printed: each first-order value of NMF is one of S-NMF."""
    return p.value_is_on_simplex


@lemma(at="kkt")
def lemma_1_repaired(p: Point) -> Formula:
    """Repaired: each first-order value of NMF is one of S-NMF, if WH ≠ 0."""
    return Implies(has_product(p), p.value_is_on_simplex)


@lemma(at="kkt")
def components_fit(p: Point) -> Formula:
    """Once balanced, each component has a sum of at most C/r."""
    products = [sum(p.W[:, k]) * sum(p.H[k, :]) for k in range(p.r)]  # the sum is 2√product
    return Implies(has_product(p), And(*[4 * p.r**2 * x <= p.simplex_sum**2 for x in products]))


@lemma(at="kkt", simplex="above-threshold")
def lemma_2(p: Point) -> Formula:
    """No point of S-NMF with c ≠ 0 is second-order."""
    return Implies(Ne(p.c, 0), Not(p.second_order))


@lemma(at="kkt", simplex="above-threshold")
def rescaling_descends(p: Point) -> Formula:
    """With c ≠ 0, rescaling some component has negative curvature."""
    units = [diag(*[int(k == other) for other in range(p.r)]) for k in range(p.r)]
    return Implies(Ne(p.c, 0), Or(*[p.curvature(p.W * E, -E * p.H) < 0 for E in units]))


@lemma(at="global-minimum")
def same_optimum(p: Point) -> Formula:
    """NMF and S-NMF have the same optimal value."""
    return p.value_is_on_simplex


@lemma(at="kkt", simplex="above-threshold")
def theorem_2(p: Point) -> Formula:
    """Each second-order point of S-NMF is one of NMF."""
    return Implies(p.second_order, p.second_order_for_nmf)


@lemma(at="kkt", simplex="above-threshold")
def saddles_are_unbalanced(p: Point) -> Formula:
    """A saddle with c = 0 has an unbalanced component.

    Adding its rescaling gives any descent direction the sum 0, and by Lemma 3 keeps the curvature.
    """
    is_saddle = And(Eq(p.c, 0), Not(p.second_order))
    return Implies(is_saddle, Or(*[Ne(imbalance(p, k), 0) for k in range(p.r)]))


@lemma(at="kkt", simplex="above-threshold")
def instability(p: Point) -> Formula:
    """A step has an eigenvalue above 1 just at the points that are not weakly second-order."""
    return Equivalent(p.unstable, Not(p.weakly_second_order))


@lemma(at="kkt", simplex="above-threshold")
def imbalances_grow(p: Point) -> Formula:
    """With c ≠ 0, c is positive, so a step multiplies each imbalance by 1/Z > 1."""
    return Implies(Ne(p.c, 0), p.c > 0)
