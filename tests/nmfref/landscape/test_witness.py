"""A witness is handed back only with a proved gain, in the user's units."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from nmfref.landscape.descent import witness
from nmfref.landscape.descent.witness import Challenger
from nmfref.landscape.frame import balance
from nmfref.landscape.objective import rounding
from nmfref.tools.certify.inputs import read_inputs
from support.certify import exact_F

V, W, H = [[4, 1], [1, 3]], [[1], [0.25]], [[1, 1]]


def challenger(*given, underflow=0.0, **objective):
    inputs = read_inputs(*given, **objective)
    return Challenger(*balance(inputs), underflow, inputs)


def test_a_witness_states_its_own_error_and_a_gain_just_below_the_true_one():
    ours = challenger(V, W, H)
    found = ours.witness_from(ours.given)
    F = exact_F(V, found.W, found.H)
    assert (found.rigor, found.objective_value) == ("interval", pytest.approx(float(F)))
    assert found.relative_error == pytest.approx((F / 27) ** 0.5)
    assert found.decrease / ((exact_F(V, W, H) - F) / 27) == pytest.approx(1 - 1e-6, abs=1e-9)
    assert float(F) == pytest.approx(np.linalg.svd(V)[1][1] ** 2)


@pytest.mark.parametrize("best", [0, 1, 2])
def test_the_largest_proved_gain_is_taken_wherever_it_is_on_the_path(best, monkeypatch):
    gains = iter(np.roll([0.3, 0.1, 0.2], best))
    monkeypatch.setattr(Challenger, "decrease", lambda self, point: next(gains))
    ours = challenger(V, W, H)
    assert ours.witness_from(ours.given).decrease == pytest.approx(0.3, rel=2e-6)


def test_no_gain_and_no_finite_pair_make_no_witness(monkeypatch):
    ours = challenger(V, W, H)
    for pair in (np.array([1, np.inf]), np.ones(2)), (np.ones(2), np.array([1, np.inf])):
        with monkeypatch.context() as patch:
            patch.setattr(Challenger, "leave", lambda self, point, pair=pair: pair)
            assert ours.witness_from(ours.given) is None
    monkeypatch.setattr(Challenger, "decrease", lambda self, point: 0.0)
    assert ours.witness_from(ours.given) is None


@pytest.mark.parametrize(
    ("scale", "own", "lost"), [(1, 1e-30, 1e-30), (2.0**-700, 1e-100, 2.0**-300)]
)
def test_the_bound_allows_for_underflow_on_the_way_in_and_out(scale, own, lost, monkeypatch):
    ours, told = challenger([[scale]], [[scale]], [[1]], underflow=own), []
    ours = replace(ours, frame=replace(ours.frame, exponents=np.log2([scale]).astype(int)))
    monkeypatch.setattr(rounding, "proved_decrease", lambda *given: told.append(given[2]) or 0.0)
    ours.decrease(ours.given)
    assert told == [lost, lost]


def test_a_gain_that_the_gram_forms_cannot_prove_is_proved_entry_by_entry(monkeypatch):
    """The components trade places, and the fit improves by 1e-14."""
    given = [[2 + 1e-7] * 2] * 2, [[1.5, 0.5]] * 2, np.ones((2, 2))
    ours = challenger(*given)
    lower = ours.given.at(ours.given.x[:, ::-1] * (1 + 2.5e-8))
    gain = (exact_F(*given) - exact_F(given[0], *ours.leave(lower))) / Fraction(2 + 1e-7) ** 2 / 4
    monkeypatch.setattr(witness, "MAX_ENTRYWISE", 4)
    assert 0.9 * gain < ours.decrease(lower) <= gain
    monkeypatch.setattr(witness, "MAX_ENTRYWISE", 3)
    assert ours.decrease(lower) < 0


def test_another_objective_is_never_judged_by_f():
    """From 1 to 2, F falls by 3 and the penalty rises by 10."""
    ours = challenger([[3]], [[1]], [[1]], l1_W=10, l1_H=10)
    assert ours.decrease(ours.given.at(ours.given.x * [[2], [1]])) < 0


@pytest.mark.parametrize("fixed", ["W", "H"])
def test_a_fixed_factor_is_the_inputs_own(fixed):
    ours = challenger(V, W, H, fixed=fixed)
    doubled = ours.given.at(2 * ours.given.x)
    for name, found, given in zip("WH", ours.leave(doubled), (W, H), strict=True):
        assert found == pytest.approx(np.multiply(given, 1 if name == fixed else 2))
    assert Challenger(ours.frame, ours.given, 0.0).leave(doubled)[0] == pytest.approx(
        np.multiply(W, 2)
    )


@np.errstate(over="raise")
def test_an_overflow_on_the_way_out_is_quiet():
    ours = challenger([[1e200]], [[1e100]], [[1e100]])
    assert np.isinf(ours.leave(ours.given.at(1e300 * ours.given.x))).all()
