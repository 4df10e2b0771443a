"""What `read_inputs` takes from a model, from a stand-in with scikit-learn's attributes."""

import numpy as np
import pytest

from nmfref import InputError
from nmfref.tools.certify.inputs import Inputs, read_inputs
from nmfref.tools.certify.objective import Terms

V, W = [[1, 2, 3], [4, 5, 6]], [[1], [2]]


class Model:
    fit = get_params = None
    beta_loss, alpha_W, alpha_H, l1_ratio, components_ = 1, 1, "same", 1, np.array([[7, 8, 9]])

    def transform(self, V):
        return np.sum(V, axis=1, keepdims=True)


def test_a_model_gives_h_and_the_objective_and_w_only_if_there_is_none():
    beside, alone = read_inputs(V, W, Model()), read_inputs(V, Model())
    assert (np.array(beside.W).tolist(), beside.notes) == (W, ())
    assert np.array(alone.W).tolist() == [[6], [15]] and "transform" in alone.notes[0]
    assert Inputs(alone.V, alone.W, alone.H).notes == ()
    for inputs in beside, alone:
        terms = Terms.of(inputs.objective)
        assert np.array(inputs.H).tolist() == [[7, 8, 9]]
        assert (terms.loss, terms.l1_W, terms.l1_H) == ("kl", 3, 2)


def test_without_a_model_h_is_needed():
    words = "certify needs V, W and H, or a fitted model in the place of H or of both"
    with pytest.raises(InputError, match=f"^{words}$"):
        read_inputs(V, W)


def test_a_missing_cell_is_a_gap_in_the_objective():
    inputs = read_inputs([[1, np.nan]], [[1]], [[1, 1]], "ignore")
    assert inputs.objective.gaps.tolist() == [[False, True]]
