"""The lower bound's formula and the best factorization, by routes apart from certify's."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
from mpmath import MPContext

from nmfref import certify, kkt
from support.certify import exact_F, exactly


def dual_value(V, r, multipliers=0):
    """‖V‖² − Σ_{i≤r} σᵢ(V + Λ)², to 60 digits of ‖V‖², as a Fraction."""
    mp, V = MPContext(), exactly(V)
    mp.dps = 70
    M = V + exactly(multipliers)
    M = M if len(M) >= M.shape[1] else M.T
    unit = M.max() or 1
    gram = mp.matrix((M.T @ M / unit**2).tolist())
    top = sum(sorted(mp.eigsy(gram, eigvals_only=True))[-r:])
    return np.sum(V**2) - Fraction(mp.nstr(top, 70)) * unit**2


def check_against_kkt(V, r):
    """The bound and every gap are true of the exact optimum. Returns the best point's gap."""
    with ThreadPoolExecutor(1) as executor:
        listed = kkt(V, r, executor=executor)
    assert listed.complete
    least = listed.families[0].value
    least = (
        Fraction(int(least.p), int(least.q))
        if least.is_Rational
        else Fraction(str(least.evalf(50)))
    )
    gaps = []
    for family in listed.families[:2]:
        W, H = (np.array(M.evalf(20).tolist(), dtype=float) for M in (family.W, family.H))
        found, F = certify(V, W, H), exact_F(V, W, H)
        assert 0 <= found.lower_bound <= least
        assert F - least <= Fraction(found.optimality_gap) * F
        gaps.append(found.optimality_gap if least else 0.0)
    return gaps[0]
