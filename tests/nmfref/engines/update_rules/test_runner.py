"""A user's rule in `factor` and `iterates`: what runs, and what is refused at which line."""

import inspect
import math
import pickle
import subprocess
import sys
from dataclasses import asdict
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
import scipy.sparse

import nmfref
from nmfref import InputError, rules
from nmfref.engines.update_rules.rule import as_rule
from support.engines import exact_step, fractions
from support.rules import EXAMPLES, V, heavy_ball, lee_seung, projected_gradient

START = [[1, 2], [2, 1], [1, 1]], [[1, 1, 2], [2, 1, 1]]


def exact(*matrices):
    return [fractions(x) for x in matrices]


def in_place(V, W, H):
    W *= (V @ H.T) / (W @ H @ H.T)
    H *= (W.T @ V) / (W.T @ W @ H)


def yields_its_start_and_reuses_arrays(V, W, H):
    while True:
        yield W, H
        in_place(V, W, H)


@pytest.mark.parametrize(
    "method", [lee_seung, in_place, yields_its_start_and_reuses_arrays, "lee-seung"]
)
@pytest.mark.parametrize(
    ("options", "error"),
    [({}, 1e-14), ({"digits": 60}, 1e-85), ({"digits": 60, "engine": "arb"}, 1e-85)],
)
def test_every_form_of_a_rule_takes_the_steps_of_exact_arithmetic(method, options, error):
    matrix, *pair = exact(V, *START)
    for point in list(nmfref.iterates(V, 2, method=method, start=START, steps=2, **options)):
        pair = lee_seung(matrix, *pair) if point.step else pair
        assert all(
            abs(a - b).max() < error for a, b in zip(exact(point.W, point.H), pair, strict=True)
        )
        assert (
            abs(fractions([[point.objective]]) - ((matrix - pair[0] @ pair[1]) ** 2).sum())
            < 1000 * error
        )


def test_a_generator_with_a_step_size_keeps_its_memory():
    states = heavy_ball(*exact(V, *START), Fraction(1, 100))
    expected = [next(states) for _ in range(3)][-1]
    result = nmfref.factor(V, 2, method=heavy_ball, step="1/100", start=START, steps=3, digits=40)
    assert abs(fractions(result.W) - expected[0]).max() < 1e-65
    assert (result.method, result.step, result.epsilon) == ("heavy_ball", "constant", 0.01)
    assert result.guarantee.startswith("None")


@pytest.mark.parametrize("method", [projected_gradient, "hals", f"{EXAMPLES}:projected_als"])
def test_a_rule_reaches_the_svds_bound(method):
    result = nmfref.factor(scipy.sparse.csr_array(V), 1, method=method)
    assert (result.status, result.verdict, result.rises) == ("converged", "second-order", 0)
    assert result.objective == pytest.approx((np.linalg.svd(V)[1][1:] ** 2).sum(), rel=1e-12)


def test_a_rules_run_can_be_finished():
    result = nmfref.factor([[1, 2], [3, 4]], 1, method=lee_seung, steps=1, finish=True, digits=30)
    assert abs((15 - result.objective) ** 2 - 221) < 1e-28


def test_a_rule_that_can_leave_a_zero_is_not_called_stuck_there():
    start = [[1], [0]], [[1]]
    assert nmfref.factor([[1], [1]], 1, method="hals", start=start).status == "converged"
    result = nmfref.factor([[1], [1]], 1, method=lambda V, W, H: (W, H), start=start)
    assert (result.status, result.steps) == ("fixed-point", 16)


@pytest.mark.parametrize("digits", [None, 30])
def test_example_1_of_the_paper_and_zero_over_zero(digits):
    def run(V, method, start, steps):
        return list(
            nmfref.iterates(V, 2, method=method, start=start, steps=steps, tol=0, digits=digits)
        )

    ones = (np.ones((2, 2)),) * 2
    values = [point.objective for point in run(np.eye(2), "lee-seung-concurrent", ones, 3)]
    assert values == pytest.approx([10, 25 / 16, 10, 25 / 16])
    last = run([[1, 2], [3, 4]], "lee-seung", ([[1, 5], [1, 7]], [[1, 1], [0, 0]]), 1)[-1]
    assert last.W.astype(float) == pytest.approx(np.array([[1.5, 5], [3.5, 7]]))
    assert last.H.astype(float) == pytest.approx(np.array([[24, 34], [0, 0]]) / 29)


@pytest.mark.parametrize(("rule", "total"), [(rules.mwu, 1), (rules.slack, Fraction(1, 2))])
def test_the_mwu_as_a_rule_is_the_papers_step(rule, total):
    matrix, W, H = exact([[1, 2], [2, 4]], [[3], [1]], [[2, 2]])
    matrix, C = matrix * 5 / 2, 20  # (nm)^¼ √‖V‖ is √2 √(25/2)
    W, H = W * total / 8, H * total / 8
    found = rule(*(x.astype(float) for x in (matrix, W * C, H * C)), 0.5)
    for a, b in zip(found, exact_step(matrix / C**2, W, H, Fraction(1, 2)), strict=True):
        assert a == pytest.approx((b * C).astype(float), rel=1e-14)


def writes_into_zeros(V, W, H):
    new = np.zeros(W.shape)
    new[:] = W  # here
    return new, H


