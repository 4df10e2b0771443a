"""The lemmas on the user's matrix, and the command."""

import pytest
from flint import ctx
from sympy import Rational

import nmfref
from nmfref.landscape.stationary.calculus import BITS
from nmfref.tools.claims import conclusions
from nmfref.tools.claims.conclusions import CONCLUSIONS, InstancePoints
from nmfref.tools.claims.enumeration import PointList, enumeration
from nmfref.tools.claims.ledger import runs
from nmfsym.proofs.instability import Spectrum

V = [[1, 2], [3, 4]]
LEMMAS = ["lemma-1", "lemma-2", "lemma-4", "theorem-2"]


def outcomes(result):
    return {c.id: "".join(found.outcome[0] for found in c.on_instance) for c in result.claims}


@pytest.mark.parametrize("rank", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_above_the_threshold_only_the_printed_lemma_1_fails(rank):
    result = nmfref.verify(matrix=V, rank=rank)
    assert outcomes(result) == {
        "lemma-4": "pp",
        "product-bound": "p",
        "lemma-1": "fpp",
        "lemma-2": "pp",
        "theorem-2": "ppp",
        "main-theorem": "pp",
        "lemma-3": "p",
    }
    assert "F = 30 " in result["lemma-1"].on_instance[0].detail
    assert (result.exit_status, result.instance.complete) == (0, True)
    assert str(result).startswith("On this matrix lemma-1 fails, as expected")
    assert len(str(result).splitlines()) <= 28


def test_below_the_threshold_the_failures_are_shown():
    result = nmfref.verify(LEMMAS, matrix=V, rank=1, simplex=3)
    assert outcomes(result) == {
        "lemma-1": "fff",
        "lemma-2": "ff",
        "lemma-4": "pp",
        "theorem-2": "ffp",
    }
    assert "0.1339312527 against 16.28125" in result["theorem-2"].on_instance[0].detail
    assert result["theorem-2"].as_printed == "holds"
    assert result.exit_status == 1
    assert "does not contradict" in str(result)


@pytest.mark.parametrize(
    ("C", "above", "status"), [(1, False, 1), (2, False, 0), ("2.001", True, 0)]
)
def test_the_threshold_of_the_scalar_example(C, above, status):
    result = nmfref.verify(LEMMAS, matrix=[[1]], rank=1, simplex=C)
    assert (result.instance.above_threshold, result.exit_status) == (above, status)


@pytest.mark.parametrize("matrix", [[[0, 0], [1, 2]], [[0]]])
def test_with_a_zero_row_lemma_1_holds_as_printed(matrix):
    result = nmfref.verify(LEMMAS, matrix=matrix, rank=1)
    assert (outcomes(result)["lemma-1"], result.exit_status) == ("ppp", 0)
    assert str(result).startswith("On this matrix, everything holds.")


def test_the_spectrum_of_a_long_point_is_tried_in_balls_first():
    def result(matrix):
        listed = nmfref.kkt(matrix, 1, simplex=99)
        instance = InstancePoints(
            listed._problem, PointList((), False), enumeration(listed, listed._problem.C)
        )
        found = next(conclusions.results_of("main-theorem", instance, whole=False))
        return found.outcome, found.rigor

    with ctx.workprec(BITS):
        assert result(V) == ("passed", "exact")
        assert result([[1, 2], [3, 4 + Rational(1, 10**300)]]) == ("passed", "interval")


def test_lemma_3_on_a_matrix_needs_no_list(cli):
    outcome = cli("verify", "lemma-3", "--matrix", "4 1 0; 1 5 1; 0 2 3", "--rank", 2, "--json")
    [found] = outcome.json["claims"][0]["on_instance"]
    assert (outcome.status, found["outcome"], found["scope"]) == (0, "passed", "this instance")
    assert outcome.json["instance"]["complete"] is None


def test_running_out_of_time_exits_3(cli):
    outcome = cli(
        "verify", "lemma-1", "theorem-2", "--matrix", "1 2; 3 4", "--rank", 2, "--timeout", 1e-9
    )
    assert outcome.status == 3
    assert "INCOMPLETE" in outcome.out
    assert "  holds " not in outcome.out


@pytest.mark.parametrize(("count", "holds"), [(0, False), (None, None)])
def test_the_ledgers_instability_check_can_fail(monkeypatch, count, holds):
    monkeypatch.setattr(runs, "INSTANCES", runs.INSTANCES[:1])
    monkeypatch.setattr("nmfsym.statements.points.spectrum", lambda _: Spectrum(count, True))
    assert runs.instability.run().holds is holds


def test_a_failure_above_the_threshold_is_called_our_fault(monkeypatch):
    never = nmfref.lemma(at="kkt", simplex=True)(lambda p: p.C < 1)
    monkeypatch.setitem(CONCLUSIONS, "lemma-4", [conclusions.Conclusion(never)])
    result = nmfref.verify("lemma-4", matrix=[[1]], rank=1)
    assert result.exit_status == 1
    assert "although we have a proof" in str(result)


def test_the_command_gives_json(cli):
    outcome = cli("verify", "lemma-1", "--matrix", "1", "--rank", 1, "--json")
    (claim,) = outcome.json["claims"]
    assert (outcome.status, claim["id"], claim["as_printed"]) == (0, "lemma-1", "false")
    assert (claim["rigor"], outcome.json["instance"]["C"]["exact"]) == ("exact", "4")


def test_the_command_shows_detail(cli):
    outcome = cli("verify", "lemma-1", "--verbose")
    assert outcome.status == 0
    assert all(text in outcome.out for text in ("WH ≠ 0", "none has F = 1", "Cauchy–Schwarz"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Lemma1"], "did you mean lemma-1?"),
        (["--rank", 1], "needs a matrix"),
        (["--simplex", 3], "needs a matrix"),
        (["--matrix", "1"], "needs a rank"),
        (["--matrix", "1", "--rank", 0], "at least 1"),
        (["--matrix", "1 -2", "--rank", 1], "row 1, column 2"),
        (["--matrix", "1", "--rank", 1, "--simplex", 0], "above 0"),
        (["--matrix", "1", "--rank", 1, "--timeout", 0], "timeout"),
        (["--matrix", "1 2; 3 4", "--rank", 9], "too large"),
        (["gradient", "--matrix", "1", "--rank", 1], "no test on a matrix"),
    ],
)
def test_bad_input(cli, arguments, message):
    outcome = cli("verify", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_matrix_in_the_place_of_the_claims():
    with pytest.raises(nmfref.InputError, match="matrix=V"):
        nmfref.verify(V)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("matrix", "rank"),
    [([[1, 0], [0, 1]], 2), ([[1, 1], [1, 1]], 2), ([[5, 1, 2], [1, 4, 1], [3, 1, 6]], 1)],
)
def test_the_lemmas_on_matrices_that_are_not_generic_or_not_small(matrix, rank):
    assert nmfref.verify(matrix=matrix, rank=rank).passed
