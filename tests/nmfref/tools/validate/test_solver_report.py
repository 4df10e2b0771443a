"""How a solver's results become its report, on three 1×1 problems whose answers are given."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from nmfref.tools.validate.answers.losses import FROBENIUS, KL
from nmfref.tools.validate.cases.solver_problems import Problem
from nmfref.tools.validate.judges import solver
from nmfref.tools.validate.judges.solver_properties import Outcome
from nmfref.tools.validate.kinds import FLOAT32, FLOAT64, ValidationCase
from nmfref.tools.validate.processes.target import Answer, Fault
from nmfref.tools.validate.result import Run, Score

RANKS = {"easy": 3, "hard": 2, "single": 1}
MANNERS = ["prints-nothing", "keeps-its-arguments"]
RAISES = Fault("raises", "why")


def problem(name, r, loss):
    """V = 4, from WH = 2. The optimum is an exact fit."""
    start = np.full((1, r), 2 / r), np.ones((r, 1))
    case = ValidationCase(
        "solver", name, "", (np.array([[4.0]]), *start), True, name == "single", loss.name
    )
    return Problem(case, name == "easy", {loss.name: 0.0})


@pytest.fixture
def ranks():
    return dict(RANKS)


@pytest.fixture
def validated(monkeypatch, ranks):
    """Each case gets the WH or the fault that is given under its name, and else the optimum."""

    def certified(solution, is_single, tol):
        name, holds = solution.problem.case.name, bool(solution.is_optimal)
        run = Run(name, f"{is_single} {tol}", solution.product.item(), 0, None)
        return Outcome(solution, run, tol, {"stationary": holds, "second-order": False})

    def validate(required=(), loss=FROBENIUS, sent=FLOAT64, progress=None, loaded=True, **given):
        def call(case, precision):
            assert precision is sent
            _, W, H = case.arguments
            if isinstance(end := given.get(case.name, 4), Fault):
                return Answer(fault=end)
            end = Fraction(end((W @ H).item()) if callable(end) else end)
            return Answer(np.array([end / (3 * len(H))] * len(H) + [Fraction(3)] * len(H)))

        target = SimpleNamespace(name="f", function=None, words=None, timeout=10, call=call)
        target.is_gone, target.has_loaded = False, loaded
        return solver.validate_solver(target, loss, sent, required, 0.5, 7, progress)

    def problems_for(loss, seed):
        return [problem(name, r, loss) for name, r in ranks.items() if seed in (0, 7)]

    monkeypatch.setattr(solver, "problems_for", problems_for)
    monkeypatch.setattr(solver, "certified", certified)
    return validate


def failures(result):
    return [(check.name, check.problem) for check in result.failures]


def test_a_solver_may_miss_a_hard_optimum(validated):
    told = []
    result = validated(loss=KL, progress=lambda *now: told.append(now), hard=3)
    assert (result.passed, result.diagnosis, result.counterexample) == (True, None, None)
    assert (result.kind, result.target, result.precision) == ("solver", "f", "float64")
    assert (result.loss, result.optimum_reached) == ("kl", Score(2, 3, 1, 1))
    assert [check.name for check in result.checks] == [*RANKS, "makes-progress", *MANNERS]
    assert solver.check_names(KL, ("stationary",)) == [*RANKS, "makes-progress", "stationary"]
    assert [run.verdict for run in result.runs] == ["False 0.5", "False 0.5", "True 0.5"]
    assert [x.fails for x in result.properties] == [("hard",), tuple(RANKS), ()]
    stages = "validating solver", "certifying the results"
    assert told == [(stage, done, 3) for stage in stages for done in range(3)]


def test_a_required_property_fails_at_the_smallest_case_that_lacks_it(validated):
    result = validated(("stationary",), hard=3)
    assert failures(result) == [("stationary", "not-stationary")]
    assert (result.diagnosis, result.advice) == ("not-stationary", "")
    assert result.counterexample.case == "hard"
    assert validated(("second-order",)).counterexample.case == "single"


def test_an_easy_miss_is_shown_at_the_precision_of_the_run(validated):
    result = validated(sent=FLOAT32, easy=3)
    assert failures(result) == [("easy", "misses-optimum")]
    assert [run.verdict for run in result.runs] == ["True 0.5"] * 3
    example = result.counterexample
    assert (example.case, example.actual["W"][0][0]) == ("easy", "0.333333333")
    assert "np.float32" in example.reproduce
    assert validated(loaded=False, easy=3).counterexample is None


def test_a_miss_is_explained_unless_a_graver_fault_may_be_its_cause(validated, monkeypatch):
    monkeypatch.setattr(solver, "SOLVER", {"stops-early": solver.SOLVER["stops-early"]})
    slow = {"easy": lambda start: start + 1}
    result = validated(("stationary",), **slow)
    assert result.diagnosis == "stops-early" and "up to 1 time," in result.advice
    result = validated(hard=RAISES, **slow)
    assert (result.diagnosis, result.advice) == ("raises", "")
    assert result.counterexample.case == "hard"
    assert validated(easy=RAISES, single=3).counterexample.case == "easy"
    monkeypatch.setattr(solver, "OTHER_LOSSES", {"another": lambda missed, easy: f"{len(easy)}"})
    result = validated(hard=RAISES, **slow)
    assert (result.diagnosis, result.advice) == ("another", "1")


def test_a_fault_is_shown_before_a_smaller_miss(validated, ranks):
    ranks["hard"] = 4
    assert validated(easy=3, hard=RAISES).counterexample.case == "hard"


def test_a_solver_that_only_stands_still_has_no_counterexample(validated, ranks):
    del ranks["easy"]
    result = validated(hard=2, single=2)
    assert (failures(result), result.counterexample) == ([("makes-progress", "no-progress")], None)
