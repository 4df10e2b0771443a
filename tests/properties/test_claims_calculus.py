"""The printed derivatives, against exact differences of F."""

import re

import pytest
from sympy import Matrix, eye

from nmfsym.derivatives import unflatten
from nmfsym.proofs.constructions import scaling_direction
from support import claims
from support.claims import integers, reached

SIGNED = (-2, -1, 0, 1, 2, 3)


def direction(random, case):
    return integers(random, *case.W.shape, SIGNED), integers(random, *case.H.shape, SIGNED)


def bilinear(case, first, second):
    plus, minus = ([a + s * b for a, b in zip(first, second, strict=True)] for s in (1, -1))
    return (case.curvature(plus) - case.curvature(minus)) / 4


def gradient_law(gradient):
    def run(case, random):
        dW, dH = direction(random, case)
        slope = case.slope((dW, dH))
        assert slope == Matrix(gradient(case)).dot([*dW, *dH]), (case.V, case.W, case.H)
        yield bool(slope)

    return run


def test_the_gradient():
    assert True in reached(gradient_law(lambda case: case.gradient))


def test_a_planted_error_shrinks_to_one_entry_each(monkeypatch):
    """With the factor 2 lost, the failure that is reported is 1×1, with no entry above 1."""
    monkeypatch.setattr(claims, "FIXED_SEEDS", ())
    with pytest.raises(AssertionError) as failure:
        reached(gradient_law(lambda case: [entry / 2 for entry in case.gradient]))
    assert re.match(r"\((Matrix\(\[\[[01]\]\]\)(, )?){3}\)", str(failure.value))


def test_the_hessian():
    def run(case, random):
        V, W, H = case.V, case.W, case.H
        (n, m), r = V.shape, W.cols
        i, i2, j, j2, k, l = (random.randrange(size) for size in (n, n, m, m, r, r))

        def unit(place):
            return unflatten(list(eye(len(case.x))[place, :]), n, m, r)

        W_ik, W_i2l = unit(i * r + k), unit(i2 * r + l)
        H_lj, H_kj2 = unit(n * r + l * m + j), unit(n * r + k * m + j2)
        assert bilinear(case, W_ik, W_i2l) == 2 * (H * H.T)[k, l] * int(i == i2)
        assert bilinear(case, H_lj, H_kj2) == 2 * (W.T * W)[k, l] * int(j == j2)
        mixed = 2 * W[i, l] * H[k, j] + 2 * (W * H - V)[i, j] * int(k == l)
        assert bilinear(case, W_ik, H_lj) == mixed
        yield from {"k = l": k == l, "i = i2": i == i2, "j = j2": j == j2}.items()

    assert len(reached(run)) == 6


def test_lemma_3():
    def run(case, random):
        point, k = case.point(), random.randrange(case.W.cols)
        dW, dH = direction(random, case)
        gW, gH = unflatten(case.gradient, *point.shape)
        value = bilinear(case, point.matrices(scaling_direction(point, k)), (dW, dH))
        assert value == gH[k, :].dot(dH[k, :]) - gW[:, k].dot(dW[:, k])
        yield bool(value) and case.W.cols > 1

    assert True in reached(run)
