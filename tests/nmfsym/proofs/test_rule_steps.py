import pytest

from nmfsym.proofs import rule_steps
from nmfsym.proofs.check import ProofCheck
from nmfsym.proofs.scalar import Implication

STEPS = {
    name: value.run for name, value in vars(rule_steps).items() if isinstance(value, ProofCheck)
}


@pytest.mark.parametrize("name", STEPS)
def test_each_step_holds_and_needs_each_of_its_hypotheses(name):
    hypotheses, conclusion = STEPS[name].hypotheses, STEPS[name].conclusion
    assert STEPS[name]().holds is True
    for i, dropped in enumerate(hypotheses):
        weaker = Implication(hypotheses[:i] + hypotheses[i + 1 :], conclusion)
        assert weaker().holds is False, dropped
