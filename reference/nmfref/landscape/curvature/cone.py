"""The curvature of F over the critical cone of a stationary point, in floats.

A positive entry may move either way, and a zero with a positive gradient not at all. A degenerate
zero, whose gradient is zero too, may only rise: that makes the question one of copositivity.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from nmfref.landscape.curvature import schur
from nmfref.landscape.curvature.krylov import MatrixFree, NotConverged, block_product
from nmfref.landscape.point import Array, Mask, Point, norm

LEAST_SHIFT = 1e-9
MOST_EXACT_ZEROS = 100
MOST_QUICK_ZEROS = 10
MOST_SHIFT = 1e-5  # a looser test than this would pass real saddles

Hessian = schur.Schur | MatrixFree


@dataclass(frozen=True)
class Cone:
    free: Mask
    degenerate: Mask


@dataclass(frozen=True)
class Curvature:
    """A direction of negative curvature, or a doubt in words; with neither, there is none."""

    direction: Array | None = None
    doubt: str | None = None
    zero_eigenvalues: int | None = None
    spectral_gap: float | None = None


class _WithoutOverlap(MatrixFree):
    """The Hessian on the cone's span, less the terms between two degenerate zeros of one row of x.

    Those are products of rising entries and a Gram entry, so on the cone this form is the smaller.
    It passes where the span fails only by letting one component cancel another, as happens in
    the parts of a sparse V that no component touches.
    """

    def __init__(self, point: Point, cone: Cone, shift: float) -> None:
        super().__init__(point, cone.free | cone.degenerate, shift)
        self._zeros = cone.degenerate
        apart = 1 - np.eye(point.x.shape[1])
        self._overlaps = [np.maximum(point.hessian_blocks(side), 0) * apart for side in (0, 1)]

    def times(self, d: Array) -> Array:
        rise, sides = d * self._zeros, zip(self._overlaps, self.point.sides, strict=True)
        overlap = np.vstack([block_product(blocks, rise[rows]) for blocks, rows in sides])
        return super().times(d) - overlap * self._zeros


class _WithoutExchange(_WithoutOverlap):
    """Also without ⟨dW H, W dH⟩ between degenerate zeros, which is non-negative on the cone too.

    It passes where a zero of W would have to fall to cancel a rise in H, as happens between the
    unconnected blocks of a V.
    """

    def times(self, d: Array) -> Array:
        return super().times(d) - self.point.cross_term_times(d * self._zeros) * self._zeros


def curvature_tolerance(point: Point) -> float:
    """The curvature that a residual of this size can feign."""
    return max(LEAST_SHIFT, 10 * point.residual)


def critical_cone(point: Point, tol: float) -> Cone:
    """The cone, without the entries that cannot lower the curvature.

    The square root of the residual exceeds the error in an entry or its gradient, and still tends
    to zero. A gradient within the tolerance counts as zero too: rounding V can make one.

    Moving an entry in a zero row or column of V only adds a square to F. An entry of sensitivity 0
    is in the true cone, but no shift suits its curvature: `descent.inert` tests it apart.
    """
    small = max(np.sqrt(point.residual), np.clip(tol, 1e-8, 1e-4)) / np.sqrt(point.x.size)
    movable = (point.sensitivity > 0) & ~point.empty_lines[:, None]
    free = movable & (point.scaled_x > np.maximum(small, point.scaled_gradient))
    return Cone(free, movable & ~free & (point.scaled_gradient <= small))


def without_positive_gradients(point: Point, cone: Cone) -> Cone | None:
    """The cone without the zeros whose slope, though slight, is far above the residual, if any.

    They hold a badly scaled minimum, but rounding can also put them at a saddle. So this cone is
    for a point at which the wider one showed no descent direction.
    """
    sloping = cone.degenerate & (point.scaled_gradient > 1000 * max(point.residual, 1e-16))
    return Cone(cone.free, cone.degenerate & ~sloping) if sloping.any() else None


def find_negative_curvature(point: Point, cone: Cone, thorough: bool) -> Curvature:
    """Is the curvature at least −shift on the whole cone?"""
    shift = min(curvature_tolerance(point), MOST_SHIFT)
    try:
        on_support = _hessian(point, cone.free, shift)
        if (direction := on_support.negative_direction()) is not None:
            return Curvature(_steepest(point, cone.free, shift, direction))
        found = _with_zeros(on_support, cone, thorough) if cone.degenerate.any() else Curvature()
    except NotConverged:
        return Curvature(doubt="the iteration that bounds the curvature did not converge")
    if isinstance(on_support, schur.Schur):
        zeros, gap = on_support.kernel_and_gap()
        return replace(found, zero_eigenvalues=zeros, spectral_gap=gap)
    return found


def low_spectrum(point: Point, free: Mask, count: int) -> tuple[Array, bool]:
    """The least eigenvalues on the free entries, and whether they are only bounds from above."""
    hessian = _hessian(point, free, LEAST_SHIFT / 100)
    if isinstance(hessian, schur.Schur):
        return hessian.spectrum()[:count], False
    return hessian.ritz_values(count), True


def _hessian(point: Point, free: Mask, shift: float) -> Hessian:
    if schur.is_affordable(point, free):
        with suppress(np.linalg.LinAlgError):  # a loss that is not convex can curve down in one row
            return schur.Schur(point, free, shift)
    return MatrixFree(point, free, shift)


def _steepest(point: Point, free: Mask, shift: float, direction: Array) -> Array:
    """A direction found with a larger shift, if there is one: it curves down by at least that."""
    for larger in 10.0 ** -np.arange(1, 9):
        if larger <= max(shift, -point.curvature(direction)):
            break
        with suppress(NotConverged):
            if (better := _hessian(point, free, larger).negative_direction()) is not None:
                return better
    return direction


def _with_zeros(on_support: Hessian, cone: Cone, thorough: bool) -> Curvature:
    """The test once the support has passed: on the cone's span, then by search, then exactly."""
    point, shift = on_support.point, on_support.shift
    span = cone.free | cone.degenerate
    direction = _hessian(point, span, shift).negative_direction()
    if direction is None:
        return Curvature()
    starts = [_steepest(point, span, shift, direction)]
    for lower_bound in (_WithoutOverlap, _WithoutExchange):
        with suppress(NotConverged):
            if (direction := lower_bound(point, cone, shift).negative_direction()) is None:
                return Curvature()
            starts.append(direction)
    for start in (sign * start for start in starts for sign in (1, -1)):
        if (found := _search(on_support, cone, start)) is not None:
            return Curvature(found)
    return _decide(on_support, cone, MOST_EXACT_ZEROS if thorough else MOST_QUICK_ZEROS)


