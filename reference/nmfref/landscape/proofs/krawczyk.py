"""A proof, in ball arithmetic, that a true local minimum lies beside the input.

Fix the zero pattern, and enough entries of H to stop the components from scaling or mixing. Let
g and Q be the gradient and Hessian of half the objective in the other entries, and X the Euclidean
ball of radius ρ > 2‖g(c)‖/μ about a centre c.

1. Over X, Q ⪰ μI/2. The gradient then points outwards all over X's boundary, so g has exactly one
   zero in X. For F this is Krawczyk's test: Q(c) ⪰ μI, and Q moves by less than μ/2.
2. The signs: over X, the support stays positive, and so does the gradient at every zero.

docs/methods/proofs.md shows why the fixed entries, the idle zeros, and V's zero rows and columns
need no test of sign.
"""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
from flint import arb, ctx

from nmfref.core.numbers import decimal_string
from nmfref.core.precision import flint_precision
from nmfref.core.report import Progress
from nmfref.landscape.curvature import schur
from nmfref.landscape.frame import Frame, Triple
from nmfref.landscape.pairs import Refinement
from nmfref.landscape.point import Array, Mask, Point
from nmfref.landscape.proofs import balls
from nmfref.landscape.proofs.balls import BallProblem
from nmfref.landscape.proofs.face import Face, Unproved, filled_lines, reached
from nmfref.landscape.proofs.general_balls import GeneralBallProblem
from nmfref.landscape.proofs.gram_balls import GramBallProblem

FLOAT_DIGITS = 17
SLOW_BITS, MOST_RENEWALS = 8, 6  # the gain of a slow step, and how many get a new Hessian
GUARD_BITS = 128  # for the conditioning, and for entries much smaller than the rest


def prove_minimum(
    inputs: Triple,
    frame: Frame,
    point: Point,
    face: Face,
    *,
    digits: int | None = None,
    at_input: bool = False,
    patient: bool = True,
    progress: Progress | None = None,
) -> Refinement:
    """The minimum beside `point` on this face, or `Unproved`.

    With `at_input`, the centre is the input itself, which must be exactly stationary on the face.
    The zero in X being unique, the input is then the minimum.
    """
    point = point.at(np.where(face.support | ~point.movable, point.x, 0))
    hessian, moving = _hessian(point, face.free), face.moving
    bits = math.ceil(max(digits or 0, FLOAT_DIGITS) * math.log2(10)) + GUARD_BITS
    with flint_precision(bits):
        problem = _problem(inputs, frame, point, patient)
        centre = problem.given
        if not at_input:
            centre, hessian = _refine(problem, hessian, moving, bits, progress)
        least = hessian.least_eigenvalue() / 4
        radius = enclosing_radius(problem, centre, moving, least)
        if not radius < 1:
            raise Unproved("Newton's method does not converge here")
        box = np.where(moving, centre + arb(0, radius), centre)
        if not np.all(box[face.support & point.movable] > 0):
            raise Unproved("an entry of the support is not certainly positive")
        filled = balls.filled(inputs, frame)
        if face.is_fit:
            check_fit(problem, box, face, filled, least)
        else:
            check_zeros(problem, box, face, point.movable & filled_lines(filled))
        if not problem.is_convex(centre, radius, face.free, least, progress):
            raise Unproved("the Hessian is too close to singular")
        return _refinement(problem, frame, box, digits, least, face.only_scales)


def _problem(inputs: Triple, frame: Frame, point: Point, patient: bool) -> BallProblem:
    if inputs.objective.is_plain:
        return GramBallProblem.beside(inputs, frame, point, patient)
    return GeneralBallProblem.of(inputs, frame)


def _hessian(point: Point, free: Mask) -> schur.Schur:
    if not free.any() or (hessian := schur.Schur.definite(point, free)) is None:
        raise Unproved("the Hessian is singular, even with the scalings and mixings fixed")
    return hessian


