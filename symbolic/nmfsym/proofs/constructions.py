"""The points and directions that the proofs of Lemma 1, Lemma 2 and Theorem 2 build."""

from dataclasses import replace

from nmfsym.algebraic import ZERO, Number, square_root
from nmfsym.linear import Vector
from nmfsym.proofs.point import ExactPoint


class HypothesisError(ValueError):
    """The point does not meet the hypothesis that a construction needs."""


def _rescaled(point: ExactPoint, k: int, left: Number, right: Number) -> ExactPoint:
    x = list(point.x)
    for places, factor in zip(point.places(k), (left, right), strict=True):
        for i in places:
            x[i] = x[i] * factor
    return replace(point, x=x)


def balance(point: ExactPoint) -> ExactPoint:
    """The same product, with Σ Wᵏ = Σ H_k for each k. A component with no product becomes 0."""
    for k, (w, h) in enumerate(point.sums):
        if w and h:
            t = square_root(h / w, [*point.x, *point.V, point.C])
            point = _rescaled(point, k, t, 1 / t)
        else:
            point = _rescaled(point, k, ZERO, ZERO)
    return point


def lift(point: ExactPoint) -> ExactPoint:
    """Lemma 1: the same product, with the sum C. A first-order point stays first-order.

    >>> from sympy import Matrix
    >>> lift(ExactPoint.of(Matrix([1]), Matrix([5]), Matrix([1]) / 5, C=4)).matrices()
    (Matrix([[sqrt(3) + 2]]), Matrix([[2 - sqrt(3)]]))
    """
    point = balance(point)
    total, C = sum(point.x), point.C
    if not total:
        raise HypothesisError("WH is 0, so no rescaling reaches the simplex")
    if total > C:
        raise HypothesisError("even balanced, the entries sum to more than C")
    t = (C + square_root(C * C - total * total, [*point.x, *point.V, C])) / total
    for k in range(point.shape[2]):
        point = _rescaled(point, k, t, 1 / t)
    return point


def scaling_direction(point: ExactPoint, k: int) -> Vector:
    """Lemma 3's s̃_k: Wᵏ, then −H_k, and 0 elsewhere."""
    column, row = point.places(k)
    return [x if i in column else -x if i in row else ZERO for i, x in enumerate(point.x)]


def _heaviest(point: ExactPoint) -> int:
    return max(range(point.shape[2]), key=lambda k: sum(point.sums[k]))


def escape_direction(point: ExactPoint) -> Vector:
    """Lemma 2: with c ≠ 0 and C above the threshold, a direction of negative curvature.

    It has the sum 0, and moves only positive entries.
    """
    s = scaling_direction(point, _heaviest(point))
    if sum(s):
        raise HypothesisError("the heaviest component is not balanced, as it would be with c ≠ 0")
    return s


def carry_to_simplex(point: ExactPoint, direction: Vector) -> Vector:
    """Theorem 2: with c = 0, a direction of the critical cone, given the sum 0.

    Its curvature is unchanged, and so are its values at the zero entries of the point.
    """
    s = scaling_direction(point, _heaviest(point))
    if not sum(s):
        raise HypothesisError("the heaviest component is balanced, so its scaling has the sum 0")
    tau = -sum(direction) / sum(s)
    return [a + tau * b for a, b in zip(direction, s, strict=True)]
