"""The lemmas on the user's matrix, and the command."""

import sys
from dataclasses import replace

import pytest
from flint import ctx
from sympy import Matrix, Rational

import nmfref
from nmfref.landscape.stationary.calculus import BITS
from nmfref.tools import claims
from nmfref.tools.claims import conclusions
from nmfref.tools.claims.conclusions import CONCLUSIONS, InstancePoints
from nmfref.tools.claims.enumeration import PointList, enumeration
from nmfref.tools.claims.in_balls import EnclosedSample
from nmfref.tools.claims.ledger import runs
from nmfsym.deadline import OutOfTimeError, until
from nmfsym.proofs import constructions
from nmfsym.proofs.instability import Spectrum
from nmfsym.proofs.point import ExactPoint

V = [[1, 2], [3, 4]]
LEMMAS = ["lemma-1", "lemma-2", "lemma-4", "theorem-2"]


def outcomes(result):
    return {c.id: "".join(found.outcome[0] for found in c.on_instance) for c in result.claims}


def outcomes_on(instance, name):
    """One letter a conclusion: passed, failed or undecided."""
    return "".join(found.outcome[0] for found in CONCLUSIONS[name](instance))


@pytest.fixture(scope="module")
def instance():
    """[2 0; 0 1] at rank 1: a minimum, a saddle with c = 0, the origin, and a point with c > 0."""
    V = Matrix([[2, 0], [0, 1]])
    free, held = nmfref.kkt(V, 1), nmfref.kkt(V, 1, simplex=9)
    return InstancePoints((2, 2, 1), enumeration(V, free, 9), enumeration(V, held, 9), True)


def altered(listed, change):
    return replace(listed, samples=tuple(map(change, listed.samples)))


def with_verdicts(instance, **fields):
    simplex = altered(instance.simplex, lambda s: replace(s, verdict=replace(s.verdict, **fields)))
    return replace(instance, simplex=simplex)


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
    }
    assert "F = 30 " in result["lemma-1"].on_instance[0].detail
    assert (result.exit_status, result.instance.complete) == (0, True)
    assert str(result).endswith("The rest of what was tested holds.")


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
    assert str(result).endswith("Everything that was tested holds on this instance.")


def test_an_incomplete_list_is_never_a_pass(instance):
    no_simplex = replace(instance, simplex=PointList((), finished=False))
    assert [outcomes_on(no_simplex, name) for name in LEMMAS] == ["uup", "uu", "up", "uuu"]
    no_orthant = replace(instance, orthant=replace(instance.orthant, finished=False))
    assert [outcomes_on(no_orthant, name) for name in LEMMAS] == ["fuu", "pp", "pp", "upp"]


@pytest.mark.parametrize(("scope", "outcome"), [("family", "passed"), ("sample", "undecided")])
def test_no_saddle_is_ruled_out_by_a_sample_alone(instance, scope, outcome):
    listed = nmfref.kkt([[1]], 1, simplex=4)
    families = tuple(replace(family, verdict_for=scope) for family in listed.families)
    simplex = enumeration(Matrix([[1]]), replace(listed, families=families), 4)
    *_, carried = conclusions.theorem_2(replace(instance, simplex=simplex))
    assert (carried.outcome, carried.vacuous) == (outcome, scope == "family")


def test_the_spectrum_of_a_long_point_is_tried_in_balls_first(monkeypatch):
    def results(matrix):
        simplex = enumeration(Matrix(matrix), nmfref.kkt(matrix, 1, simplex=99), 99)
        return {(f.outcome, f.rigor) for f in conclusions.instability(simplex, True)}

    long = [[1, 2], [3, 4 + Rational(1, 10**300)]]
    with ctx.workprec(BITS):
        assert results(V) == {("passed", "exact")}
        assert results(long) == {("passed", "interval"), ("passed", "numerical")}
        for answer, outcome in (None, "passed"), (False, "failed"):
            for test in "is_unstable_iff_strict_saddle", "has_inverse_Z":
                monkeypatch.setattr(EnclosedSample, test, lambda _, answer=answer: answer)
            assert {found for found, _ in results(long)} == {outcome}


