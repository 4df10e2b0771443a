"""The normal form of sums, and each fact about them, against plain loops over real matrices."""

import math
from fractions import Fraction
from itertools import product
from random import Random

import pytest
import sympy
from flint import fmpq

import nmfsym
from nmfref.landscape.stationary.sampling import matrix_for
from nmfsym.any_shape.matrices import ROWS, AnyIndex, AnyMatrix, inner, total_of
from nmfsym.any_shape.sums import SIZES, IndexSum, ShapeDependentError, fresh, recording, summed
from nmfsym.statements.all_shapes import _fact_sets
from nmfsym.statements.domain import MULTIPLIER, SUM, Domain, unknowns, unknowns_of_any_shape
from nmfsym.statements.evaluation import COMPARISONS
from nmfsym.statements.formula import Relation, all_of

A, B, C = (AnyMatrix.named(name, ROWS, ROWS) for name in "ABC")
u, v = (AnyMatrix.named(name, ROWS, 1) for name in "uv")


def value(e, matrices, sizes, held=None):
    """By loops. `held` has the free indices, and any other symbols."""

    def of_sum(own):
        bound, total = summed(own.entries), Fraction(0)
        for place in product(*(range(sizes[index.letter]) for index in bound)):
            at = {**(held or {}), **dict(zip(bound, place, strict=True))}
            total += math.prod(matrices[M][at.get(i, i)][at.get(j, j)] for M, i, j in own.entries)
        return sympy.Rational(total)

    numbers = {SIZES[letter]: sympy.Integer(size) for letter, size in sizes.items()}
    numbers |= {key: x for key, x in (held or {}).items() if isinstance(key, sympy.Symbol)}
    return e.xreplace(numbers | {own: of_sum(own) for own in e.atoms(IndexSum)})


@pytest.mark.parametrize(
    ("left", "right", "is_equal"),
    [
        ((A * B * C).trace(), (C * A * B).trace(), True),
        ((A * B * C).trace(), (C.T * B.T * A.T).trace(), True),
        ((u * v.T * A * u * v.T).trace(), inner(v, A * u) * inner(u, v), True),
        (inner(A.multiply_elementwise(B), C), inner(A, B.multiply_elementwise(C)), True),
        (inner(A.multiply_elementwise(u * v.T), B), inner(u, A.multiply_elementwise(B) * v), True),
        ((A * B * C).trace(), (B * A * C).trace(), False),
        ((A * B).trace(), (A * B.T).trace(), False),
        (inner(A.multiply_elementwise(B), C), inner(A * B, C), False),
        (inner(u, v) ** 2, inner(u, u) * inner(v, v), False),
    ],
)
def test_only_identities_for_every_size_have_one_normal_form(left, right, is_equal):
    assert (sympy.expand(left - right) == 0) is is_equal


def test_the_normal_form_keeps_the_value():
    random = Random(0)
    shapes = {"A": 3, "B": 3, "u": 1, "v": 1}
    given = {
        M: [[random.randint(-3, 3) for _ in range(k)] for _ in range(3)] for M, k in shapes.items()
    }
    for _ in range(12):
        picks = [random.randrange(5) for _ in range(3)]

        def build(A, B, u, v, picks=picks):
            parts = (
                A.applyfunc(lambda x: x**2 + 1),
                B.T - A,
                u * v.T,
                A.multiply_elementwise(B),
                2 * B,
            )
            return sympy.trace(parts[picks[0]] * parts[picks[1]] * parts[picks[2]])

        assert value(build(A, B, u, v), given, {"i": 3}) == build(
            *map(sympy.Matrix, given.values())
        )


@pytest.mark.parametrize(
    "use",
    [
        lambda: A.rows == 2,
        lambda: list(A),
        lambda: A[1, 0],
        lambda: A**-1,
        lambda: A + u,
        lambda: total_of(A.applyfunc(abs)),
    ],
)
def test_what_needs_the_size_is_refused(use):
    with pytest.raises(ShapeDependentError):
        use()


def test_the_closed_forms_are_the_derived_ones():
    x = unknowns(2, 3, 2)
    _, dW, dH = (M.applyfunc(lambda s: sympy.Symbol(f"d{s}")) for M in x)
    s = sympy.Matrix([*dW, *dH])
    assert nmfsym.is_zero([a - b for a, b in zip(x.gradient, nmfsym.gradient(*x), strict=True)])
    assert nmfsym.is_zero(x.curvature(dW, dH) - (s.T * nmfsym.hessian(*x) * s)[0])


@pytest.mark.parametrize("on_simplex", [False, True])
def test_every_fact_holds_at_kkt_points_and_the_first_order_ones_fail_elsewhere(on_simplex):
    x, free, sums = unknowns_of_any_shape(None), [fresh(letter) for letter in "ijk"], []
    (i, j, k), X = map(AnyIndex, free), x.W * x.H
    with recording(sums):
        sides = inner(x.W, x.W) * inner(x.H, x.H), total_of(x.V - X), X[i, j] * x.W[i, k]
        goal = all_of(
            *(Relation(e, ">") for e in (*sides, total_of(x.W) * total_of(x.H), x.objective))
        )
    facts = list(_fact_sets(goal, x, Domain("kkt", False, on_simplex, "any"), sums))[-1]
    relations = [fact for fact in facts if isinstance(fact.node, Relation)]
    assert len(relations) > 80

    def broken(random, shift):
        n, m, r = random.choice([(3, 3, 2), (2, 3, 1), (1, 2, 2)])
        W, H = (
            [[fmpq(random.randint(1, 4)) for _ in range(q)] for _ in range(p)]
            for p, q in ((n, r), (r, m))
        )
        W[0][0] *= n == 1
        H = [[e * sum(row[k] for row in W) / sum(h) for e in h] for k, h in enumerate(H)]
        V = [e + shift for e in matrix_for(W, H, random, with_multiplier=on_simplex)]
        rows = {"V": [V[a * m : a * m + m] for a in range(n)], "W": W, "H": H}
        given = {M: [[Fraction(str(e)) for e in row] for row in own] for M, own in rows.items()}
        V, W, H = map(sympy.Matrix, given.values())
        held = dict(zip(free, map(random.randrange, (n, m, r)), strict=True))
        held |= {SUM: sum(W) + sum(H), MULTIPLIER: (2 * (W * H - V) * H.T)[-1]}
        sizes = dict(zip("ijk", (n, m, r), strict=True))
        gaps = [value(f.node.left - f.node.right, given, sizes, held) for f in relations]
        return [
            f.reason
            for f, gap in zip(relations, gaps, strict=True)
            if not COMPARISONS[f.node.operator](gap, 0)
        ]

    assert [broken(Random(seed), 0) for seed in range(4)] == [[]] * 4
    wrong = broken(Random(1), 1)
    assert wrong and all("∂F" in reason for reason in wrong)
