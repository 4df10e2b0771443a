"""Lemmas for `nmfref verify examples/lemmas.py`. docs/lemmas.md explains how to write one."""

import sympy

import nmfref
import nmfsym


def inner(A, B):
    return sum(a * b for a, b in zip(A, B, strict=True))


@nmfref.lemma(at="kkt")
def orthogonal(p):
    """The residual is orthogonal to the fit."""
    return sympy.Eq(sympy.trace((p.V - p.W * p.H).T * p.W * p.H), 0)


@nmfref.lemma
def radial_curvature(p):
    """xᵀ∇²F x = 8‖WH‖² − 4⟨V − WH, WH⟩."""
    fit = p.W * p.H
    return sympy.Eq(p.curvature(p.W, p.H), 8 * inner(fit, fit) - 4 * inner(p.V - fit, fit))


@nmfref.lemma
def lee_seung_descends(p):
    """One concurrent Lee–Seung step never raises F."""

    def times_ratio(A, top, bottom):
        return sympy.Matrix(*A.shape, lambda i, j: A[i, j] * top[i, j] / bottom[i, j])

    W = times_ratio(p.W, p.V * p.H.T, p.W * p.H * p.H.T)
    H = times_ratio(p.H, p.W.T * p.V, p.W.T * p.W * p.H)
    is_positive = sympy.And(*[x > 0 for x in p.W], *[x > 0 for x in p.H])
    return sympy.Implies(is_positive, nmfsym.objective(p.V, W, H) <= p.F)


@nmfref.lemma(at="second-order", rank=2, positive=True)
def no_poor_minima(p):
    """Every second-order point is a global minimum."""
    return sympy.Eq(p.F, p.optimum)
