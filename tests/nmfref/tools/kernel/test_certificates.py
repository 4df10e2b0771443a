"""Coq's checkers accept true certificates, and refuse each changed one."""

import json
import os
import shutil
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from flint import fmpq
from scipy.linalg import block_diag

import nmfref
from nmfref.checkers.arrays import rationals, stacked
from nmfref.checkers.minimum import MinimumCertificate
from nmfref.tools.kernel import certificates, cholesky, lower_bound, minimum, pins, witness
from nmfref.tools.kernel.integers import MAX_BITS, decimal_bound
from nmfref.tools.kernel.result import Kernel
from nmfref.tools.kernel.theorem import Input, NotCovered
from nmfref.workers import coq

V = np.array([[4.0, 1, 0], [1, 5, 1], [0, 2, 3], [3, 0, 0.5]])
SADDLE = [[2, 0], [0, 1]], [[0], [1]], [[0, 1]]


def fitted(V, r):
    """By alternating exact updates of each column and row."""
    rng = np.random.default_rng(0)
    W, H = rng.random((len(V), r)), rng.random((r, V.shape[1]))
    for _ in range(500):
        for k in range(r):
            W[:, k] = np.maximum(0, W[:, k] + (V - W @ H) @ H[k] / (H[k] @ H[k]))
            H[k] = np.maximum(0, H[k] + W[:, k] @ (V - W @ H) / (W[:, k] @ W[:, k]))
    return W, H


@pytest.fixture(scope="module")
def case():
    W, H = fitted(V, 2)
    return Input(rationals(V), stacked(W, H)), nmfref.certify(V, W, H)


@pytest.fixture(scope="module")
def compiled():
    with coq.open_coq() as kernel:
        kernel.build(["Compute/Witness", "Compute/Bound", "Compute/Minimum"])
        kernel.keep_compiled()
        yield kernel.folder


def refused(given, **claims):
    found = certificates.check(given, claims)
    return {claim for claim, why in found.not_covered.items() if why == certificates.REFUSED}


def on_bound(given, found, **changes):
    numbers = {"bound": found.lower_bound, "gap": found.optimality_gap} | changes
    return partial(lower_bound.theorem, given, found._bound.certificate, **numbers)


def on_minimum(given, found, distance=None, **changes):
    certificate = replace(found._proofs.minimum, **changes)
    return partial(minimum.theorem, given, certificate, distance or found.refined.distance)


@pytest.mark.parametrize("value", [0.0, 0.1, 1.0, 15.530613108388506, 3e-308, 1.7e308])
def test_a_decimal_is_the_float_that_is_reported_and_no_tighter(value):
    below, above = decimal_bound(value, is_upper=False), decimal_bound(value, is_upper=True)
    assert below <= Decimal(value) <= above
    assert float(below) == value == float(above)


def test_a_denominator_past_the_limit_is_not_sent():
    x = rationals([[Fraction(1, 2**MAX_BITS)], [1]])
    given = Input(rationals([[1]]), x)
    found = certificates.check(given, {"witness": partial(witness.theorem, given, x)})
    assert (found.status, found.outcome, found.covers) == ("not-run", "undecided", ())


def test_what_would_take_too_long_is_known_from_its_size():
    ones, free = partial(np.full, fill_value=fmpq(1)), np.ones((1100, 12), dtype=bool)
    held = np.zeros_like(free)
    held[-1], free[-1] = True, False
    x = ones(free.shape)
    certificate = MinimumCertificate(x, free, held, x, fmpq(0), fmpq(1), False, 128)
    with pytest.raises(NotCovered, match=r"about \d+ minutes"):
        minimum.theorem(Input(ones((1000, 100)), x), certificate, 0.0)


def test_a_changed_term_fails_before_coq_is_run(case, monkeypatch):
    changed = pins.in_sources()
    terms = changed["Certificates.Terms"]
    terms[:] = [sentence.replace("F s V z <= F s V y", "True") for sentence in terms]
    monkeypatch.setattr(pins, "in_sources", lambda: changed)
    found = certificates.check(case[0], {"local_minimum": on_minimum(*case)})
    assert (found.status, "+ Definition local_minimum" in found.detail) == ("failed", True)


@pytest.mark.parametrize("status", ["failed", "not-run"])
def test_only_a_refusal_withdraws_the_claims(monkeypatch, tmp_path, status):
    monkeypatch.setattr(coq, "require_coq", lambda: None)
    answer = Kernel(status, detail="a reason")
    monkeypatch.setattr(certificates, "_proved", lambda _, asked, __: dict.fromkeys(asked, answer))
    found, stands = nmfref.certify(*SADDLE, kernel=True), status == "not-run"
    assert (found.verdict, found.kernel.status) == ("saddle" if stands else "undecided", status)
    assert (found.lower_bound is not None, found.kernel.covers) == (stands, ())
    assert "Coq did not prove the witness: a reason." in str(found)
    assert "Coq has proved" not in str(found)
    nmfref.certify(*SADDLE).save(tmp_path)
    assert nmfref.recheck(*SADDLE, tmp_path, kernel=True).exit_status == (3 if stands else 1)
    other = nmfref.recheck([[0, 0], [0, 1]], *SADDLE[1:], tmp_path, kernel=True)
    assert (other.exit_status, "already rejected" in str(other)) == (1, True)


