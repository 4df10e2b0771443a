"""What certify says of any feasible pair is true of it, and of the same pair written otherwise."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from nmfref import certify
from support.certify import check_witness, solve


@st.composite
def triples(draw, entries):
    n, m, r = (draw(st.integers(1, 4)) for _ in range(3))
    return tuple(draw(arrays(float, shape, elements=entries)) for shape in ((n, m), (n, r), (r, m)))


@pytest.mark.filterwarnings("error")
@given(triples(st.floats(0, 1e300) | st.sampled_from([0.0, 1.0])))
@example(([[3e-163, 0], [0, 0]], [[1e145], [1e145]], [[0, 1]]))  # a guess underflows
@example(([[1 / 64, 0], [0, 0]], [[9e144], [9e144]], [[2e-309, 1]]))  # and one overflows
@example(  # descent meets blocks that are singular in floats
    (
        [[0, 1.7 * 10.0**41, 0], [1.7 * 10.0**17, 0, 1.7 * 10.0**41]],
        [[1, 0, 1.7 * 10.0**2], [1.7 * 10.0**-80, 0, 1.7 * 10.0**-148]],
        [[0, 1.7 * 10.0**-111, 1], [0, 17, 1.7 * 10.0**120], [1, 0, 1.7 * 10.0**-51]],
    )
)
def test_a_witness_is_lower_in_exact_arithmetic_at_any_scale(triple):
    triple = [np.array(matrix, dtype=float) for matrix in triple]
    found = certify(*triple)
    assert (found.witness is not None) == (found.verdict in ("not-stationary", "saddle"))
    if found.witness:
        check_witness(found, *triple)


@given(triples(st.integers(0, 3)), st.booleans(), st.integers(0, 2**32))
def test_scaling_permuting_and_transposing_change_nothing(triple, converge, seed):
    V, W, H = triple
    rng, r = np.random.default_rng(seed), len(H)
    if converge and V.any():
        _, W, H = solve(V, r, init="random", tol=1e-14, max_iter=500)
    order, scales, size = (
        rng.permutation(r),
        10 ** rng.uniform(-50, 50, r),
        10 ** rng.uniform(-99, 99),
    )
    first = certify(V, W, H)
    second = certify(size * V.T, size * (H.T * scales)[:, order], (W / scales).T[order])
    assert first.verdict == second.verdict
    assert first.kkt_residual == pytest.approx(second.kkt_residual, abs=1e-14)
