import numpy as np
import pytest

from nmfref import factor

V = [[5, 1, 2], [1, 4, 1], [3, 1, 6]]


@pytest.mark.parametrize("scale", [1, 1e200])
def test_the_picture_shows_the_run_and_the_factors(scale):
    result = factor(np.array(V) * scale, 2, steps=40)
    error, residual, left, right = result.plot().axes[:4]
    first = factor(V, 2, steps=0)
    start = np.linalg.norm(V - first.W @ first.H) / np.linalg.norm(V)
    assert error.lines[0].get_xydata()[[0, -1]].ravel() == pytest.approx(
        [0, start, 40, result.relative_error]
    )
    assert residual.lines[0].get_ydata()[-1] == pytest.approx(result.kkt_residual)
    assert (left.images[0].get_array() == result.W).all()
    assert (right.images[0].get_array() == result.H).all()


def test_a_residual_that_no_float_holds_is_drawn():
    result = factor([[1, 2], [3, 4]], 1, method="lee-seung", digits=400)
    assert result.plot().axes[1].lines[0].get_ydata()[-1] < -400


def test_the_command_draws_even_a_run_of_no_steps(cli, tmp_path):
    assert cli("factor", "0 0", "--rank", 1, "--plot", tmp_path / "run.png").status == 0
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
