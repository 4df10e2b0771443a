"""A proof, in ball arithmetic, that a true local minimum lies beside the input.

Fix the zero pattern, and enough entries of H to stop the components from scaling or mixing. Let
g and Q be the gradient and Hessian of F/2 in the other entries, and X the Euclidean ball of radius
ρ about a centre c. Over X, Q moves by at most Lρ, with L = 3(‖c‖ + ρ).

1. Definiteness: Q(c) ⪰ μI.
2. Krawczyk's test, with Y = Q(c)⁻¹: c − Yg(c) + (I − YQ(X))(X − c) lies within ‖g(c)‖/μ + Lρ²/μ
   of c. If that is below ρ, then g has exactly one zero in X, and Q is positive definite there.
3. The signs: over X, the support stays positive, and so does the gradient at every zero.

docs/certify.md shows why the fixed entries, and V's zero rows and columns, need no test.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from nmfref.ground.numbers import decimal_string
from nmfref.ground.report import Progress
from nmfref.landscape.curvature import schur
from nmfref.landscape.frame import Frame, Triple
from nmfref.landscape.pairs import Refinement
from nmfref.landscape.point import Array, Mask, Point
from nmfref.landscape.proofs import balls
from nmfref.landscape.proofs.balls import BallProblem
from nmfref.landscape.proofs.general_balls import GeneralBallProblem

PROOF_BITS = 128
GUARD_BITS = 128  # for the conditioning, and for entries much smaller than the rest


class Unproved(Exception):
    """The message completes "No proof, because ...". It says nothing against a minimum."""


@dataclass(frozen=True, eq=False)
class Face:
    """A zero pattern, and its gauge: for each component, the rows and columns of a minor of x.

    Component k's own column of the minor is held fixed.
    """

    support: Mask
    free: Mask
    minors: list[tuple[Array, Array]]

    @classmethod
    def of(cls, point: Point, support: Mask) -> "Face":
        """h_k can take in some h_l, and w_l give up some w_k, if neither leaves its support."""
        from scipy.linalg import qr

        if point.symmetries == "none":
            return cls(support, support, [])
        upper, lower, free, minors = support[: point.n], support[point.n :], support.copy(), []
        for k in range(support.shape[1]):
            mixing = np.flatnonzero(
                np.all(upper >= upper[:, [k]], 0) & np.all(lower <= lower[:, [k]], 0)
            )
            places = np.flatnonzero(lower[:, k])
            if len(places) < len(mixing):
                raise Unproved("the components are linearly dependent")
            pivots = qr(point.Ht[np.ix_(places, mixing)].T, mode="r", pivoting=True)[1]
            rows = point.n + places[pivots[: len(mixing)]]
            free[rows, k] = False
            minors.append((rows, mixing))
        return cls(support, free, minors)


def prove_minimum(
    inputs: Triple,
    frame: Frame,
    point: Point,
    support: Mask,
    *,
    digits: int | None = None,
    at_input: bool = False,
    progress: Progress | None = None,
) -> Refinement:
    """The minimum beside `point`, or `Unproved`.

    With `at_input`, the centre is the input itself, which must be exactly stationary with this
    support. The zero in X being unique, the input is then the minimum.
    """
    face = Face.of(point, support)
    point = point.at(point.x * (support | ~point.movable))
    hessian = schur.Schur.definite(point, face.free)
    if hessian is None:
        raise Unproved("the Hessian is singular, even with the scalings and mixings fixed")
    least = hessian.least_eigenvalue() / 4
    bits = math.ceil((digits or 17) * math.log2(10)) + GUARD_BITS
    with ctx.workprec(bits):
        problem = (BallProblem if inputs.objective.is_plain else GeneralBallProblem).of(
            inputs, frame
        )
        centre = problem.given if at_input else _refine(problem, hessian, bits, progress)
        centre = np.where(point.movable, centre, problem.given)
        box = enclose_zero(problem, centre, face.free, least)
        check_signs(problem, box, face, _empty_lines(inputs, frame) | ~point.movable[:, 0])
        with ctx.workprec(PROOF_BITS):
            if not problem.curvature_exceeds(+box, face.free, least, progress):
                raise Unproved("the Hessian is too close to singular")
        return _refinement(problem, frame, box, digits, least)


def _refine(
    problem: BallProblem, hessian: schur.Schur, bits: int, progress: Progress | None
) -> Array:
    """Newton's method with the gradient in high precision, and the Hessian in floats."""
    x, free, reached = balls.to_balls(hessian.point.x), hessian.free, 0
    while reached < bits - 16:
        if progress:
            progress("refining", reached, bits)
        with ctx.workprec(min(bits, reached + 192)):
            there = np.where(hessian.point.movable, x, problem.given)
            gradient = balls.midpoints(problem.gradient(there)) * free.astype(object)
            if not (size := balls.norm_bound(gradient)) or (now := _bits(size)) <= reached:
                break
            step = hessian.solve((gradient / size).astype(float)) * free
            x, reached = balls.midpoints(x - step.astype(object) * size), now
    return x


