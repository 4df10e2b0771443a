"""When a penalty is proved to make W = H = 0 a minimum."""

import numpy as np
import pytest

from nmfref.landscape import origin
from nmfref.landscape.frame import balance
from nmfref.landscape.objective.losses import LOSSES
from nmfref.landscape.objective.terms import Objective
from nmfref.landscape.proofs.prover import Prover
from nmfref.tools.certify.inputs import read_inputs


def proof(V, l2_W, l2_H, prove=None, **more):
    n, m = np.shape(V)
    inputs = read_inputs(V, np.zeros((n, 2)), np.zeros((2, m)), l2_W=l2_W, l2_H=l2_H, **more)
    found = origin.proof_of_global_minimum(Prover(inputs, prove), *balance(inputs))
    return found and found[0]


def test_any_l1_holds_the_origin_unless_the_loss_has_a_pole_or_a_factor_is_fixed():
    assert origin.is_local_minimum(Objective(l1=(0, 1e-9)))
    assert not origin.is_local_minimum(Objective(l2=(9, 9)))
    assert not origin.is_local_minimum(Objective(l1=(1, 1), loss=LOSSES["kl"]))
    assert not origin.is_local_minimum(Objective(l1=(1, 0), fixed=(False, True)))


@pytest.mark.parametrize(("prove", "kind"), [(None, "checker"), (False, "floats")])
@pytest.mark.parametrize(
    "V", [[[3]], [[1, 2]], [[4, 1], [2, 3], [0, 1]], [[5, 0], [0, 1]], [[1e-9, 0], [2e-9, 0]]]
)
def test_l2_must_outweigh_the_largest_singular_value(V, prove, kind):
    top = np.linalg.norm(V, 2)
    assert proof(V, top / 4, 4 * top * (1 + 1e-9), prove) == kind
    assert proof(V, top / 4, 4 * top * (1 - 1e-9), prove) is None


def test_it_takes_both_penalties_and_no_pole():
    assert proof([[0]], 1e-9, 1e-9)
    assert not proof([[0]], 1, 0) and not proof([[1]], 9, 9, loss="kl")


def test_floats_are_charged_for_their_rounding():
    """x has 3 rows and 2 columns, so a term passes through 3 + 16 + 32 roundings, and 18 more."""
    error = 8 * 69 * 2.0**-53
    assert proof([[2], [0]], 4, 1 + 1.03 * error, prove=False)
    assert not proof([[2], [0]], 4, 1 + 0.97 * error, prove=False)
    assert proof([[2], [0]], 4, 1 + 2.0**-52) and not proof([[2], [0]], 4, 1)
