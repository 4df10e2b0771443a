"""The range in which floats may prove, and the choice between them and the checkers."""

import numpy as np
import pytest

from nmfref import certify
from nmfref.landscape.proofs import prover
from nmfref.landscape.proofs.prover import Prover, is_in_range
from nmfref.tools.certify.inputs import read_inputs
from support.certify import minimum

ONES = {"V": [[1, 1]], "W": [[1]], "H": [[1, 1]]}


@pytest.mark.parametrize(
    ("change", "inside"),
    [
        ({}, True),
        ({"V": [[0, 0]], "W": [[0]]}, True),
        ({"V": [["1e-400", 1e80]], "H": [[1e-80, 1e-300]]}, True),
        ({"V": [[1, 2e80]]}, False),
        ({"H": [[0, 9e-81]]}, False),
        ({"W": [["1e-400"]]}, False),
        ({"V": [[1e-80, 1]], "loss": "kl"}, True),
        ({"V": [[9e-81, 1]], "loss": "kl"}, False),
        ({"V": [["1e-400", 1]], "loss": "kl"}, False),
        ({"V": [[1e-50, 1e50]], "loss": "kl"}, False),
        ({"W": [[1e50]], "H": [[1e50, 1]], "loss": "kl"}, False),
        ({"weights": [[0, 1e80]]}, True),
        ({"weights": [[1, 9e-81]]}, False),
        ({"l1_W": 9e-81}, False),
        ({"l2_H": 2e80}, False),
    ],
)
def test_the_range(change, inside):
    assert is_in_range(read_inputs(**ONES | change)) is inside


def test_a_proof_from_the_zeros_needs_every_entry_in_range():
    inputs = read_inputs(**ONES | {"H": [[1, 1e-100]]})
    assert is_in_range(inputs) and not is_in_range(inputs, every_entry=True)


@pytest.mark.parametrize(
    ("prove", "scale", "choices"),
    [
        (None, 1, ["checker", "floats", "floats"]),
        (True, 1, ["checker", "checker", "floats"]),
        (False, 1, ["floats", "floats", "floats"]),
        (None, 1e-100, ["checker", "checker", None]),
        (False, 1e-100, ["checker", "checker", None]),
    ],
)
def test_the_choice(prove, scale, choices):
    ours = Prover(read_inputs(**ONES | {"W": [[scale]]}), prove)
    assert [ours.choose(seconds) for seconds in (0.5, 10, 1e4)] == choices


def test_the_report_says_which_kind_of_proof_it_used(monkeypatch):
    names = ["minimum", "lower_bound", "uniqueness"]
    exactly = certify(*minimum())
    assert exactly.proved_by == dict.fromkeys(names, "checker")
    assert "exact checkers: minimum, lower bound, uniqueness" in str(exactly)
    monkeypatch.setattr(prover, "QUICK", 0)
    in_floats = certify(*minimum())
    assert in_floats.to_json()["proved_by"] == dict.fromkeys(names, "floats")
    assert "floats with rounding bounds: minimum, lower bound, uniqueness" in str(in_floats)
    assert in_floats.lower_bound == pytest.approx(exactly.lower_bound, rel=1e-11)
    assert certify(*minimum(), prove=True).proved_by == exactly.proved_by


def test_nothing_is_proved_of_a_large_input_that_is_out_of_range(monkeypatch):
    monkeypatch.setattr(prover, "PATIENT", 0)
    found = certify(np.full((3, 2), 1e-100), np.ones((3, 1)), np.ones((1, 2)))
    assert (found.verdict, found.witness, found.lower_bound) == ("undecided", None, None)
    assert "outside the range" in found.reasons[0]
