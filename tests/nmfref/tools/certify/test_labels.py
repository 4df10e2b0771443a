"""Labelled factors in any order, transposes and scales, as other libraries save them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.datasets import load_iris
from sklearn.decomposition import NMF

from nmfref import InputError, certify, factor, read_matrix

pytestmark = pytest.mark.filterwarnings("error", "ignore:Maximum number of iterations")

W = pd.DataFrame([[2, 0], [0, 1], [1, 1], [1, 0]], index=list("abcd"), columns=["p", "q"])
H = pd.DataFrame([[2, 1, 3], [1, 5, 0]], index=["p", "q"], columns=list("xyz"))
V = W @ H


def first_lines(found):
    return " ".join(str(found).split("\n\n")[0].split())


def test_relabelled_rows_are_a_bad_fit():
    found = certify(V, W.set_axis(list("badc")), H)
    assert (found.verdict, found.exit_status) == ("not-stationary", 1)
    assert "rows of W were matched by label" in first_lines(found)


@pytest.mark.parametrize(
    "pair", [(W.loc[list("badc")], H), (W, H.loc[["q", "p"]]), (W, H[list("zxy")]), (W.T, H.T)]
)
def test_factors_that_are_reordered_with_their_labels_are_an_exact_fit(pair):
    found = certify(V, *pair)
    assert found.global_minimum and found.relative_error == 0 and "label" in first_lines(found)


@pytest.mark.parametrize(
    ("labels", "words"), [("bacX", "only the rows of W have 'X'"), ("baac", "rows of V have 'd'")]
)
def test_labels_that_partly_agree_and_are_out_of_place_are_refused(labels, words):
    with pytest.raises(InputError, match=words):
        certify(V, W.set_axis(list(labels)), H)


def test_repeated_labels_are_refused_only_where_the_match_is_ambiguous():
    repeated = V.set_axis(list("aabc"))
    assert certify(repeated, W.set_axis(list("aabc")), H).global_minimum
    with pytest.raises(InputError, match=r"some repeat \('a'\)"):
        certify(repeated, W.set_axis(list("baac")), H)


@pytest.mark.parametrize("labels", [list("klmn"), range(4), range(1, 5)])
def test_other_labels_and_a_default_index_go_by_position(labels):
    assert certify(V, W.set_axis(labels), H).global_minimum


def test_labels_with_nothing_in_common_are_said_to_go_by_position():
    assert "by position" in first_lines(certify(V, W.set_axis(list("klmn")), H))


def test_labels_that_differ_only_in_spelling_are_matched():
    names = {"a": "A[C>T]G", "b": "d\u00e9lta", "c": "gene x", "d": "Beta"}
    saved = {"a": "A.C.T.G", "b": "de\u0301lta", "c": "gene\u00a0x", "d": "BETA"}
    left = W.loc[list("dcab")].rename(saved)
    assert all(certify(V.rename(names), M, H).global_minimum for M in (left, left.T))


def test_without_labels_the_option_to_transpose_is_named(cli):
    arguments = "certify", "4 2 6; 1 5 0; 3 6 3; 2 1 3", "2 0; 0 1; 1 1; 1 0", "2 1; 1 5; 3 0"
    assert "--transpose H" in cli(*arguments).err
    assert cli(*arguments, "--transpose", "H").status == 0
    assert certify(V.values.T, W.values.T, H.values, transpose="VW").global_minimum


def test_a_scale_is_applied_exactly_and_matched_by_label():
    scale = pd.Series({"q": 4, "p": 8})
    assert certify(V, W, H.div(scale, axis=0), scale=scale).global_minimum
    assert certify([[1]], [[3]], [[1]], scale=["1/3"]).rigor == "exact"
    with pytest.raises(InputError, match="a number for each component"):
        certify(V, W, H, scale=[1, 2, 3])


def test_weights_are_matched_by_label():
    spoilt, mask = V.copy(), V * 0 + 1
    spoilt.loc["a", "z"], mask.loc["a", "z"] = 99, 0
    for weights in mask.loc[list("dcba"), list("zxy")], mask.T:
        assert certify(spoilt, W, H, weights=weights).objective_value < 1e-25


def test_out_is_in_the_order_of_v_with_the_names_of_the_components(cli, tmp_path):
    rough = (W + 0.25).loc[list("dbca")]
    for name, frame in ("V", V), ("left", rough), ("right", H.loc[["q", "p"], list("zyx")].T):
        frame.to_csv(tmp_path / f"{name}.csv")
    files = [tmp_path / f"{name}.csv" for name in ("V", "left", "right")]
    assert cli("certify", *files, "--out", tmp_path / "out").status == 1
    left, right = (pd.read_csv(tmp_path / "out" / f"{x}.csv", index_col=0) for x in "WH")
    assert [*left.index, *left.columns, *right.index, *right.columns] == list("abcdpqpqxyz")
    np.testing.assert_allclose(left @ right, V, atol=1e-9)


def test_a_start_is_matched_by_label(tmp_path):
    options = {"method": "lee-seung", "steps": 3, "tol": 0}
    plain = factor(V, 2, start=(W.values + 1, H.values + 1), **options)
    moved = factor(V, 2, start=((W + 1).loc[list("dbca")], (H + 1).loc[["q", "p"]].T), **options)
    assert np.array_equal(moved.W, plain.W) and np.array_equal(moved.H, plain.H)
    assert "rows of W0 were matched by label" in str(moved) and not plain.warnings
    moved.save(tmp_path)
    assert read_matrix(tmp_path / "H.csv").labels == (("p", "q"), tuple("xyz"))
    with pytest.raises(InputError, match="rows of W0 cannot be matched"):
        factor(V, 2, start=(W.set_axis(list("bacX")), H))


def test_a_model_is_matched_by_the_names_of_its_features():
    model = NMF(2, tol=1e-14, max_iter=2000, random_state=0)
    left, shuffled = model.fit_transform(V), V[list("zxy")]
    for found in certify(shuffled, left, model), certify(shuffled, model):
        assert found.relative_error < 1e-6 and "matched by label" in first_lines(found)


def test_a_float32_model_takes_data_that_were_read():
    model = NMF(2, random_state=0).fit(V.values.astype(np.float32))
    assert certify(read_matrix("4 2 6; 1 5 0; 3 6 3; 2 1 3"), model).relative_error < 0.01


@pytest.mark.parametrize(("unit", "warned"), [(1e-9, True), (1, False)])
def test_data_below_the_floor_of_scikit_learn_are_named(unit, warned):
    data, model = load_iris().data * unit, NMF(2, beta_loss=1, solver="mu", max_iter=20)
    found = certify(data, model.fit_transform(data), model, prove=False)
    assert ("Multiply V by a constant" in first_lines(found)) == warned


SQUARE = pd.DataFrame([[2, 0], [0, 1]], index=["a", "b"], columns=["x", "y"])
LESSER = SQUARE * [0, 1]  # the first component is dead
TRIPLES = {
    "second-order": (V, W, H),
    "not-stationary": (V, W + 1, H),
    "infeasible": (V, W - 1, H),
    "saddle": (SQUARE, LESSER.set_axis(["p", "q"], axis=1), LESSER.set_axis(["p", "q"])),
}


@st.composite
def rearranged(draw, frame):
    rows, columns = (draw(st.permutations(list(labels))) for labels in frame.axes)
    frame = frame.loc[rows, columns]
    return frame.T if draw(st.booleans()) else frame


@pytest.mark.parametrize("verdict", TRIPLES)
@given(data=st.data())
def test_reordering_or_transposing_labelled_matrices_changes_no_verdict(verdict, data):
    triple = TRIPLES[verdict]
    found = certify(*(data.draw(rearranged(frame)) for frame in triple), prove=False)
    assert found.verdict == verdict
    if verdict != "infeasible":
        error = np.linalg.norm(triple[0] - triple[1] @ triple[2]) / np.linalg.norm(triple[0])
        assert found.relative_error == pytest.approx(error, abs=1e-14)
