"""The printed derivatives, against exact differences of F."""

from sympy import Matrix, eye

from nmfsym.derivatives import unflatten
from nmfsym.proofs.constructions import scaling_direction
from support.claims import any_case, integers, reached

SIGNED = (-2, -1, 0, 1, 2, 3)


def direction(random, case):
    return integers(random, *case.W.shape, SIGNED), integers(random, *case.H.shape, SIGNED)


def bilinear(case, first, second):
    plus, minus = ([a + s * b for a, b in zip(first, second, strict=True)] for s in (1, -1))
    return (case.curvature(plus) - case.curvature(minus)) / 4


def test_the_gradient():
    def run(random):
        case = any_case(random, SIGNED)
        dW, dH = direction(random, case)
        slope = case.slope((dW, dH))
        assert slope == Matrix(case.gradient).dot([*dW, *dH])
        yield bool(slope)

    assert True in reached(run)


def test_the_hessian():
    def run(random):
        case = any_case(random, SIGNED)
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
    def run(random):
        case = any_case(random, SIGNED)
        point, k = case.point(), random.randrange(case.W.cols)
        dW, dH = direction(random, case)
        gW, gH = unflatten(case.gradient, *point.shape)
        value = bilinear(case, point.matrices(scaling_direction(point, k)), (dW, dH))
        assert value == gH[k, :].dot(dH[k, :]) - gW[:, k].dot(dW[:, k])
        yield bool(value) and case.W.cols > 1

    assert True in reached(run)
