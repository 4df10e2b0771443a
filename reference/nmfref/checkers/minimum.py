"""A local minimum z of f lies in a small box about a centre c.

Lengths are in the certificate's `units`. On the free entries, let the Hessian be at least μ within
the radius ρ of c, and let ‖∇f(c)‖ < μρ. The gradient then points outwards all over that sphere, so
f has a strict minimum z inside it, while the other entries stay as they are. For z to be a local
minimum among all feasible pairs, each other entry must be one of these:

- in a fixed factor, or one on which f does not depend;
- a zero whose gradient is positive, or that lies in a zero row or column of V: it only adds to f;
- held, to stop a scaling or mixing of the components. Every nearby pair of the same pattern can be
  mixed to have the same held entries, with the same WH.

docs/methods/proofs.md has the argument in full.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from flint import arb, fmpq

from nmfref.checkers import require
from nmfref.checkers.arrays import Array, Mask, balls, matrix, norm_above, rationals, tall
from nmfref.checkers.curvature import check_curvature
from nmfref.checkers.first_order import check_feasible
from nmfref.checkers.objective import ExactObjective, by_line, overlap
from nmfref.core.precision import flint_precision

CURVATURE_BITS = 256  # the Hessian needs no more, however many digits the centre has


@dataclass(frozen=True, eq=False)
class MinimumCertificate:
    """The arrays have the shape of x, and are for Vᵀ ≈ HᵀWᵀ if V has fewer rows than columns.

    `curvature` is μ. A `radius` of 0 says that the centre is exactly stationary. With `exact_fit`,
    z is to solve WH = V, and no other entry needs a reason to stay. `bits` is the precision.
    """

    centre: Array
    free: Mask
    held: Mask
    units: Array
    radius: fmpq
    curvature: fmpq
    exact_fit: bool
    bits: int


@dataclass(frozen=True, eq=False)
class Minimum:
    """`box` holds z = [W; Hᵀ] in balls, whose zeros are exact and whose other entries are positive.

    If it `is_isolated`, every nearby pair with the same f is a rescaling of it.
    """

    box: Array
    is_global: bool
    is_isolated: bool


CurvatureTest = Callable[[ExactObjective, Array, Mask, Array], None]


def check_minimum(
    f: ExactObjective,
    x: Array,
    certificate: MinimumCertificate,
    test_curvature: CurvatureTest = check_curvature,
) -> Minimum:
    """x is the input. A large problem may bring another proof of what `check_curvature` proves."""
    n, m = f.V.shape
    if n < m:
        found = check_minimum(f.transposed, tall(x, n)[0], certificate, test_curvature)
        return Minimum(np.roll(found.box, n, axis=0), found.is_global, found.is_isolated)
    c, free, units = certificate.centre, certificate.free, certificate.units
    check_feasible(f, c, x)
    require(free.shape == certificate.held.shape == units.shape == c.shape, "its shapes differ")
    require(np.all(units > 0) and certificate.curvature > 0, "a unit or μ is not positive")
    require(not np.any(free & (certificate.held | f.by_row(f.fixed))), "a fixed entry is free")
    with flint_precision(certificate.bits):
        box = balls(c) + (free & (c > 0)) * balls(units) * arb(0, certificate.radius)
        require(np.all(box[c > 0] > 0), "an entry of the support is not certainly positive")
        gradient = _check_gradient(f, certificate, box)
        is_isolated = False
        if certificate.exact_fit:
            _check_exact_fit(f, certificate, box)
        else:
            _check_other_entries(f, certificate, gradient)
            is_isolated = _check_held_entries(f, certificate, box)
    with flint_precision(min(certificate.bits, CURVATURE_BITS)):
        test_curvature(f, box, free, certificate.curvature / balls(units * units))
    is_convex = any(f.fixed) and f.loss != "itakura-saito"
    return Minimum(box, certificate.exact_fit or is_convex, is_isolated)


def _check_gradient(f: ExactObjective, certificate: MinimumCertificate, box: Array) -> Array:
    """‖∇f(c)‖ < μρ. It returns balls that hold the gradient at z."""
    c, free = certificate.centre, certificate.free
    if not certificate.radius:
        gradient = f.gradient(c)
        require(np.all(gradient[free] == 0), "the centre is not exactly stationary")
        return gradient
    slope = norm_above(f.gradient(balls(c)) * certificate.units * free)
    require(
        slope < certificate.curvature * certificate.radius,
        "the gradient at the stored minimum is too large for its radius",
    )
    gradient = f.gradient(box)
    # Then the minimum with these zeros kept at 0 is stationary in them too, and so it is z.
    require(np.all(gradient[free & (c == 0)] == 0), "a free zero may have to become negative")
    return gradient


def _check_other_entries(
    f: ExactObjective, certificate: MinimumCertificate, gradient: Array
) -> None:
    has_no_effect = ~by_line(f.observed) & (f.by_row(f.l1) == 0) & (f.by_row(f.l2) == 0)
    only_adds = (certificate.centre == 0) & ((gradient > 0) | ~by_line(f.filled))
    explained = f.by_row(f.fixed) | has_no_effect | only_adds | certificate.free | certificate.held
    require(np.all(explained), "the gradient at a zero is not certainly positive")


def _check_held_entries(f: ExactObjective, certificate: MinimumCertificate, box: Array) -> bool:
    """Can mixing restore them? It returns whether that takes only scaling.

    h_k can take in h_l, while w_l gives up w_k, if neither leaves the pattern. Those h_l must form
    an invertible matrix on the columns where h_k is held.
    """
    held, pattern = certificate.held, certificate.free | certificate.held
    if not held.any():
        return False
    require(f.is_symmetric and not held[: f.n].any(), "an entry is held that no symmetry moves")
    upper, lower = pattern[: f.n], pattern[f.n :]
    can_mix = ~overlap(upper, ~upper) & ~overlap(~lower, lower)
    for k, mixing in enumerate(can_mix):
        minor = box[np.ix_(held[:, k], mixing)]
        require(len(minor) == mixing.sum(), "the held entries do not match the mixings")
        require(abs(matrix(minor).det()) > 0, "the components are not certainly independent")
    is_live = np.all(np.any(box[: f.n] > 0, axis=0))
    return bool(can_mix.sum() == len(can_mix) and is_live and f.observed.all())


def _check_exact_fit(f: ExactObjective, certificate: MinimumCertificate, box: Array) -> None:
    """WH = V at z.

    With J the Jacobian of WH, 0 = ∇F(z) = 2Jᵀ(WH − V). The Hessian is 2JᵀJ but for a term of norm
    at most 2s‖WH − V‖, where s is the largest product of a unit of W and its component's unit of H.
    If that is below μ, then J has full rank, and it only remains that J is square.
    """
    require(f.is_least_squares and f.is_symmetric, "an exact fit is proved for F alone")
    support, free, units = certificate.centre != 0, certificate.free, certificate.units
    equations = overlap(support[: f.n].T, support[f.n :].T)
    is_square = free.sum() == equations.sum() and not np.any(f.filled & ~equations)
    s = np.max(units[: f.n].max(axis=0) * units[f.n :].max(axis=0))
    is_close = 2 * s * norm_above(f.fit(box) - f.V) < certificate.curvature
    require(is_square and is_close and np.all(support[free]), "WH is not certainly equal to V")


def distances(minimum: Minimum, x: Array, n: int) -> tuple[arb, arb]:
    """Upper bounds on ‖z − x‖, and on that for one column of W or row of H over its norm in x.

    A half that is zero in z is left out, since a dead component has no size to compare with.
    """
    with flint_precision(max(128, *(entry.bits() for entry in minimum.box.flat))):
        offset, largest = minimum.box - x, arb(0)
        for half in ((rows, k) for rows in (slice(n), slice(n, None)) for k in range(x.shape[1])):
            if np.any(minimum.box[half] > 0):
                share = norm_above(offset[half]) / arb(np.sum(x[half] * x[half])).sqrt()
                largest = largest.max(share.upper() if share.is_finite() else arb.pos_inf())
        return norm_above(offset), largest.upper()


def check_entries(minimum: Minimum, printed: Array, digits: int | None) -> None:
    """Each printed entry is z's, to one unit of its last digit, or to a float's precision."""
    require(printed.shape == minimum.box.shape, "its shape is not the input's")
    exact = rationals(printed)
    if digits is None:
        errors = exact / 2**52
    else:
        places = np.frompyfunc(lambda entry: Decimal(entry).adjusted() + 1 - digits, 1, 1)(printed)
        errors = np.frompyfunc(fmpq(10).__pow__, 1, 1)(places) * (exact != 0)
    with flint_precision(64 + max(entry.bits() for entry in minimum.box.flat)):
        is_close = abs(minimum.box - exact) <= errors
    require(np.all(is_close), "an entry is not certain to that many digits")
