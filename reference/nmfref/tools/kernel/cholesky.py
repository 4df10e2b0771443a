"""The hint of formal/Compute/Cholesky.v, found in floats. None of this is trusted.

On the N free entries, and in the certificate's units, we factor the Hessian less (μ + Nη)I. Coq
tests that each entry of the product is right to within η, which leaves the Hessian at least μ.
"""

import math
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from nmfref.checkers.arrays import Array, Mask
from nmfref.checkers.minimum import MinimumCertificate
from nmfref.tools.kernel.integers import listed, literal, table
from nmfref.tools.kernel.theorem import NotCovered

BITS = 58  # of an entry of the factor, so that it fits a machine word
MARGINS = (3.0, 0.5, 0.05)  # Nη/μ. The widest that leaves a positive definite matrix is taken
TOO_FLAT = "the Hessian is too close to singular for a Cholesky factor in floats"


@dataclass(frozen=True, eq=False)
class Hessian:
    """[A B; Bᵀ D] over `size`². A has a block for each row of W, and B the rows beside it."""

    A: list[Array]
    B: list[Array]
    D: Array
    size: fmpq

    @classmethod
    def at_centre(cls, V: Array, certificate: MinimumCertificate) -> "Hessian":
        """Each component is scaled first, exactly, so that floats hold it at any magnitude."""
        n, units, free = len(V), certificate.units, certificate.free
        size = max(units[0] * units[-1])
        by_row = np.repeat([units[0], size / units[0]], V.shape, axis=0)
        x, u = ((values / by_row).astype(float) for values in (certificate.centre, units))
        W, Ht = x[:n], x[n:]
        misfit, HHt = W @ Ht.T - (V / size).astype(float), Ht.T @ Ht
        l, j = np.nonzero(free[n:].T)
        of_H, A, B = u[n + j, l], [], []
        for i in range(n):
            k = np.flatnonzero(free[i])
            coupling = Ht[np.ix_(j, k)].T * W[i, l] + (k[:, None] == l) * misfit[i, j]
            A.append(2 * np.outer(u[i, k], u[i, k]) * HHt[np.ix_(k, k)])
            B.append(2 * np.outer(u[i, k], of_H) * coupling)
        D = 2 * np.outer(of_H, of_H) * (j[:, None] == j) * (W.T @ W)[np.ix_(l, l)]
        return cls(A, B, D, size)

    def factor(self, shift: float) -> tuple[list[Array], Array]:
        """The diagonal blocks of the Cholesky factor of the Hessian less shift·I."""
        blocks = [np.linalg.cholesky(A - shift * np.eye(len(A))) for A in self.A]
        C = np.vstack([np.linalg.solve(L, B) for L, B in zip(blocks, self.B, strict=True)])
        return blocks, np.linalg.cholesky(self.D - shift * np.eye(len(self.D)) - C.T @ C)


def hint(V: Array, certificate: MinimumCertificate, scale: fmpq) -> str:
    """V has no more columns than rows. Coq's Hessian is `scale` times that in the units."""
    n, free = len(V), certificate.free
    hessian = Hessian.at_centre(V, certificate)
    margin, blocks, corner = _factored(hessian, float(certificate.curvature / hessian.size**2))
    eta = (
        certificate.curvature * scale * fmpq(*margin.as_integer_ratio()) / max(1, int(free.sum()))
    ).floor()
    # κ is a power of two, and κ·stretch² turns our floats into Coq's integers.
    whole = scale * hessian.size**2
    largest = max(np.diag(block).max(initial=0) for block in (*hessian.A, hessian.D))
    power = max(0, int(whole.floor()).bit_length() + math.frexp(largest)[1] - 2 * BITS)
    stretch = math.sqrt(whole / 2**power)
    inverses = [np.linalg.inv(L) / stretch for L in blocks]
    lift = BITS - math.frexp(max(abs(inverse).max(initial=0) for inverse in inverses))[1]
    of_W = (_placed(_rounded(L * stretch), own) for L, own in zip(blocks, free[:n], strict=True))
    rows = iter(_rounded(corner * stretch))
    of_H = (_placed([next(rows) for _ in range(own.sum())], own) for own in free[n:].T)
    solving = (table(_rounded(np.ldexp(inverse, lift))) for inverse in inverses)
    parts = literal(2**power), literal(eta), listed(of_W), listed(of_H), listed(solving)
    return f"Cholesky.Hint {' '.join(parts)} {literal(power + lift)}"


def _factored(hessian: Hessian, curvature: float) -> tuple[float, list[Array], Array]:
    for margin in MARGINS:
        try:
            blocks, corner = hessian.factor(curvature * (1 + margin))
        except np.linalg.LinAlgError:
            continue
        if all(np.isfinite(L).all() for L in (*blocks, corner)):
            return margin, blocks, corner
    raise NotCovered(TOO_FLAT)


def _rounded(triangle: Array) -> list[list[int]]:
    """Each row as far as the diagonal."""
    return [list(map(round, row[: k + 1])) for k, row in enumerate(triangle.tolist())]


def _placed(rows: list[list[int]], free: Mask) -> str:
    """A table with one of these rows at each free entry, and an empty row at the others."""
    left = iter(rows)
    return table(next(left) if is_free else [] for is_free in free)