def test_running_out_of_time_exits_3(cli):
    outcome = cli(
        "verify", "lemma-1", "theorem-2", "--matrix", "1 2; 3 4", "--rank", 2, "--timeout", 1e-9
    )
    assert outcome.status == 3
    assert "INCOMPLETE" in outcome.out
    assert "  holds " not in outcome.out


def test_a_test_that_runs_out_of_time_is_undecided(instance, monkeypatch):
    def too_slow(_):
        raise OutOfTimeError

    monkeypatch.setattr(constructions, "lift", too_slow)
    assert outcomes_on(instance, "lemma-1") == "fpu"
    with until(0):
        assert outcomes_on(instance, "product-bound") == "u"


def test_no_conclusion_lets_the_deadline_escape():
    given = Matrix(V)  # its points are irrational, and their arithmetic looks at the clock
    lists = (enumeration(given, nmfref.kkt(V, 1, simplex=C), 14) for C in (None, 14))
    late = InstancePoints((2, 2, 1), *lists, True)
    with until(0):
        assert [outcomes_on(late, name) for name in LEMMAS] == ["uuu", "uu", "up", "pup"]


def test_each_conclusion_rejects_a_wrong_list(instance):
    assert [outcomes_on(instance, name) for name in LEMMAS] == ["fpp", "pp", "pp", "ppp"]
    assert outcomes_on(with_verdicts(instance, second_order=True), "lemma-2") == "fp"
    assert outcomes_on(with_verdicts(instance, second_order=True), "theorem-2") == "pfp"
    assert outcomes_on(with_verdicts(instance, second_order=False), "theorem-2") == "ppf"
    assert outcomes_on(with_verdicts(instance, second_order=None), "lemma-2") == "up"
    assert outcomes_on(with_verdicts(instance, second_order=None), "theorem-2") == "pup"
    assert outcomes_on(with_verdicts(instance, c=1), "lemma-4") == "fp"
    assert outcomes_on(with_verdicts(instance, c=1), "main-theorem") == "pf"
    assert outcomes_on(with_verdicts(instance, weakly_second_order=True), "main-theorem") == "fp"
    without_minimum = replace(instance.simplex, samples=instance.simplex.samples[1:])
    assert outcomes_on(replace(instance, simplex=without_minimum), "lemma-1") == "ffp"
    assert outcomes_on(replace(instance, simplex=without_minimum), "theorem-2") == "fpp"
    large = ExactPoint.of(Matrix([[2, 0], [0, 1]]), Matrix([3, 0]), Matrix([[1, 0]]), 9)
    wrong = replace(instance, orthant=altered(instance.orthant, lambda s: replace(s, point=large)))
    assert outcomes_on(wrong, "product-bound") == "f"
    assert outcomes_on(wrong, "lemma-1") == "fff"


@pytest.mark.parametrize(("count", "holds"), [(0, False), (None, None)])
def test_the_ledgers_instability_check_can_fail(monkeypatch, count, holds):
    monkeypatch.setattr(runs, "INSTANCES", runs.INSTANCES[:1])
    monkeypatch.setattr(
        sys.modules[PointList.__module__], "spectrum", lambda _: Spectrum(count, True)
    )
    assert runs.instability.run().holds is holds


def test_a_failure_above_the_threshold_is_against_the_ledger(monkeypatch):
    def never(instance):
        return [conclusions.for_each("nothing", instance.simplex, lambda _: False)]

    monkeypatch.setitem(claims.CONCLUSIONS, "lemma-4", never)
    result = nmfref.verify("lemma-4", matrix=[[1]], rank=1)
    assert result.exit_status == 1
    assert "against the ledger" in str(result)


def test_the_command_gives_json(cli):
    outcome = cli("verify", "lemma-1", "--matrix", "1", "--rank", 1, "--json")
    (claim,) = outcome.json["claims"]
    assert (outcome.status, claim["id"], claim["as_printed"]) == (0, "lemma-1", "false")
    assert (claim["rigor"], outcome.json["instance"]["C"]["exact"]) == ("exact", "4")


def test_the_command_shows_detail(cli):
    outcome = cli("verify", "lemma-1")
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
