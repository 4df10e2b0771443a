"""Each forward error bound holds against exact arithmetic, and is what its derivation gives."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest

from nmfref.tools.validate.answers import bounds
from nmfref.tools.validate.answers.losses import ITAKURA_SAITO, KL
from nmfref.tools.validate.answers.updates import Convention
from nmfref.tools.validate.cases.recipes import cases_for
from nmfref.tools.validate.kinds import flatten
from support import validate as ours
from support.blind_losses import gradient_from, hessian_from
from support.engines import dyadic_point, exact_gradient, exact_step, fractions
from support.updates import multiplicative, sweep

# A gradient entry has 5·4 = 20 or 4·3 = 12 monomials, and 6 more roundings. A step adds those of
# Z, (n + m + r)r, those of ‖V‖², nm, and 12.
COUNTS = {(2, 5, 3): (26, 26 + 30 + 10 + 12), (4, 3, 2): (18, 18 + 18 + 12 + 12)}
every_shape = pytest.mark.parametrize("shape", COUNTS)
close = partial(np.testing.assert_allclose, rtol=1e-11)


def floats(*arrays):
    return [x.astype(float) for x in arrays]


@every_shape
def test_the_bounds_of_the_derivatives_sum_the_absolute_values_of_their_terms(shape):
    V, W, H = dyadic_point(*shape)
    K, for_a_step = COUNTS[shape]
    assert bounds.step_roundings(W, H) == for_a_step
    positive = flatten(exact_gradient(-V, W, H)).astype(float)
    V, W, H = floats(V, W, H)
    close(bounds.gradient_bound(V, W, H), 2 * K * positive)
    dW, dH = np.cos(99 * W), np.cos(99 * H)
    positive = flatten(ours.complex_step_hessian(-V, W, H, abs(dW), abs(dH)))
    close(bounds.hessian_bound(V, W, H, dW, dH), 6 * K * positive)


@every_shape
@pytest.mark.parametrize("first", "WH")
def test_the_bound_of_a_lee_seung_update(shape, first):
    V, W, H = floats(*dyadic_point(*shape))
    sizes = flatten((W, H)) + flatten(ours.lee_seung(V, W, H, first))
    close(bounds.lee_seung_bound(V, W, H, Convention(first)), 16 * COUNTS[shape][0] * sizes)


@every_shape
@pytest.mark.parametrize(("loss", "beta"), [(KL, 1), (ITAKURA_SAITO, 0)])
def test_the_bounds_of_a_divergence(shape, loss, beta):
    V, W, H = floats(*dyadic_point(*shape))
    K, dW, dH = COUNTS[shape][0] + 4 * (len(H) + 2), np.cos(99 * W), np.cos(99 * H)

    def slope(V, P):  # (P + V)/P^(2 − β), whose derivative by the quotient rule has these terms
        return (P + V) / P ** (2 - beta)

    def curvature(V, P):
        return (P + (2 - beta) * (P + V)) / P ** (3 - beta)

    close(bounds.gradient_bound(V, W, H, loss), 2 * K * flatten(gradient_from(slope)(V, W, H)))
    positive = flatten(hessian_from(slope, curvature)(V, W, H, abs(dW), abs(dH)))
    close(bounds.hessian_bound(V, W, H, dW, dH, loss), 6 * K * positive)
    sizes = flatten((W, H)) + flatten(multiplicative(V, W, H, beta))
    close(bounds.lee_seung_bound(V, W, H, Convention(), loss), 24 * K * sizes)


def hals_case(name):
    return next(case for case in cases_for("hals", 0) if case.name == name).arguments


@pytest.mark.parametrize("by_component", [False, True])
def test_the_bound_of_hals_carries_each_error_through_the_later_columns(by_component):
    V, W, H = hals_case("5x4-rank-2")
    V = V * [1, 1, 1, 2.0**-6]  # so that an entry is clipped
    convention = Convention("H", by_component=by_component)
    new = sweep(V, W, H, "H", by_component)
    largest = V + np.maximum(W, new[0]) @ np.maximum(H, new[1])

    def disturbed(place, size):
        factors = {"W": W.copy(), "H": H.T.copy()}
        for name, k in convention.column_order(2):
            A, B = factors[name], factors["H" if name == "W" else "W"]
            M, terms = (V, largest) if name == "W" else (V.T, largest.T)
            for i in range(len(A)):
                row = M[i] - B @ A[i] + size * terms[i] * (place == (name, i, k))
                A[i, k] = max(0, A[i, k] + row @ B[:, k] / (B[:, k] @ B[:, k]))
        return flatten((factors["W"], factors["H"].T))

    places = [(name, i, k) for name, n in (("W", 5), ("H", 4)) for i, k in np.ndindex(n, 2)]
    total = sum(abs(disturbed(x, 1e-6) - disturbed(x, -1e-6)) / 2e-6 for x in places)
    assert (total == 0).any()
    bound = bounds.hals_bound(V, W, H, convention)
    np.testing.assert_allclose(bound, 2 * (5 * 3 + 6 + 2 * 2) * total, rtol=1e-6)


@pytest.mark.parametrize(("below", "has_error"), [(0.0019, True), (0.0021, False)])
def test_an_entry_of_hals_that_is_only_just_clipped_has_an_error(below, has_error):
    # W[0, 0] comes to −below before it is clipped, and its terms add up to about 2.
    V, W, H = np.array([[1 - below], [3]]), np.array([[0, 1.0], [1, 1]]), np.ones((2, 1))
    assert (bounds.hals_bound(V, W, H, Convention())[0] > 0) == has_error


@every_shape
@pytest.mark.parametrize("epsilon", [3, 5000])  # the second makes Z negative
def test_the_bound_of_a_step_entry_by_entry(shape, epsilon):
    U, W, H = dyadic_point(*shape)
    H[0, 0] += W[0, 0]
    W[0, 0] = Fraction(0)
    x, G = flatten((W, H)), flatten(exact_gradient(-U, W, H))
    Z = abs(1 - epsilon * (x @ flatten(exact_gradient(U, W, H))))
    expected = [0.0]
    moved = abs(flatten(exact_step(U, W, H, epsilon)))
    for old, new, size in zip(x[1:], moved[1:], G[1:], strict=True):
        numerator, denominator = old * (1 + epsilon * size), (old + new) * (1 + epsilon * (x @ G))
        logarithm = -2 * new * np.log(float(old))
        expected.append(2 * (COUNTS[shape][1] * (numerator + denominator) / Z + logarithm))
    close(bounds.step_bound(*floats(U, W, H), epsilon), expected)


def summed_and_printed_steps(U, W, H, epsilon):
    dW, dH = ours.gradient(U, W, H)
    Z = 1 - epsilon * ((W * dW).sum() + (H * dH).sum())
    return ours.step(U, W, H, epsilon), (W * (1 - epsilon * dW) / Z, H * (1 - epsilon * dH) / Z)


def test_the_jacobians_are_those_of_both_forms_of_the_step():
    U, W, H = floats(*dyadic_point(4, 3, 2))
    h = 2.0**-100
    for form, jacobian in enumerate(bounds._jacobians(U, W, H, 20.0)):
        for unit, column in zip(np.eye(14), jacobian.T, strict=True):
            dW, dH = 1j * h * unit[:8].reshape(4, 2), 1j * h * unit[8:].reshape(2, 3)
            close(column, flatten(summed_and_printed_steps(U, W + dW, H + dH, 20.0)[form]).imag / h)


@every_shape
def test_the_bound_of_a_run_carries_each_error_through_the_later_steps(shape):
    V, W, H = floats(*dyadic_point(*shape))
    C, epsilon, steps, h = ours.constant(V, len(H)), 20.0, 3, 2.0**-100
    U = V / C**2

    def advance(x, count, form):
        for _ in range(count):
            pair = x[: W.size].reshape(W.shape), x[W.size :].reshape(H.shape)
            x = flatten(summed_and_printed_steps(U, *pair, epsilon)[form])
        return x

    start, totals = flatten((W, H)), []
    for form in (0, 1):
        total = 2 * COUNTS[shape][1] * advance(start, steps, form)
        for t in range(steps):
            x = advance(start, t, form)
            pair = x[: W.size].reshape(W.shape), x[W.size :].reshape(H.shape)
            made = np.diag(bounds.step_bound(U, *pair, epsilon))
            for error in made:  # a complex step gives the derivative with no cancellation
                after = advance(x, 1, form) + 1j * h * error
                total = total + abs(advance(after, steps - t - 1, form).imag) / h
        totals.append(total)
    close(bounds.run_bound(V, W, H, epsilon, steps), C * np.maximum(*totals))


@every_shape
def test_float32_stays_within_the_bounds(shape):
    n, m, r = shape
    generator = np.random.default_rng(0)
    W, H, dW, dH = (generator.random(size) for size in [(n, r), (r, m)] * 2)
    V = W @ H * generator.uniform(0.999, 1.001, (n, m))  # so that the gradient cancels
    for function, bound, arguments in (
        (ours.expanded_gradient, bounds.gradient_bound, (V, W, H)),
        (ours.hessian, bounds.hessian_bound, (V, W, H, dW - 0.5, dH - 0.5)),
        (ours.lee_seung, partial(bounds.lee_seung_bound, convention=Convention()), (V, W, H)),
    ):
        truth = flatten(function(*map(fractions, arguments)))
        error = abs(fractions([flatten(ours.single(function)(*arguments))])[0] - truth)
        assert error.any() and (error <= 2.0**-24 * bound(*arguments)).all()
