"""Finding the certificate of a local minimum beside a point, for `checkers.minimum` to judge.

Newton's method refines the point on its face, with the exact objective's gradient in balls and the
Hessian in floats. μ is a fraction of that Hessian's least eigenvalue, in the frame's units.
"""

import math
import sys
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
from flint import arb, fmpq

from nmfref.checkers import Rejected, require
from nmfref.checkers.arrays import balls, float_above, fraction, norm_above, rational, tall
from nmfref.checkers.curvature import check_curvature
from nmfref.checkers.minimum import MinimumCertificate, check_entries, check_minimum, distances
from nmfref.checkers.objective import ExactObjective
from nmfref.core.balls import midpoints
from nmfref.core.numbers import decimal_string
from nmfref.core.precision import flint_precision
from nmfref.core.report import Progress, Proof
from nmfref.landscape.curvature import schur
from nmfref.landscape.frame import Frame
from nmfref.landscape.pairs import Refinement
from nmfref.landscape.point import Array, Mask, Point
from nmfref.landscape.proofs.curvature import curvature_drift, curvature_floor
from nmfref.landscape.proofs.face import Face, Unproved
from nmfref.landscape.proofs.prover import Prover

FLOAT_DIGITS = 17
SLOW_BITS, MOST_RENEWALS = 8, 6  # the gain of a slow step, and how many get a new Hessian
GUARD_BITS = 128  # for the conditioning, and for entries much smaller than the rest
SLACK = 1 + 2.0**-20  # on a distance, so that Coq's coarser arithmetic can confirm it


def seconds_to_check(point: Point, free: Mask) -> float:
    """The test of curvature in balls, nearly all of which is forming the Schur complement."""
    (n, m), r, side = point.V.shape, free.shape[1], int(free[point.n :].sum())
    coupled = int(free[:n].sum()) * side
    return (
        (4e-6 + 2e-8 * side) * coupled
        + 3e-8 * side**3
        + 1e-5 * n * m
        + (n + m) * (1e-4 + 1e-6 * r**3)
    )


