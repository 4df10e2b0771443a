"""The picture shows the certificate's own numbers, in the user's orientation."""

import numpy as np
import pytest

from nmfref import certify
from nmfref.landscape.curvature import schur
from support.certify import minimum


def curvatures(found):
    lines = found.plot().axes[1].get_lines()
    return {line.get_label(): np.array(line.get_ydata()) for line in lines}


def test_a_bad_entry_is_where_the_maps_are_darkest():
    rng = np.random.default_rng(0)
    W, H = 1 + rng.random((4, 1)), 1 + rng.random((1, 600))
    V = W @ H
    H[0, 333] *= 2
    misfit, _, _, in_H = certify(V, W, H, prove=False).plot().axes[:4]
    for axes in misfit, in_H:
        cells = axes.images[0].get_array()
        assert cells.shape[1] == 120 and cells.max(axis=0).argmax() == 333 // 5
        assert axes.images[0].get_extent()[1] == 600.5
    assert misfit.images[0].get_array().max() == pytest.approx(V[:, 333].max() / np.linalg.norm(V))


def test_the_spectrum_of_a_minimum(monkeypatch):
    found = certify(*minimum(), prove=False)
    drawn = curvatures(found)
    assert len(drawn["zero"]) == 3 and "negative" not in drawn
    assert drawn["positive"][0] == pytest.approx(found.spectral_gap, rel=1e-5)
    monkeypatch.setattr(schur, "MAX_SIDE", -1)
    assert "negative" not in curvatures(found)


def test_a_saddle_whose_way_out_raises_zeros_shows_that_direction():
    """Along (e₁, e₁), F/2 has the curvature 1 − 2, and ‖V‖ is √5."""
    drawn = curvatures(certify([[2, 0], [0, 1]], [[0], [1]], [[0, 1]]))
    assert drawn["a feasible direction"][0] == pytest.approx(-(5**-0.5))
