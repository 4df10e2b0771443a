"""Every result comes back whole from another process, by the standard library's own pickling."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest

import nmfref
from support.results import CALLS, made, seen


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.mark.parametrize("call", CALLS)
def test_a_result_survives_a_process_pool(pool, call):
    new, used, expected = pool.submit(made, call).result(timeout=300)
    assert seen(pickle.loads(new)) == expected
    assert seen(used) == expected


def test_no_public_function_is_left_out():
    assert set(nmfref.__all__) - {call.split("-")[0] for call in CALLS} == {"study"}
    assert {"rate", "basins"} <= CALLS.keys()  # a study goes by its own name


def test_a_lost_digit_would_show():
    exact, rounded = (nmfref.read_matrix(text) for text in ("0.1", "0.100000000000000000001"))
    assert seen(exact)[1]["fractions"] != seen(rounded)[1]["fractions"]
