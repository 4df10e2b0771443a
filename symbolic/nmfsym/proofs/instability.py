"""The derivative of a step at a first-order point of the simplex, and its eigenvalues above 1."""

from dataclasses import dataclass
from itertools import combinations, pairwise

from nmfsym.algebraic import ONE, ZERO, Number, sign
from nmfsym.exact_step import normalizer, step_derivative
from nmfsym.linear import Rows, Vector, dot, product, support, transpose
from nmfsym.proofs.point import ExactPoint


@dataclass(frozen=True)
class Spectrum:
    """`above_one` counts eigenvalues with their multiplicity. It is None if they may be complex.

    `has_inverse_Z` says that 1/Z is one of those above 1.
    """

    above_one: int | None
    has_inverse_Z: bool


def jacobian(point: ExactPoint, epsilon: Number) -> tuple[Rows, Number]:
    """The derivative of a step at x/C, and Z."""
    C = point.C
    x, g = [entry / C for entry in point.x], [entry / C**3 for entry in point.gradient]
    hessian = [[entry / C**2 for entry in row] for row in point.hessian]
    return step_derivative(x, g, hessian, epsilon), normalizer(x, g, epsilon)


def characteristic_polynomial(A: Rows) -> Vector:
    """det(zI − A), highest power first, by Newton's identities.

    They need the traces of A's powers, and only the lower half of those powers need be formed.
    """
    size = len(A)
    powers = [[[ONE * int(i == j) for j in range(size)] for i in range(size)]]
    while 2 * (len(powers) - 1) < size:
        powers.append(product(A, powers[-1]))
    coefficients, traces = [ONE], []
    for k in range(1, size + 1):
        traces.append(sum(map(dot, powers[k // 2], transpose(powers[k - k // 2]))))
        coefficients.append(-dot(coefficients, traces[::-1]) / k)
    return coefficients


def _is_self_adjoint(J: Rows, x: Vector) -> bool:
    """On the directions of the support with sum 0, in the metric Σ u v / x."""
    p, *others = sorted(support(x))

    def form(i: int, j: int) -> Number:  # times x_i x_j x_p, since division is dear
        return ((J[i][j] - J[i][p]) * x[p] - (J[p][j] - J[p][p]) * x[i]) * x[j]

    return all(form(i, j) == form(j, i) for i, j in combinations(others, 2))


def spectrum(point: ExactPoint) -> Spectrum:
    """At ε = ½. If C is so small that a factor 1 − εg could vanish, ε is halved until none can."""
    epsilon = ONE / 2
    while any(epsilon * abs(g) >= point.C**3 for g in point.gradient):
        epsilon /= 2
    J, Z = jacobian(point, epsilon)
    # Only directions with sum 0 count: across the simplex, J has a spurious eigenvalue 1/Z.
    p = min(support(point.x))
    rest = [i for i in range(len(J)) if i != p]
    shifted = characteristic_polynomial(
        [[J[i][j] - J[i][p] - int(i == j) for j in rest] for i in rest]
    )
    at_inverse_Z = ZERO
    for coefficient in shifted:
        at_inverse_Z = at_inverse_Z * (1 / Z - 1) + coefficient
    # The row of a zero entry is diagonal. So if the rest is self-adjoint then all the roots are
    # real, and for such a polynomial Descartes' rule of signs is exact.
    changes = sum(a != b for a, b in pairwise(filter(None, map(sign, shifted))))
    above_one = changes if _is_self_adjoint(J, point.x) else None
    return Spectrum(above_one, Z < 1 and not at_inverse_Z)
