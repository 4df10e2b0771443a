"""FLINT has one precision for a whole process. Calls from several threads must not share it."""

import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest

import nmfref
from nmfref.core.numbers import to_fraction
from nmfref.core.precision import flint_precision
from nmfsym.algebraic.precision import precision

V = [[4, 1, 0], [1, 5, 1], [0, 2, 3]]


@pytest.fixture
def frequent_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


def test_arb_runs_in_four_threads_keep_their_digits(frequent_switches):
    def entry(digits, engine="arb"):
        run = nmfref.factor(V, 2, step="safe", steps=100, tol=0, digits=digits, engine=engine)
        return to_fraction(run.W[0, 0])

    expected, before, digits = entry(320, "mpmath"), flint.ctx.prec, (20, 300, 40, 200)
    with ThreadPoolExecutor(4) as threads:
        entries = list(threads.map(entry, digits))
    assert all(abs(x / expected - 1) * 10**d < 1 for x, d in zip(entries, digits, strict=True))
    assert flint.ctx.prec == before


@pytest.mark.parametrize(
    "ours, theirs", [(flint_precision, precision), (precision, flint_precision)]
)
def test_the_two_packages_wait_for_each_other(ours, theirs):
    entered = threading.Event()

    def intrude():
        with theirs(64):
            entered.set()

    with ours(500), theirs(600):  # and one thread may nest them
        (thread := threading.Thread(target=intrude)).start()
        assert not entered.wait(0.1)
    thread.join()
    assert entered.is_set()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_does_not_wait_for_a_thread_that_it_lacks():
    held, forked = threading.Event(), threading.Event()

    def hold():
        with flint_precision(100):
            held.set()
            forked.wait()

    (thread := threading.Thread(target=hold)).start()
    held.wait()
    if not (child := os.fork()):
        signal.alarm(20)
        with flint_precision(200), precision(300):
            os._exit(0)
    forked.set()
    thread.join()
    assert os.waitpid(child, 0)[1] == 0