def _refine(
    problem: BallProblem, hessian: schur.Schur, free: Mask, bits: int, progress: Progress | None
) -> tuple[Array, schur.Schur]:
    """Newton's method with the gradient in high precision, and the Hessian in floats.

    The Hessian is formed again after a slow step: in a narrow valley a short move changes it much.
    """
    x = np.where(hessian.point.movable, balls.from_floats(hessian.point.x), problem.given)
    reached, renewals = 0, 0
    while reached < bits - 16:
        if progress:
            progress("refining", reached, bits)
        with flint_precision(min(bits, reached + 192)):
            gradient = balls.midpoints(problem.gradient(x)) * free.astype(object)
            if not 0 < (size := balls.norm_bound(gradient)) < 1:
                break
            if (now := _bits(size)) < min(reached + SLOW_BITS, bits - 16):
                if renewals < MOST_RENEWALS:
                    hessian = _hessian(hessian.point.at(x.astype(float)), hessian.free)
                    renewals += 1
                elif now <= reached:
                    break
            step = hessian.solve((gradient / size).astype(float))
            x, reached = np.where(free, balls.midpoints(x - step.astype(object) * size), x), now
    return x, hessian


def _bits(size: arb) -> int:
    mantissa, exponent = size.man_exp()
    return -int(mantissa.bit_length() + exponent)


def enclosing_radius(problem: BallProblem, centre: Array, free: Mask, least: float) -> arb:
    """That of X."""
    slope = balls.norm_bound(problem.gradient(centre)[free])
    return (2 * slope / least + arb(2) ** -ctx.prec).upper()


def check_zeros(problem: BallProblem, box: Array, face: Face, tested: Mask) -> None:
    held = tested & ~face.support & ~face.idle
    if held.any() and not np.all(problem.gradient(box)[held] > 0):
        raise Unproved("the gradient at a zero is not certainly positive")
    if not all(abs(balls.matrix(box[np.ix_(*minor)]).det()) > 0 for minor in face.minors):
        raise Unproved("the components are linearly dependent")


def check_fit(problem: BallProblem, box: Array, face: Face, filled: Mask, least: float) -> None:
    """Prove that F is 0 where g is.

    With J the Jacobian of WH, g = Jᵀ(WH − V), and JᵀJ differs from Q by at most ‖WH − V‖. If that
    is below μ/2 and J is square, then J is invertible.
    """
    assert isinstance(problem, GramBallProblem)
    equations = reached(face.support, len(filled))
    is_square = face.free.sum() == equations.sum() and not np.any(filled & ~equations)
    if not (is_square and balls.norm_bound(problem.misfit(box)) < least / 2):
        raise Unproved("WH is not certainly equal to V")


def _refinement(
    problem: BallProblem, frame: Frame, box: Array, digits: int | None, least: float, isolated: bool
) -> Refinement:
    unit = 10 ** (max(digits or 0, FLOAT_DIGITS) + 1)
    if not all(x.is_zero() or x.rad() * unit < x for x in box.flat):
        raise Unproved("an entry is too small to be found to that many digits")
    entries = np.frompyfunc(_rounded, 2, 1)(box * problem.units, digits)
    W, H = frame.split(entries if digits else entries.astype(float))
    offset, squares, n = box - problem.given, problem.given * problem.given, frame.n
    halves = [(rows, k) for rows in (slice(n), slice(n, None)) for k in range(box.shape[1])]
    shares = [
        _above(balls.norm_bound(offset[half]) / np.sum(squares[half]).sqrt())
        for half in halves
        if not all(x.is_zero() for x in box[half])  # a dead one has no size to compare with
    ]
    distance = _above(balls.norm_bound(offset * problem.units))
    x = box.astype(float)
    in_floats = x if np.array_equal(x > 0, box > 0) else None
    return Refinement(
        W, H, "interval", digits, distance, max(shares, default=0.0), least / 2, in_floats, isolated
    )


def _rounded(entry: arb, digits: int | None) -> Decimal | float:
    if digits is None:
        return float(entry)
    middle = entry.mid().fmpq()
    return Decimal(decimal_string(Fraction(int(middle.p), int(middle.q)), digits))


def _above(bound: arb) -> float:
    return math.nextafter(float(bound.upper()), math.inf) if bound.is_finite() else math.inf
