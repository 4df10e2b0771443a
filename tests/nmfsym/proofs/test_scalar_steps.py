import pytest
import z3

from nmfsym.proofs import counterexamples, dynamics_steps, reduction_steps, scalar, trap
from nmfsym.proofs.check import ProofCheck
from nmfsym.proofs.scalar import Implication, implication

x, y = z3.Reals("x y")
STEPS = {
    name: value.run
    for module in (reduction_steps, dynamics_steps, counterexamples, trap)
    for name, value in vars(module).items()
    if isinstance(value, ProofCheck) and isinstance(value.run, Implication)
}


def test_a_true_a_false_and_a_vacuous_step():
    assert implication("", x > 1, then=x * x > x).run().holds is True
    assert implication("", x > 0, then=[x * x > 0, x * x > x]).run().holds is False
    vacuous = implication("", x * x < 0, then=x == 7).run()
    assert vacuous.holds is False
    assert "contradict" in vacuous.detail


@pytest.mark.parametrize("answers", [(None, True), (False, None), (None, None)])
def test_unknown_is_never_a_pass(monkeypatch, answers):
    replies = iter(answers)
    monkeypatch.setattr(scalar, "satisfiable", lambda *_: next(replies))
    assert implication("", x > 1, then=x > 0).run().holds is None


def test_a_question_beyond_z3_is_unknown():
    assert scalar.satisfiable(x**y == 3, x > 1, y * x == 5) is None


@pytest.mark.parametrize("name", STEPS)
def test_each_step_needs_each_of_its_hypotheses(name):
    hypotheses, conclusion = STEPS[name].hypotheses, STEPS[name].conclusion
    for i, dropped in enumerate(hypotheses):
        weaker = Implication(hypotheses[:i] + hypotheses[i + 1 :], conclusion)
        assert weaker().holds is False, dropped


@pytest.mark.parametrize("name", ["LIGHT_COMPONENT", "OVERSHOOT", "UNBALANCED"])
def test_the_threshold_cannot_be_lowered_to_equality(name):
    r, N, C, v = z3.Reals("r N C v")
    at_threshold = z3.And(r >= 1, N >= 1, v >= 0, C > 0, 4 * r * r * N * v == C * C)
    weaker = Implication((at_threshold, *STEPS[name].hypotheses[1:]), STEPS[name].conclusion)
    assert weaker().holds is False
