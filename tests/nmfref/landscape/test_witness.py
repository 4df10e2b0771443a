"""A witness is handed back only with a proved gain, in the user's units."""

from fractions import Fraction

import numpy as np
import pytest

from nmfref.landscape.descent import witness
from nmfref.landscape.descent.witness import WitnessSearch
from nmfref.landscape.frame import balance
from nmfref.landscape.proofs.prover import Prover
from nmfref.tools.certify.inputs import read_inputs
from support.certify import exact_F

V, W, H = [[4, 1], [1, 3]], [[1], [0.25]], [[1, 1]]
PROOFS = pytest.mark.parametrize(("prove", "proof"), [(None, "checker"), (False, "floats")])


def search(*given, prove=None, **objective):
    inputs = read_inputs(*given, **objective)
    return WitnessSearch(Prover(inputs, prove), *balance(inputs))


@PROOFS
def test_a_witness_states_its_own_error_and_a_gain_just_below_the_true_one(prove, proof):
    ours = search(V, W, H, prove=prove)
    found = ours.witness_from(ours.given)
    F = exact_F(V, found.W, found.H)
    assert (found.rigor, found.objective_value) == ("interval", pytest.approx(float(F)))
    assert found.relative_error == pytest.approx((F / 27) ** 0.5) and found._proof == proof
    assert found.decrease / ((exact_F(V, W, H) - F) / 27) == pytest.approx(1 - 1e-6, abs=1e-9)
    assert float(F) == pytest.approx(np.linalg.svd(V)[1][1] ** 2, rel=1e-3)


@PROOFS
def test_no_witness_against_a_global_minimum(prove, proof):
    ours = search([[2, 1], [1, 2]], [[1], [1]], [[1.5, 1.5]], prove=prove)
    assert ours.witness_from(ours.given.at(1.1 * ours.given.x)) is None
    assert ("witness" in ours.prover.rejections) == (proof == "checker")


def test_a_gain_that_the_gram_forms_cannot_prove_is_proved_entry_by_entry(monkeypatch):
    """The components trade places, and the fit improves by 1e-14."""
    given = [[2 + 1e-7] * 2] * 2, [[1.5, 0.5]] * 2, np.ones((2, 2))
    ours = search(*given)
    lower = ours.given.at(ours.given.x[:, ::-1] * (1 + 2.5e-8))
    gain = (
        (exact_F(*given) - exact_F(given[0], *ours.user_factors(lower)))
        / Fraction(2 + 1e-7) ** 2
        / 4
    )
    assert 0.9 * gain < ours.decrease(lower) <= gain
    monkeypatch.setattr(witness, "MAX_ENTRYWISE", 3)
    assert ours.decrease(lower) < 0


def test_another_objective_is_never_judged_by_f():
    """From 1 to 2, F falls by 3 and the penalty rises by 10."""
    ours = search([[3]], [[1]], [[1]], l1_W=10, l1_H=10)
    assert ours.decrease(ours.given.at(ours.given.x * [[2], [1]])) < 0


@PROOFS
@pytest.mark.parametrize(("entry", "kind"), [("1/3", Fraction), ("0.5", float), (0.1, float)])
def test_a_fixed_factor_is_exactly_the_inputs(entry, kind, prove, proof):
    ours = search(V, W, [[entry, 1]], fixed="H", prove=prove)
    kept = ours.witness_from(ours.given).H[0, 0]
    assert kept == Fraction(entry) and isinstance(kept, kind)


@np.errstate(over="raise")
def test_a_pair_that_overflows_on_the_way_out_is_not_given():
    ours = search([[1e200]], [[1e100]], [[1e100]])
    assert ours.user_factors(ours.given.at(1e300 * ours.given.x)) is None
