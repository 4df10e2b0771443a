import sympy

from nmfsym.any_shape.matrices import ROWS, AnyMatrix, inner
from nmfsym.proofs import entrywise, identities
from nmfsym.proofs.check import all_of

A, B = (AnyMatrix.named(name, ROWS, ROWS) for name in "AB")


def test_an_identity_fails_if_it_is_wrong_or_its_variant_is_right():
    right, wrong = inner(A, B), (A * B).trace()
    assert identities.identity("", lambda: inner(B, A), right, wrong).run().holds is True
    assert identities.identity("", lambda: inner(B, A), wrong, 2 * right).run().holds is False
    assert identities.identity("", lambda: inner(B, A), right, right).run().holds is False


def test_an_entrywise_check_needs_every_shape_and_a_rejection():
    def always(_):
        return True

    def at_rank_one(derivation):
        return len(derivation.H) == 1

    assert entrywise.on_small_shapes("", always, at_rank_one).run().holds is True
    assert entrywise.on_small_shapes("", at_rank_one, at_rank_one).run().holds is False
    assert entrywise.on_small_shapes("", always, always).run().holds is False


def test_a_false_fact_outweighs_an_unsettled_one():
    assert all_of({"a": True, "b": True}).holds is True
    assert all_of({"a": True, "b": None}).holds is None
    assert all_of({"a": sympy.false, "b": None}).detail == "not so: a"
