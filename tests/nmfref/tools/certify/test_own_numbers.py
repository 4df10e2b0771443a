"""Inputs on which a rescaled float copy of the problem would say something false."""

import json
import pickle
import platform
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

from nmfref import InputError, certify, read_matrix
from support.certify import minimum
from support.oracle import Oracle, check_certificate

pytestmark = pytest.mark.filterwarnings("error")


def judged(*texts, **options):
    """The certificate, after every claim in it was held against the oracle."""
    given = [[row.split() for row in text.split(";")] for text in texts]
    if "weights" in options:
        options["weights"] = [row.split() for row in options["weights"].split(";")]
    check_certificate(found := certify(*given, **options), *given, **options)
    return found


def test_a_penalty_is_exact(cli):
    done = cli("certify", 1, "10/11", 1, "--fixed", "H", "--l2-W", 0.1, "--digits", 40, "--json")
    assert done.json["refined"]["W"] == [["0." + "90" * 19 + "91"]]
    for tenth in Fraction(1, 10), Decimal("0.1"), 0.1:
        W = judged("1", "10/11", "1", fixed="H", l2_W=tenth, digits=40).refined.W[0, 0]
        assert abs(Fraction(W) - 1 / (1 + Fraction(tenth))) < 1e-40


@pytest.mark.parametrize("text", ["abc", "-1e-400", "1e-400", "nan", "1e400"])
def test_a_penalty_that_is_no_usable_number_is_refused(text, cli):
    done = cli("certify", 1, 1, 1, f"--l1-W={text}")
    assert done.status == 2 and "l1" in done.err


def test_a_second_factorization_has_the_same_product_in_every_entry():
    W = np.array([[0, 1e-3, 0], [1e-13, 1e-7, 1e-3]])
    H = np.array([[0, 1e-22], [1, 1e-13], [1, 1e-23]])
    check_certificate(found := certify(W @ H, W, H), W @ H, W, H)
    assert found.locally_unique is False and found.uniqueness.W is not None


@pytest.mark.parametrize("prove", [None, False])
def test_a_witness_keeps_the_fixed_factor_exactly(prove, tmp_path):
    found = judged("5 1; 5e-9 1e-9", "330/37; 0", "1/30 1/5", fixed="H", prove=prove)
    found.save(tmp_path)
    assert found.verdict == "not-stationary" and (tmp_path / "H.csv").read_text() == "1/30,0.2\n"


@pytest.mark.parametrize("prove", [None, False])
@pytest.mark.parametrize(("v", "w"), [("1e-150", "1e100"), ("1e-40", "1e40")])
def test_a_witness_stays_off_the_pole_under_a_v_that_the_frame_loses(v, w, prove):
    found = judged(v, w, w, loss="kl", prove=prove)
    assert found.verdict == "not-stationary" and found.witness.objective_value > 0


@pytest.mark.parametrize("prove", [None, False])
def test_a_tiny_entry_with_a_great_weight_is_no_tail(prove):
    found = judged("1e-60; 1e60", "1e-60; 1e60", "1", loss="kl", weights="1e75; 1e-75", prove=prove)
    assert found.verdict == "second-order"


def test_cancellation_leaves_no_objective_below_zero():
    rng = np.random.default_rng(0)
    for W, H in zip(rng.random((30, 2, 2)), rng.random((30, 2, 3)), strict=True):
        assert 0 <= certify(W @ H, W, H, loss="kl", prove=False).objective_value < 1e-14


def test_a_slight_penalty_still_moves_the_minimum():
    found = judged("1; 1", "1; 1", "1", weights="1e150; 0", fixed="H", l2_W=Fraction("1e-200"))
    assert found.refined.W.tolist() == [[1], [0]] and 1 < found.refined.distance < 1.001


def test_subnormal_weights_keep_their_digits():
    found = judged("1 5", "4", "1 1", weights="1.1e-320 3.3e-320", fixed="H")
    assert found.global_minimum and found.refined.W.tolist() == [[4]]


def test_so_does_a_subnormal_factor():
    found = judged("1.1e-20 3.3e-20", "1e300", "1.1e-320 3.3e-320", loss="kl")
    assert found.verdict == "second-order" and found.kkt_residual < 1e-15


@pytest.mark.parametrize("tiny", ["1e-401", "0." + "0" * 400 + "1", "1/" + "9" * 401])
def test_a_weight_that_no_float_holds_is_refused_however_it_is_typed(tiny):
    for weights in read_matrix(f"1 {tiny}"), [[1, tiny]]:
        with pytest.raises(InputError, match="span more than floats can hold"):
            certify([[1, 5]], [[4]], [[1, 1]], weights=weights)


