"""What is proved for all shapes, and what must not be."""

import itertools

import pytest
import sympy
from sympy import And, Eq, Implies, Matrix, Or

from nmfref import lemma
from nmfref.tools.lemmas.calling import SymbolicLemmaBuilder

EPSILON = sympy.Symbol("epsilon", positive=True)
slow = pytest.mark.slow


def squares(A):
    return sum(x**2 for x in A)


def along_a_ray(p):
    return squares(EPSILON * p.V - p.W * p.H)


def proof(statement):
    return SymbolicLemmaBuilder(statement).prove_for_all_shapes(statement.domain, None, 2)


@pytest.mark.parametrize(
    ("options", "function"),
    [
        ({"at": "kkt"}, lambda p: squares(p.W * p.H) <= squares(p.V)),
        (
            {"at": "kkt"},
            lambda p: And(*[Eq(w * g, 0) for w, g in zip(p.W, p.gradient[0], strict=True)]),
        ),
        ({}, lambda p: squares(p.W * p.H) <= squares(p.W) * squares(p.H)),
        ({}, lambda p: Eq(along_a_ray(p).diff(EPSILON, 2).subs(EPSILON, 0), 2 * squares(p.V))),
        ({}, lambda p: sympy.Max(sympy.Abs(p.W[0, 0]), sympy.sqrt(p.V[0, 0])) >= 0),
        ({}, lambda p: p.F >= 0 if (p.W.T * p.W).is_square else p.F < 0),
        ({}, lambda p: Implies(Eq(p.F, 0), p.curvature(*p.direction) >= 0)),
        (
            {"at": "kkt", "simplex": True},
            lambda p: And(*[Eq(p.c * (sum(p.W[:, k]) - sum(p.H[k, :])), 0) for k in range(p.r)]),
        ),
    ],
)
def test_what_follows_from_the_facts_is_proved(options, function):
    assert isinstance(proof(lemma(function, **options)), list)


def only_if_small(p):
    return p.F < 0 if p.n == 9 else p.F >= 0


def counts_by_a_side_effect(p):
    seen = []
    [seen.append(x) for x in p.V]
    return Eq(len(seen), 1)


def falls_back_on_an_error(p):
    try:
        return p.V.det() >= 0
    except Exception:
        return p.F >= 0


def has_a_symbol_for_each_entry(p):
    entries = [sympy.Dummy(real=True) for _ in p.V]
    return Eq(sum(entries) ** 2, p.n * p.m * squares(entries))


def uses_a_generator_twice(p):
    entries = (v for v in p.V)
    return Eq(sum(entries), sum(entries))


def extends_a_list_in_place(p):
    longer = entries = [2 * v for v in p.V]
    longer += [1]
    return Eq(sum(entries), 2 * sum(p.V))


def guards_only_one_divisor(p):
    entries = [2 * v for v in p.V]
    return Implies(Or(*[v > 0 for v in entries]), And(*[v * v / v >= 0 for v in entries]))


def numbers_the_entries(p):
    numbers = itertools.count()
    return Eq(sum(Matrix(p.n, p.m, lambda *_: next(numbers))), 0)


def squares_an_imaginary_number(p):
    root = sympy.sqrt(p.W[0, 0] - 1)
    return sum((root * v - root) ** 2 for v in p.V) >= 0


def pairs_a_list_with_itself(p):
    entries = [x for x in p.V]  # noqa: C416
    return Eq(sum(x * y for x in entries for y in entries), squares(p.V))


@pytest.mark.parametrize(
    ("options", "function"),
    [
        ({}, lambda p: Eq(squares(p.W * p.H), squares(p.W) * squares(p.H))),  # at rank 1
        ({}, lambda p: Eq(sum(p.V) ** 2, squares(p.V))),  # for 1×1
        ({}, lambda p: sum(p.V) ** 2 <= 1000 * squares(p.V)),  # up to 1,000 entries
        ({}, lambda p: Or(And(*[x > 0 for x in p.V]), And(*[x <= 0 for x in p.V]))),
        pytest.param({}, lambda p: Or(*[And(*[Eq(x, y) for y in p.V]) for x in p.V]), marks=slow),
        ({}, lambda p: Implies(p.V[0, 0] > 0, And(*[x > 0 for x in p.V]))),
        ({}, lambda p: sum((x / p.W[0, 0]) ** 2 for x in p.V) >= 0),
        ({"at": "kkt"}, lambda p: Eq(sum(p.gradient[0]), 0)),
        ({"at": "kkt", "simplex": True}, lambda p: squares(p.W * p.H) <= squares(p.V)),
        ({"at": "weakly-second-order", "positive": True}, lambda p: squares(p.V) > p.F),
        ({"at": "second-order", "simplex": True}, lambda p: Eq(p.c, 0)),
        ({"at": "second-order"}, lambda p: Eq(p.F, p.optimum)),  # at rank 1
        ({}, lambda p: Eq(p.V, p.V.T) if p.V.is_square else p.F >= 0),
        ({}, lambda p: sympy.diff(p.F, p.W[0, 0], 2) <= 1),
        ({}, lambda p: Eq(sympy.Derivative(p.F, p.W[0, 0]).doit(), 0)),
        ({}, lambda p: Eq(p.F.subs({p.W[0, 0]: 0}), p.F)),
        ({}, lambda p: Eq(sum(p.V).coeff(p.V[0, 0]), 0)),
        ({}, lambda p: p.F < 0 if p.F.has(p.W[0, 0]) else p.F >= 0),
        ({}, lambda p: Eq(len(sum(p.V).free_symbols), 1)),
        ({}, has_a_symbol_for_each_entry),
        ({}, falls_back_on_an_error),
        ({}, numbers_the_entries),
        ({}, uses_a_generator_twice),
        ({}, extends_a_list_in_place),
        ({}, guards_only_one_divisor),
        ({}, lambda p: Eq(squares(2 * p.V[0, :][:]), 4 * squares(p.V[0, :]))),  # a list, repeated
        ({}, squares_an_imaginary_number),
        ({}, only_if_small),
        ({}, counts_by_a_side_effect),
        ({}, pairs_a_list_with_itself),
    ],
)
def test_what_is_false_for_some_shape_is_not_proved_for_all(options, function):
    assert isinstance(proof(lemma(function, **options)), str)


def test_a_source_that_has_changed_since_it_ran_is_not_used(tmp_path):
    path, names = tmp_path / "edited.py", {}
    text = (
        "def claim(p):\n    return sum(x**2 for x in p.V) {} 1000 * sum(p.V) ** 2 / (p.n * p.m)\n"
    )
    exec(compile(text.format("<"), str(path), "exec"), names)
    path.write_text("def claim(p):\n    return sum(x**2 for x in p.V) >= 0\n")
    assert isinstance(proof(lemma(names["claim"])), str)


def test_a_trace_needs_no_source():
    names = {"sympy": sympy}
    exec("claim = lambda p: sympy.Eq(sympy.trace(p.W.T * p.gradient[0]), 0)", names)
    assert "complementary slackness" in proof(lemma(names["claim"], at="kkt"))[0]
