"""NumPy on high-precision arrays: the meaning of floats, and every digit."""

import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

from nmfref.core.numbers import to_fraction
from nmfref.core.precision import mpmath_context
from nmfref.engines.update_rules.precise import HighPrecisionTypes, PrecisionLoss

A = np.array([[4.0, 1, 0.5], [1, 5, 1], [0.25, 2, 3]])
la = np.linalg


def into_zeros_like(x):
    out = np.zeros_like(x)
    out[0] = x[1] / 3
    out[1] += 1
    return np.sqrt(out / 7)


EXPRESSIONS = {
    "elementary": lambda x: np.sqrt(x) + np.exp(-x) * np.log(x) + np.tanh(x) + np.log1p(x),
    "powers": lambda x: x**0.25 + 2**x + x**-2 + np.square(x) + np.power(x, x),
    "maximum": lambda x: np.maximum(x / 3, 1) + np.minimum(x, 2) + x.max(0) + np.max(x, initial=9),
    "clip": lambda x: np.sqrt(np.clip(x / 3, 0.5, 1.25)) + x.clip(min=2) + np.clip(x, None, 2),
    "where": lambda x: np.where(x > 1, x, 1) / 3 + np.where(x > 1, 1.0, 0),
    "zeros_like": into_zeros_like,
    "ones_like": lambda x: np.ones_like(x) / 3 + np.full_like(x, 2),
    "divide where": lambda x: np.divide(1, x - 1, out=x.copy(), where=x != 1),
    "nan": lambda x: np.nan_to_num((x - 1) / (x - 1) / 3) + np.isnan(np.maximum(0, 0 * x / 0)),
    "tests": lambda x: x * np.isfinite(1 / (x - 1)) * np.isclose(x, 1 + x / 10**9) + np.sign(x - 1),
    "products": lambda x: x @ np.dot(x, x.T) / 3 + np.outer(x[0], x[1]) + np.einsum("ij,jk", x, x),
    "reductions": lambda x: x / x.sum(0) / np.mean(x) / np.trace(x) + np.cumsum(x, 1) + x.std(),
    "scalars": lambda x: np.eye(3) * np.sqrt(x.sum()) / max(x[0, 0], 1) + np.float64(2) / x[1, 1],
    "shapes": lambda x: np.sqrt(np.vstack([np.diag(np.diag(x)), np.sort(x), np.copy(x)])),
    "plain array": lambda x: np.sqrt(np.array(x) / 3) / la.norm(np.asarray(x)),
    "norm": lambda x: np.array([la.norm(x, k) for k in (None, "fro", 1, 2, -2, "nuc", np.inf)]),
    "norm by axis": lambda x: (
        la.norm(x, axis=0, keepdims=True) + la.norm(x, 3, 1) + la.norm(x[0], 1)
    ),
    "solve": lambda x: la.solve(x + np.eye(3), x.T) + la.solve(x, np.ones(3)) + la.inv(x),
    "least squares": lambda x: la.lstsq(x[:, :2], x, rcond=None)[0] + la.pinv(x[:, :2]),
    "rank one": lambda x: la.pinv(np.outer(x[0], x[1])),
    "spectra": lambda x: la.eigvalsh(x) + la.svd(x, compute_uv=False) + abs(la.eigh(x)[1]),
    "factors": lambda x: la.cholesky(x @ x.T) * la.det(x) + abs(la.svd(x)[2]),
}


def evaluated(expression, digits):
    precision = HighPrecisionTypes(mpmath_context(digits))
    result = precision.to_mpmath(expression(precision.array(A)))
    return np.frompyfunc(to_fraction, 1, 1)(result)


@pytest.mark.parametrize("expression", EXPRESSIONS.values(), ids=EXPRESSIONS)
def test_an_expression_means_what_it_does_in_floats_and_has_every_digit(expression):
    with np.errstate(all="ignore"):
        in_floats = expression(A.copy())
    coarse, fine = evaluated(expression, 60), evaluated(expression, 120)
    assert fine.astype(float) == pytest.approx(in_floats, rel=1e-13, abs=1e-14)
    assert abs(coarse - fine).max() < 1e-55
    assert any(x.denominator > 2**300 for x in fine.flat) or expression is EXPRESSIONS["tests"]


def test_known_values_to_a_hundred_digits():
    assert abs(evaluated(np.sqrt, 110) ** 2 - np.vectorize(Fraction)(A)).max() < 1e-105
    assert (
        abs(evaluated(la.inv, 110) @ np.vectorize(Fraction)(A) - np.eye(3, dtype=int)).max()
        < 1e-105
    )


def assign(x):
    np.zeros((3, 3))[:] = x


def add_in_place(x):
    total = np.zeros((3, 3))
    total += x


@pytest.mark.parametrize(
    "loss",
    [
        assign,
        add_in_place,
        lambda x: np.zeros(3).__setitem__(0, x[0, 0]),
        lambda x: np.zeros_like(x, dtype=float).fill(x[0, 0]),
        lambda x: np.multiply(x, 2, out=np.empty((3, 3))),
        lambda x: x.astype(float),
        lambda x: np.asarray(x, dtype=np.float32),
        lambda x: x.sum(dtype=float),
        lambda x: float(x.sum()),
        lambda x: np.float64(x.sum()),
        lambda x: math.sqrt(x[0, 0]),
        lambda x: scipy.linalg.expm(x.astype(complex)),
    ],
)
def test_every_road_to_a_float_is_closed(loss):
    with pytest.raises(PrecisionLoss):
        loss(HighPrecisionTypes(mpmath_context(40)).array(A))


@pytest.mark.parametrize("singular", [[[1, 2], [2, 4]], [[0, 0], [0, 1]], [[0, 0], [0, 0]]])
def test_a_singular_matrix_raises_as_in_floats(singular):
    with pytest.raises(la.LinAlgError):
        la.inv(HighPrecisionTypes(mpmath_context(40)).array(singular))