def hides_the_loss(V, W, H):
    try:
        size = math.sqrt(W.sum())  # here
    except Exception:
        size = 1
    return W / size, H


def is_random(V, W, H):
    W = W + 1
    order = np.random.default_rng().permutation(2)  # here
    return W[:, order], H[order]


def yields_at_random(V, W, H):
    yield W + 1, H
    while True:
        W = W * np.random.default_rng().random()  # here
        yield W, H


def transposes(V, W, H):
    return W, H.T  # here


def goes_negative(V, W, H):
    yield W + 1, H
    yield W, H - 100  # here


def divides_zero_by_zero(V, W, H):
    ratio = (W - W) / (W - W)  # here
    W = np.maximum(0, ratio)
    return W, H


def helper(W):
    return W[7]  # here


def raises(V, W, H):
    return helper(W), H


def changes_v(V, W, H):
    V /= 2  # here
    return W, H


def forgets_to_return(V, W, H):
    W = W + 1  # here


def marked_line(function):
    lines, first = inspect.getsourcelines(function)
    return first + next(k for k, line in enumerate(lines) if "# here" in line)


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (writes_into_zeros, "drops to float64"),
        (hides_the_loss, "drops to float64"),
        (is_random, "may be random"),
        (yields_at_random, "at step 2, .* may be random"),
        (transposes, r"H of shape \(3, 2\), and not \(2, 3\)"),
        (goes_negative, "at step 2, .* a negative entry in row 1, column 1 of H"),
        (divides_zero_by_zero, "NaN in row 1, column 1 of W"),
        (raises, "raises IndexError"),
        (changes_v, "but not V"),
        (forgets_to_return, "returns None"),
    ],
)
def test_a_faulty_rule_is_refused_with_its_line(rule, words, digits):
    run = partial(nmfref.factor, V, 2, method=rule, digits=digits, steps=30)
    if "float64" in words and digits is None:
        assert run().steps > 0
        return
    with pytest.raises(InputError, match=words) as caught:
        run()
    line = marked_line(helper if rule is raises else rule)
    assert f"test_runner.py, line {line}: `" in str(caught.value)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": lambda V, W: 0}, r"must take \(V, W, H\)"),
        ({"method": lambda V, W, H, eta: 0}, r"or \(V, W, H, epsilon\)"),
        ({"method": lambda V, W, H: iter([(W + 1, H)])}, "must yield for ever"),
        ({"method": lambda V, W, H: (W.astype("f"), H)}, "dropped to float32"),
        ({"method": lambda V, W, H: (W * 1e200, H)}, "infinity"),
        ({"method": lambda V, W, H: (W, H, 0)}, "3 values"),
        ({"method": lambda V, W, H, epsilon: (W + 1, H)}, "give a step"),
        ({"method": lee_seung, "step": 1}, "has no step size"),
        ({"method": projected_gradient, "step": "safe"}, "must be a number"),
        ({"method": "nowhere.py:rule"}, "no file nowhere.py"),
        ({"method": "no_such_module:rule"}, "cannot be loaded"),
        ({"method": f"{EXAMPLES}:other"}, "nothing named other"),
        ({"method": 3}, "the method must be"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(InputError, match=words):
        nmfref.factor(V, 2, **options)


SOURCE = """
import numpy as np
import neighbour
SIZES = np.array([1.0, 2])
class Scale:
    def of(self, x): return x * 3
def inner(x, power=4): return Scale().of(x) ** power * SIZES[0] * neighbour.factor()
def rule(V, W, H):
    return inner(W) + 5, H
"""


def test_the_digest_changes_with_all_that_the_rule_uses_and_with_nothing_else(tmp_path):
    def digest(source, factor=6):
        sys.modules.pop("neighbour", None)
        (tmp_path / "neighbour.py").write_text(f"def factor(): return {factor}")
        (tmp_path / "own.py").write_text(source)
        return as_rule(f"{tmp_path}/own.py:rule").digest.text

    first = digest(SOURCE)
    cosmetic = SOURCE.replace("H):\n", 'H):\n    """Words."""\n\n    # more\n') + "UNUSED = 1"
    assert digest(cosmetic) == first
    changed = [digest(SOURCE.replace(old, "9")) for old in ("1.0", "3", "4", "5")]
    assert len({first, *changed, digest(SOURCE, 77)}) == 6
    assert len({as_rule(partial(heavy_ball, epsilon=k)).digest.text for k in (1, 2)}) == 2
    # Another process, which cannot import the user's files, runs it.
    digest(SOURCE)
    sent = pickle.dumps(as_rule(f"{tmp_path}/own.py:rule"))
    sys.modules.pop("neighbour")
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).function(0, 1, 0)[0])"
    assert (
        subprocess.run([sys.executable, "-c", code], input=sent, capture_output=True).stdout
        == b"491.0\n"
    )


def test_the_verdict_is_computed_when_read_and_from_the_run_as_it_ended():
    matrix = np.array([[1.0, 2], [3, 4]])
    result = nmfref.factor(matrix, 1, method="hals")
    assert callable(vars(result)["verdict"])
    matrix[0, 0], result.W[0, 0] = 100, 100
    assert pickle.loads(pickle.dumps(result)).verdict == asdict(result)["verdict"] == "second-order"