def _bits(size: arb) -> int:
    mantissa, exponent = size.man_exp()
    return -int(mantissa.bit_length() + exponent)


def enclose_zero(problem: BallProblem, centre: Array, free: Mask, least: float) -> Array:
    """A box around Krawczyk's X, given that the curvature at the centre exceeds `least`."""
    slope = balls.norm_bound(problem.gradient(centre)[free])
    radius = (2 * slope / least + arb(2) ** -ctx.prec).upper()
    drift = 3 * (balls.norm_bound(centre) + radius) * radius
    if not (drift < least / 2 and slope + drift * radius < least * radius):
        raise Unproved("Newton's method does not converge here")
    return np.where(free, centre + arb(0, radius), centre)


def check_signs(problem: BallProblem, box: Array, face: Face, empty: Mask) -> None:
    if not np.all(box[face.support] > 0):
        raise Unproved("an entry of the support is not certainly positive")
    if not np.all(problem.gradient(box)[~face.support & ~empty[:, None]] > 0):
        raise Unproved("the gradient at a zero is not certainly positive")
    if not all(abs(balls.matrix(box[np.ix_(*minor)]).det()) > 0 for minor in face.minors):
        raise Unproved("the components are linearly dependent")


def _empty_lines(inputs: Triple, frame: Frame) -> Mask:
    """`Point.empty_lines` from the exact entries, since a float may have underflowed."""
    filled = np.array(inputs.V.fractions) != 0
    if inputs.objective.weights is not None:
        filled &= np.array(inputs.objective.weights.fractions) != 0
    filled = filled.T if frame.transposed else filled
    return ~np.concatenate([filled.any(axis=1), filled.any(axis=0)])


def _refinement(
    problem: BallProblem, frame: Frame, box: Array, digits: int | None, least: float
) -> Refinement:
    if not all(x.is_zero() or x.rad() * 10 ** ((digits or 17) + 1) < x for x in box.flat):
        raise Unproved("an entry is too small to be found to that many digits")
    entries = np.frompyfunc(_rounded, 2, 1)(box * problem.units, digits)
    W, H = frame.split(entries if digits else entries.astype(float))
    offset, squares, n = box - problem.given, problem.given * problem.given, frame.n
    shares = (
        balls.norm_bound(offset[rows, k]) / np.sum(squares[rows, k]).sqrt()
        for rows in (slice(n), slice(n, None))
        for k in range(box.shape[1])
        if not all(x.is_zero() for x in box[rows, k])  # a penalty can make a dead one a minimum
    )
    distance = _above(balls.norm_bound(offset * problem.units))
    return Refinement(W, H, "interval", digits, distance, max(map(_above, shares)), least / 2)


def _rounded(entry: arb, digits: int | None) -> Decimal | float:
    if digits is None:
        return float(entry)
    middle = entry.mid().fmpq()
    return Decimal(decimal_string(Fraction(int(middle.p), int(middle.q)), digits))


def _above(bound: arb) -> float:
    return math.nextafter(float(bound.upper()), math.inf)