@pytest.mark.parametrize("penalties", [{}, {"l1_W": 1, "l1_H": 1}])
def test_weights_at_the_top_of_the_range(penalties):
    heavy = "1e308 1e308; 1e308 1e308"
    found = judged("1 2; 3 4", "1; 2", "1 2", loss="itakura-saito", weights=heavy, **penalties)
    assert found.verdict == "not-stationary"
    assert found.objective_value == pytest.approx(1e308 * (1.5 - np.log(1.5) - 1))


def test_weights_at_the_bottom_of_the_range():
    assert judged("1 2; 3 4", "1; 2", "1 2", weights="5e-324 0; 0 0").verdict == "second-order"


@pytest.mark.parametrize(
    "given", [("1e-300 20; 40 5", "1; 2", "14 8"), ("3 1; 1 2", "1e-180; 1", "1 1")]
)
def test_tails_under_kl_get_a_verdict(given):
    found = judged(*given, loss="kl")
    assert (found.verdict, found.rigor) == ("not-stationary", "interval")
    assert found.witness.objective_value < min(28, found.objective_value)


@pytest.mark.parametrize("form", [np.array, csr_array])
def test_an_exact_fit_of_gaussian_peaks_passes_under_kl(form):
    W = np.array([[1, 0.5], [2, 3], [0.1, 1]])
    H = np.exp(-((np.arange(80.0) - [[20], [30]]) ** 2) / 2)
    assert 0 < (W @ H)[W @ H > 0].min() < 1e-300
    assert certify(form(W @ H), W, H, loss="kl").verdict == "second-order"
    assert certify(form(W @ H), W[::-1], H, loss="kl").verdict == "not-stationary"


def test_the_svd_bound_of_a_sparse_matrix_is_not_above_the_error():
    V, W, H = csr_array([[7, 6, 8], [7, 6, 8], [14, 12, 16]]), [[1], [1], [2]], [[7, 6, 8]]
    found = certify(V, W, H, prove=False)
    assert found.svd_bound <= found.relative_error < 1e-15


def test_no_untested_cause_is_given_for_a_missing_proof(monkeypatch):
    text = " ".join(
        certify([[2, 2 + 1e-9]], [[1.0, 1]], [[1, 1], [1, 1 + 1e-9]], fixed="H").reasons
    )
    assert "floats cannot tell" in text and "singular" not in text and "scalings" not in text
    monkeypatch.setattr("nmfref.landscape.curvature.schur.MAX_SIDE", 1)
    text = " ".join(certify(*minimum(), digits=20).reasons)
    assert "too large" in text and "degenerate" not in text


@pytest.mark.parametrize("name", ["", "x" * 300, "a/" + "x" * 300])
@pytest.mark.parametrize("command", [("certify", 1, 1, 1), ("factor", 1, "--rank", 1)])
def test_a_folder_that_cannot_be_one_is_refused(command, name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli(*command, "--out", name).status == 2 and not list(tmp_path.iterdir())


def test_a_certificate_can_be_pickled():
    found = certify(*minimum())
    assert pickle.loads(pickle.dumps(found)).to_json() == found.to_json()


def test_the_oracle_rejects_a_false_claim():
    given = [[2, 1], [1, 2]], [[1], [0]], [[2, 1]]
    assert Oracle(*given).value(Oracle(*given).x) == 5
    with pytest.raises(AssertionError):
        check_certificate(certify(*given), [[2, 1], [0, 0]], *given[1:])


FLUSHED = """
import ctypes, json, numpy as np
from scipy.sparse import csr_array
tiny, single = np.array([[2], [5e-310]]), np.array([[2], [-1e-40]], np.float32)
negative, V, H = tiny * [[1], [-1]], np.diag([2.0, 1]), np.array([[1.0, 0]])
given = [negative, negative.tolist(), csr_array(negative), single, tiny]
libm, state = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 8)()
libm.fegetenv(state)
state[7] |= 0x8040  # MXCSR's flush-to-zero and denormals-are-zero, as -ffast-math sets them
libm.fesetenv(state)
assert not tiny[1, 0] > 0
import nmfref
given += [nmfref.read_matrix(f"2; {w}") for w in ("-5e-310", "-1e-400", "5e-310")]
found = [nmfref.certify(V, W, H) for W in given] + [nmfref.certify(V, V[:, :1] + 1, H, prove=False)]
print(json.dumps([[x.verdict, x.rigor, x.proved_by.get("witness")] for x in found]))
"""


@pytest.mark.skipif(
    (platform.machine(), platform.libc_ver()[0]) != ("x86_64", "glibc"), reason="it sets MXCSR"
)
def test_flush_to_zero_hides_no_entry_and_stops_the_proofs_in_floats():
    run = subprocess.run([sys.executable, "-c", FLUSHED], capture_output=True, text=True)
    infeasible, close = ["infeasible", "exact", None], ["second-order", "interval", None]
    off = ["not-stationary", "numerical", "checker"]
    expected = [*[infeasible] * 4, close, *[infeasible] * 2, close, off]
    assert json.loads(run.stdout or "0") == expected, run.stderr