@dataclass(frozen=True, eq=False)
class MinimumSearch:
    """Arrays are laid out as in the frame, but hold the user's own numbers."""

    prover: Prover
    frame: Frame
    digits: int | None = None
    progress: Progress | None = None

    @cached_property
    def f(self) -> ExactObjective:
        f = self.prover.inputs.exact_objective
        return f.transposed if self.frame.transposed else f

    @cached_property
    def given(self) -> Array:
        return tall(self.prover.inputs.exact_x, self.prover.inputs.shape[0])[0]

    @cached_property
    def units(self) -> Array:
        return self.frame.units_of_x(self.f.V.shape)

    @cached_property
    def scale(self) -> fmpq:
        """Of the frame's derivatives, which are those of half its objective."""
        return 2 * rational(self.frame.objective_scale)

    def prove(self, point: Point, face: Face, at_input: bool = False) -> Refinement:
        """The minimum beside `point` on this face, or `Unproved`.

        With `at_input` the centre is the input, which must be exactly stationary on the face.
        """
        point = point.at(np.where(face.support | ~point.movable, point.x, 0))
        hessian = _hessian(point, face.free)
        bits = math.ceil(max(self.digits or 0, FLOAT_DIGITS) * math.log2(10)) + GUARD_BITS
        centre, radius = self.given, fmpq(0)
        with flint_precision(bits):
            if not at_input:
                centre, hessian = self._newton(hessian, face.moving, bits)
            if not 0 < (least := hessian.least_eigenvalue() / 8) < math.inf:
                raise Unproved("floats cannot hold the Hessian")
            if not at_input:
                slope = norm_above(self._gradient(balls(centre)) * face.free)
                if not (reach := 2 * slope / least + arb(2) ** -bits) < 1:
                    raise Unproved("Newton's method does not converge here")
                radius = rational(fraction(reach.upper()))
        curvature = rational(least) * self.scale
        certificate = MinimumCertificate(
            centre, face.free, face.held, self.units, radius, curvature, face.is_fit, bits
        )
        try:
            return self._checked(certificate, hessian.point, least)
        except Rejected as rejection:
            raise Unproved(str(rejection)) from None

    def _gradient(self, x: Array) -> Array:
        """In the frame."""
        return self.f.gradient(x) * self._gradient_units

    @cached_property
    def _gradient_units(self) -> Array:
        return balls(self.units[[0, -1]] / self.scale).repeat(self.f.V.shape, axis=0)

    def _newton(self, hessian: schur.Schur, free: Mask, bits: int) -> tuple[Array, schur.Schur]:
        """A centre in rationals, and the Hessian there.

        That is formed again after a slow step: in a narrow valley a short move changes it much.
        """
        units, movable = balls(self.units), hessian.point.movable
        start = midpoints(hessian.point.x.astype(object) * units)
        x, _ = np.where(movable, start, balls(self.given)), self._gradient_units
        reached, renewals = 0, 0
        while reached < bits - 16:
            if self.progress:
                self.progress("refining", reached, bits)
            with flint_precision(min(bits, reached + 192)):
                gradient = midpoints(self._gradient(x)[free])
                if not 0 < (size := norm_above(gradient)) < 1:
                    break
                if (now := _bits(size)) < min(reached + SLOW_BITS, bits - 16):
                    if renewals < MOST_RENEWALS:
                        there = hessian.point.at((x / units).astype(float))
                        hessian, renewals = _hessian(there, hessian.free), renewals + 1
                    elif now <= reached:
                        break
                direction = np.zeros(free.shape)
                direction[free] = (gradient / size).astype(float)
                if not np.isfinite(step := hessian.solve(direction)[free]).all():
                    break
                x[free], reached = (
                    midpoints(x[free] - step.astype(object) * size * units[free]),
                    now,
                )
        centre = self.given.copy()
        centre[movable] = np.frompyfunc(arb.fmpq, 1, 1)(x[movable])
        return centre, hessian

    def _checked(self, certificate: MinimumCertificate, point: Point, least: float) -> Refinement:
        inputs, proof = self.prover.inputs, self._proof(point, certificate.free)

        def in_floats(f: ExactObjective, box: Array, free: Mask, shift: Array) -> None:
            centre = point.at(midpoints(box / self.units).astype(float))
            floor = curvature_floor(centre, free, 4 * least, self.frame.underflow, self.progress)
            drift = curvature_drift(centre, float_above(arb(certificate.radius)))
            require(drift < least and floor >= 2 * least, TOO_FLAT)

        test = in_floats if proof == "floats" else check_curvature
        minimum = check_minimum(inputs.exact_objective, inputs.exact_x, certificate, test)
        n = inputs.shape[0]
        distance, relative = (float_above(x * SLACK) for x in distances(minimum, inputs.exact_x, n))
        entries = _rounded(minimum.box, self.digits)
        check_entries(minimum, entries, self.digits)
        W, H = entries[:n], entries[n:].T
        return Refinement(
            W, H, "interval", self.digits, distance, relative, least, certificate, minimum, proof
        )

    def _proof(self, point: Point, free: Mask) -> Proof:
        """For F, the floats are far quicker, and so the checker gets only half its usual time."""
        is_plain = self.prover.inputs.objective.is_plain
        if proof := self.prover.choose(2 * seconds_to_check(point, free), floats_can=is_plain):
            return proof
        raise Unproved("the problem is too large for ball arithmetic")


TOO_FLAT = (
    "the Hessian is too close to singular for floats, and at this size ball arithmetic is tried "
    "only on request: use --prove, or prove=True"
)


def _hessian(point: Point, free: Mask) -> schur.Schur:
    if not free.any() or (hessian := schur.Schur.definite(point, free)) is None:
        held = ", even with the scalings and mixings fixed" * (point.symmetries != "none")
        raise Unproved(f"floats cannot tell that the Hessian is positive definite{held}")
    return hessian


def _bits(size: arb) -> int:
    mantissa, exponent = size.man_exp()
    return -int(mantissa.bit_length() + exponent)


def _rounded(box: Array, digits: int | None) -> Array:
    """Floats, or Decimals if digits were asked for or some entry is past the floats' range."""
    floats = box.astype(float)
    is_normal = (sys.float_info.min <= floats) & (floats <= sys.float_info.max)
    if digits is None and np.all(box[~is_normal] == 0):
        return floats

    def decimal(entry: arb) -> Decimal:
        return Decimal(decimal_string(fraction(entry.mid()), digits or FLOAT_DIGITS))

    return np.frompyfunc(decimal, 1, 1)(box)