def test_what_the_kernel_cannot_take(monkeypatch):
    monkeypatch.setattr(coq, "require_coq", lambda: None)
    assert nmfref.certify([[2]], [[-2]], [[1]], kernel=True).kernel.status == "none"
    with pytest.raises(nmfref.InputError, match="400,000 entries"):
        nmfref.certify(np.ones((700, 700)), np.ones((700, 1)), np.ones((1, 700)), kernel=True)
    with pytest.raises(nmfref.InputError, match="only F"):
        nmfref.certify([[2]], [[1]], [[1]], kernel=True, loss="kl")


@pytest.mark.coq
@pytest.mark.usefixtures("compiled")
class TestWithCoq:
    def test_certify_and_recheck_prove_the_numbers_that_are_reported(self, cli, tmp_path):
        files = [str(tmp_path / f"{name}.npy") for name in "VWH"]
        for file, matrix in zip(files, (V, *fitted(V, 2)), strict=True):
            np.save(file, matrix)
        text = cli("certify", *files, "--kernel", "--out", str(tmp_path / "out")).out
        stored = json.loads((tmp_path / "out" / "certificate.json").read_text("utf-8"))
        again = cli("recheck", *files, str(tmp_path / "out"), "--kernel", "--json")
        assert (again.status, again.json["kernel"]) == (0, stored["kernel"])
        assert stored["kernel"]["covers"] == ["lower_bound", "local_minimum"]
        said = " ".join(stored["kernel"]["statements"])
        assert " ".join(said.split()) in " ".join(text.split())
        numbers = [float(word.rstrip(".")) for word in said.split() if word[0].isdigit()]
        reported = stored["lower_bound"], stored["optimality_gap"], stored["refined"]["distance"]
        assert numbers == list(reported)

    @pytest.mark.parametrize(
        "matrix", [V.T, V * 1e-70, np.pad(V, (0, 1))], ids=["wide", "tiny", "zero lines"]
    )
    def test_each_kind_of_matrix(self, matrix):
        W, H = fitted(matrix / matrix.max(), 2)
        found = nmfref.certify(matrix, W * matrix.max() * [1e9, 1], H / [[1e9], [1]], kernel=True)
        assert found.kernel.covers == ("lower_bound", "local_minimum")

    def test_zeros_whose_gradient_is_zero(self):
        matrix = block_diag([[2.0, 1], [1, 3]], [[4, 1], [1, 1]])
        one, two = (nmfref.certify(matrix, *fitted(matrix, r), kernel=True).kernel for r in (1, 2))
        assert one.covers == ("lower_bound", "local_minimum")
        assert "singular along a mixing" in two.not_covered["local_minimum"]

    def test_an_exact_minimum_is_at_distance_0(self):
        found = nmfref.certify([[2, 0], [0, 1]], [[2], [0]], [[1, 0]], digits=20, kernel=True)
        assert found.kernel.statements[1].endswith("distance s z x <= 0.")

    def test_an_exact_fit_has_no_gap(self):
        found = nmfref.certify([[2]], [[2]], [[1]], kernel=True)
        assert found.kernel.statements[0].endswith("F s V x - F s V y <= 0 * F s V x.")

    def test_components_that_mix_leave_the_bound(self):
        found = nmfref.certify(V + 5, *fitted(V + 5, 2), kernel=True)
        assert (found.local_minimum, found.kernel.covers) == (True, ("lower_bound",))
        assert "Coq did not prove the local minimum: its components can mix" in str(found)

    def test_a_saddle_has_a_witness(self):
        found = nmfref.certify(*SADDLE, kernel=True)
        assert (found.verdict, found.kernel.covers) == ("saddle", ("witness", "lower_bound"))

    def test_a_witness_must_be_feasible_and_strictly_better(self):
        given = Input(rationals([[2]]), stacked([[1]], [[1]]))
        pairs = {
            "better": (1, 1 + Fraction(1, 10**5000)),
            "the same F": (Fraction(1, 2), 2),
            "infeasible": (-1, -2),
        }
        claims = {
            name: partial(witness.theorem, given, stacked([[w]], [[h]]))
            for name, (w, h) in pairs.items()
        }
        found = certificates.check(given, claims)
        assert (found.status, found.covers) == ("failed", ("better",))

    def test_a_changed_matrix_is_refused(self, case):
        given, found = case
        fit = given.x[:4] @ given.x[4:].T
        closer = Input(given.V + (fit - given.V) / 10**6, given.x)
        claims = {"bound": on_bound(closer, found), "minimum": on_minimum(closer, found)}
        assert refused(closer, **claims) == set(claims)

    def test_a_changed_number_is_refused(self, case):
        given, found = case
        stored = found._proofs.minimum
        claims = {
            "bound": on_bound(*case, bound=found.lower_bound * (1 + 1e-9)),
            "distance": on_minimum(*case, distance=found.refined.distance * 0.999),
            "small radius": on_minimum(*case, radius=stored.radius / 10**6),
            "large radius": on_minimum(*case, radius=fmpq(1, 1000)),
        }
        assert refused(given, **claims) == set(claims)

    def test_a_worse_input_has_neither_the_gap_nor_the_distance(self, case):
        given, found = case
        worse = Input(given.V, given.x * fmpq(1001, 1000))
        claims = {"gap": on_bound(worse, found), "distance": on_minimum(worse, found)}
        assert refused(worse, **claims) == set(claims)

    def test_a_negative_multiplier_is_refused(self, case):
        """With Λ = −V, the bound would be ‖V‖²."""
        given, found = case
        zero = rationals(np.zeros((1, 3)))
        certificate = replace(found._bound.certificate, multipliers=-given.V, B=zero, L=zero)
        assert refused(given, bound=partial(lower_bound.theorem, given, certificate, 60.0, 1.0))

    def test_hints_that_are_too_coarse_withdraw_nothing(self, case, monkeypatch):
        monkeypatch.setattr(cholesky, "BITS", 3)
        found = certificates.check(case[0], {"local_minimum": on_minimum(*case)})
        assert (found.status, found.detail) == ("not-run", certificates.TOO_COARSE)