def _search(on_support: Hessian, cone: Cone, direction: Array) -> Array | None:
    """Hold at zero the degenerate entries that a direction lowers, and look again."""
    point, shift, rising = on_support.point, on_support.shift, cone.degenerate
    for _ in range(np.clip(on_support.most_solves // 4, 1, 8)):
        rising = rising & (direction > 0)
        clipped = direction * (cone.free | rising)
        if not rising.any():
            return None
        if point.curvature(clipped) < -shift:
            return _descend(point, cone, clipped)
        found = _hessian(point, cone.free | rising, shift).negative_direction()
        if found is None:
            return None
        direction = found if found[rising].sum() > 0 else -found
    return None


def _descend(point: Point, cone: Cone, d: Array) -> Array:
    """Lower a direction's curvature by projected power iteration, which stays in the cone."""
    tops = (
        float((point.sensitivity**2 / point.metric)[rows].sum(axis=1).max()) for rows in point.sides
    )
    largest, first = 2 * sum(tops) + np.sqrt(point.value), d
    for _ in range(30):
        d = d - point.hessian_times(d) / point.metric / largest
        d = np.where(cone.free, d, np.maximum(d, 0) * cone.degenerate)
        d /= norm(d)
    return min(d, first, key=point.curvature)


def _decide(on_support: Hessian, cone: Cone, most: int) -> Curvature:
    """Eliminate the support, and test what is left on the degenerate zeros for copositivity."""
    from nmfref.landscape.exact import copositive

    point, places = on_support.point, np.argwhere(cone.degenerate)
    doubt = Curvature(
        doubt=f"{len(places):,} zeros have a zero gradient, too many for the test of "
        "copositivity, and a search among them found no negative curvature"
    )
    if len(places) > min(most, on_support.most_solves, 20_000_000 // point.x.size):
        return doubt
    lifted = np.zeros((len(places), *point.x.shape))
    with np.errstate(divide="ignore", invalid="ignore"):
        for d, place in zip(lifted, places, strict=True):
            d[tuple(place)] = 1
            d -= on_support.solve(point.hessian_times(d))
    if not np.isfinite(lifted).all():
        return Curvature(doubt="the Hessian on the support is singular in floats")
    # Taken as a quadratic form, the complement has the square of the error of the solves.
    rows = lifted.reshape(len(places), -1)
    form = np.array(
        [
            rows @ (point.hessian_times(d) + on_support.shift * point.metric * d).ravel()
            for d in lifted
        ]
    )
    form = (form + form.T) / 2
    # Rounding fills in the zeros by which the test splits its question into small ones.
    form[abs(form) < on_support.shift / (10 * len(form))] = 0
    decided, weights = copositive(form)
    if weights is not None:
        return Curvature(_descend(point, cone, np.tensordot(weights, lifted, 1)))
    return Curvature() if decided else doubt
