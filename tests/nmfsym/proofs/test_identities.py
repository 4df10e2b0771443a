from random import Random

import pytest
import sympy
from sympy import Matrix, MatrixSymbol, Trace

from nmfsym.proofs import entrywise, identities
from nmfsym.proofs.check import all_of
from nmfsym.proofs.trace_form import inner, normal_form

n = sympy.Symbol("n")
A, B, C = (MatrixSymbol(name, n, n) for name in "ABC")
u, v = MatrixSymbol("u", n, 1), MatrixSymbol("v", n, 1)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Trace(A * B * C), Trace(C * A * B)),
        (Trace(A * B * C), Trace(C.T * B.T * A.T)),
        (inner(A + 2 * B, A - B), inner(A, A) + inner(B, A) - 2 * inner(B, B)),
        (Trace(u * v.T * A * u * v.T), inner(v, A * u) * inner(u, v)),
        (Trace((A + B) ** 2), Trace(A * A) + 2 * Trace(A * B) + Trace(B * B)),
        (Trace(Trace(A) * B), Trace(A) * Trace(B)),
    ],
)
def test_true_identities_have_one_normal_form(left, right):
    assert normal_form(left - right) == 0


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Trace(A * B * C), Trace(B * A * C)),
        (Trace(A * B), Trace(A * B.T)),
        (Trace(A * B), Trace(A) * Trace(B)),
        (inner(u, A * v), inner(v, A * u)),
        (inner(u, v) ** 2, inner(u, u) * inner(v, v)),
    ],
)
def test_identities_that_hold_only_for_scalars_are_rejected(left, right):
    assert normal_form(left - right) != 0


def test_the_normal_form_keeps_the_value():
    random = Random(0)
    given = {
        X.name: Matrix(3, X.cols.subs(n, 3), lambda i, j: random.randint(-3, 3))
        for X in (A, B, u, v)
    }

    def value(symbol):
        letters = symbol.name[3:-1].split()
        return sympy.prod(given[x[0]].T if "ᵀ" in x else given[x] for x in letters).trace()

    for _ in range(30):
        picks = [random.randrange(5) for _ in range(4)]

        def build(A, B, u, v, picks=picks):
            parts = (A, B.T - A, u * v.T, A.T * v * u.T + B, 2 * B)
            return sympy.prod(parts[pick] for pick in picks)

        form = normal_form(Trace(build(A, B, u, v)))
        assert form.subs({s: value(s) for s in form.free_symbols}) == build(**given).trace()


def test_an_inverse_is_refused():
    with pytest.raises(ValueError, match="not built from"):
        normal_form(Trace(A.inv()))


def test_an_identity_fails_if_it_is_wrong_or_its_variant_is_right():
    right, wrong = inner(A, B), Trace(A * B)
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