@pytest.mark.coq
def test_no_saddle_of_kkt_gets_a_certificate(compiled, monkeypatch):
    """Where the Hessian has no factor we give that of a shifted one, so that Coq is asked."""
    factor = cholesky.Hessian.factor

    def any_factor(hessian, shift):
        try:
            return factor(hessian, shift)
        except np.linalg.LinAlgError:
            return factor(hessian, -100.0)

    monkeypatch.setattr(cholesky.Hessian, "factor", any_factor)
    problems = [(np.diag([9, 4, 1]), 1), ([[2, 1], [1, 2]], 2)]
    families = [(M, family) for M, r in problems for family in nmfref.kkt(M, r).families]
    saddles = [(M, family) for M, family in families if not family.second_order]
    (best,) = ((M, family) for M, family in families[:4] if family.global_minimum)
    modules = [module for point in (*saddles, best) for module in attempts(*point)]
    script = "\n".join(f"Module M{k}.\n{text}\nEnd M{k}." for k, text in enumerate(modules))
    said = coq.Coq(compiled).ask(
        f"From NMF Require Compute.Minimum.\n{script}",
        {str(k): f"Eval vm_compute in M{k}.answer." for k in range(len(modules))},
    )
    answers = ["= true" in text for text in said.values()]
    assert (len(saddles), any(answers[:-2]), answers[-1]) == (8, False, True)


def attempts(matrix, family):
    """Certificates for an exactly stationary sample, with its support free or with every entry."""
    x = stacked(*(np.frompyfunc(str, 1, 1)(np.array(M)) for M in (family.W, family.H)))
    n, held = len(matrix), np.zeros(x.shape, dtype=bool)
    held[n + x[n:].argmax(axis=0), range(x.shape[1])] = True
    given, units = Input(rationals(matrix), x), rationals(np.ones(x.shape))
    for free in (x != 0) & ~held, ~held:
        found = MinimumCertificate(x, free, held, units, fmpq(0), fmpq(1, 10**6), False, 128)
        theorem = minimum.theorem(given, found, 0.0)
        answer = f"Definition answer := Minimum.accepts s D A E X {theorem.arguments}."
        yield "\n".join([given.source(), theorem.data, answer])


@pytest.mark.coq
def test_the_checkers_are_compiled_once_and_again_if_their_files_are_spoiled(
    compiled, monkeypatch, tmp_path
):
    given, names, compile_ = ([[2, 1], [1, 2]], [[1], [0]], [[2, 1]]), [], coq.Coq._compile
    shutil.copytree(os.environ["XDG_CACHE_HOME"], tmp_path, dirs_exist_ok=True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(coq.Coq, "_compile", lambda *a: names.append(a[1]) or compile_(*a))
    assert nmfref.certify(*given, kernel=True).kernel.status == "checked"
    assert set(names) == {"Input", "Questions"} and not list(tmp_path.rglob("Input*"))
    next(tmp_path.rglob("Compute/Bound.vo")).write_bytes(b"spoiled")
    assert nmfref.certify(*given, kernel=True).kernel.status == "checked"
    assert "Compute/Bound" in names
