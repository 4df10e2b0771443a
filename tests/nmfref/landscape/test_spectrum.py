"""The predictions' mathematics, against SymPy's derivatives and the exact step."""

from fractions import Fraction

import numpy as np
import pytest
from sympy import Matrix, Rational

import nmfsym
from nmfref.core.numbers import to_fraction
from nmfref.landscape.simplex import spectrum
from nmfref.landscape.simplex.objective import SimplexObjective, flatten


def rational(array):
    return Matrix([[Rational(to_fraction(entry)) for entry in row] for row in array])


def refined(V, W, H, digits=60):
    objective = SimplexObjective(V, len(H), digits)
    return objective, spectrum.refine(objective, objective.vector(flatten(W, H).tolist()))


def test_the_derivatives_are_those_of_the_derivation():
    objective = SimplexObjective([[1, 2, 0], [3, 4, 5]], 2, 40)
    x = objective.vector(Fraction(k * k % 7 + 1, 32) for k in range(10))
    point = [rational(M) for M in (objective.U, *objective.factors(x))]
    gradient, hessian = flatten(*nmfsym.gradient(*point)), np.array(nmfsym.hessian(*point))
    direction = np.arange(-4, 6)
    assert abs(objective.value(x) - nmfsym.objective(*point)) < 1e-38
    assert abs(objective.gradient(x) - gradient).max() < 1e-38
    assert abs(objective.hessian_product(x, direction) - hessian @ direction).max() < 1e-36
    assert abs(objective.hessian(x) - hessian.astype(float)).max() < 1e-15
    assert [objective.name(k) for k in (1, 3, 4, 8)] == ["W[1,2]", "W[2,2]", "H[1,1]", "H[2,2]"]


@pytest.mark.parametrize(
    ("V", "W", "H", "kinds"),
    [
        ([[1, 2], [3, 4]], [[0.25], [0.25]], [[0.25, 0.25]], ["support"] * 3),
        ([[1, 2], [3, 4]], [[0.0], [0.5]], [[0.25, 0.25]], ["support", "support", "zero"]),
        (
            [[1, 2]],
            [[0.5, 0.48]],
            [[0.003, 0.006], [0.003, 0.006]],
            ["neutral"] * 3 + ["support"] * 2,
        ),
    ],
    ids=["with a multiplier", "with a zero", "with neutral directions"],
)
def test_the_spectrum_is_that_of_the_exact_steps_jacobian(V, W, H, kinds):
    objective, x = refined(V, W, H)
    epsilon, h, U = 3, Fraction(1, 10**20), rational(objective.U)

    def step(point):
        pair = nmfsym.step(U, *map(rational, objective.factors(point)), Rational(epsilon))
        return objective.vector(map(to_fraction, flatten(*pair)))

    assert abs(step(x) - x).max() < 1e-48
    tangents = np.eye(len(x), dtype=int) - x
    jacobian = np.array([(step(x + v * h) - x) / h for v in tangents], float).T
    modes = spectrum.modes(objective, x)
    predicted = [float(spectrum.eigenvalue(objective, x, mode, epsilon)) for mode in modes]
    assert sorted(mode.kind for mode in modes) == kinds
    assert spectrum.jacobian(objective, x, epsilon) == pytest.approx(jacobian, abs=1e-14)
    # The direction off the simplex, which the tangents leave out, adds the eigenvalue 0.
    observed = sorted(np.linalg.eigvals(jacobian).real)
    assert sorted([0, *predicted]) == pytest.approx(observed, abs=1e-12)


def test_refining_goes_past_the_range_of_floats():
    objective, x = refined([[1]], [[0.9]], [[0.1]], digits=400)
    assert abs(4 * x[0] - 2 - objective.mp.sqrt(3)) < objective.mp.mpf("1e-385")


def test_refining_gives_up_where_an_entry_has_to_vanish():
    assert refined([[1, 0], [0, 0]], [[0.9], [0.001]], [[0.02, 0.06]])[1] is None


def test_the_largest_stable_step_of_the_xy_example():
    # At xy = 1/16 on x + y = 1 the curvature is xy · 2(x − y)² = 3/32.
    assert spectrum.largest_stable_step(*refined([[1]], [[0.9]], [[0.1]])) == pytest.approx(64 / 3)
