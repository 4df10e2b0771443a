"""Results print on a standard output that is not Unicode."""

import io
from contextlib import redirect_stdout

import pytest

import nmfref
from nmfref.core.printable import printable


def printed(encoding, *values):
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as stream:
        print(*(value() if callable(value) else value for value in values), flush=True)
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "cp932"])
def test_results_print(encoding):
    results = nmfref.certify([[2, 1], [1, 2]], [[1], [0]], [[2, 1]]), nmfref.factor([[1]], 1)
    text = printed(encoding, *results, list(results), nmfref.read_matrix("1 2"))
    assert "F >= 0.999999" in text and "\\u" not in text


def test_only_what_cannot_be_encoded_is_spelled_out():
    def text():
        return printable("‖V − WH‖², ε ≤ ½, Wᵀ, λ₁, café, 米")

    assert printed("utf-8", text) == "‖V − WH‖², ε ≤ ½, Wᵀ, λ₁, café, 米\n"
    assert printed("cp1252", text) == "||V - WH||², epsilon <= ½, W^T, lambda_1, café, \\u7c73\n"
    assert printed("ascii", text) == "||V - WH||^2, epsilon <= 1/2, W^T, lambda_1, cafe, \\u7c73\n"
