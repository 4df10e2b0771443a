"""The strategies draw what they promise, reach the awkward cases, and shrink."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import Phase, find, given, settings

import nmfref
import nmfsym
from nmfref.testing import instances, points, simplex_points


@given(instances(max_size=2, max_rank=1), points())
def test_shapes_and_signs(instance, point):
    (small, rank), (V, W, H) = instance, point
    assert max(small.shape) <= 2 and rank == 1
    assert (W @ H).shape == V.shape
    assert all(A.dtype == float and A.min() >= 0 for A in (small, *point))


@given(simplex_points(exact=True))
def test_a_simplex_point_sums_to_one_and_its_c_is_above_the_threshold(point):
    U, W, H = point
    assert sum(W) + sum(H) == 1 and min(*U, *W, *H) >= 0
    assert nmfsym.threshold(U, W.cols) < 1  # in the units of U, C is 1


@pytest.mark.parametrize(
    "kind",
    [
        lambda V: V.size > 3 and V.any() and not V.all(),
        lambda V: V.size > 3 and len(set(V[V > 0])) < np.count_nonzero(V),
        lambda V: V.any() and V.max() > 1e6 * V[V > 0].min(),
    ],
    ids=["zeros", "ties", "mixed scales"],
)
def test_awkward_entries_are_reached(kind):
    quickly = settings(max_examples=300, phases=[Phase.generate])
    assert kind(find(instances(), lambda instance: kind(instance[0]), settings=quickly)[0])


@pytest.mark.parametrize("options", [{"max_size": 0}, {"max_rank": 1.5}, {"max_size": 51}])
def test_bad_limits_are_refused_at_once(options):
    with pytest.raises(nmfref.InputError, match="max_"):
        points(**options)


def test_hypothesis_is_optional():
    code = "import sys; sys.modules['hypothesis'] = None; import nmfref.testing as t; t.points()"
    path = f"import sys; sys.path[:0] = {sys.path!r}; "
    run = subprocess.run([sys.executable, "-c", path + code], capture_output=True, text=True)
    assert run.stderr.endswith(
        "InputError: these strategies need Hypothesis: pip install hypothesis\n"
    )
