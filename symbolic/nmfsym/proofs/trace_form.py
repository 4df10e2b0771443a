"""A normal form for polynomials in traces of matrix products, whose sizes may be symbols.

A trace is multiplied out into cyclic words. Only three rules are then used: a word may be
rotated, it may be transposed, and where it passes through a dimension of 1 it falls apart into
scalars. Each rule holds for matrices of any size. So two expressions with one normal form are
equal for all shapes.
"""

import sympy
from sympy import Expr, MatAdd, MatMul, MatPow, MatrixExpr, MatrixSymbol, Trace, Transpose

Word = tuple[tuple[MatrixSymbol, bool], ...]
"""A product of matrices, each with whether it is transposed."""

Terms = list[tuple[Expr, Word]]


def inner(X: MatrixExpr, Y: MatrixExpr) -> Expr:
    """⟨X, Y⟩, the sum of the products of the entries."""
    return Trace(X.T * Y)


def normal_form(scalar: Expr) -> Expr:
    """An expanded polynomial, with one symbol for each word that cannot be split.

    >>> n = sympy.Symbol("n")
    >>> A, B = MatrixSymbol("A", n, n), MatrixSymbol("B", n, n)
    >>> normal_form(inner(A, B) - inner(B, A)), normal_form(inner(A, B) - Trace(A * B))
    (0, -tr(A B) + tr(A Bᵀ))
    """
    if isinstance(scalar, Trace):
        return sympy.expand(sympy.Add(*(c * _trace(word) for c, word in _terms(scalar.arg))))
    if scalar.args:
        return sympy.expand(scalar.func(*map(normal_form, scalar.args)))
    return scalar


def _terms(X: Expr) -> Terms:
    if not isinstance(X, MatrixExpr):
        return [(normal_form(X), ())]
    if X.is_ZeroMatrix:
        return []
    if isinstance(X, MatrixSymbol):
        return [(sympy.S.One, ((X, False),))]
    if isinstance(X, Transpose):
        return [(c, _transposed(word)) for c, word in _terms(X.arg)]
    if isinstance(X, MatAdd):
        return [term for part in X.args for term in _terms(part)]
    if isinstance(X, MatMul):
        return _product(X.args)
    if isinstance(X, MatPow) and X.exp.is_Integer and X.exp > 0:
        return _product((X.base,) * int(X.exp))
    raise ValueError(f"{X} is not built from sums, products and transposes")


def _product(factors: tuple[Expr, ...]) -> Terms:
    terms: Terms = [(sympy.S.One, ())]
    for right in map(_terms, factors):
        terms = [(a * b, u + v) for a, u in terms for b, v in right]
    return terms


def _transposed(word: Word) -> Word:
    return tuple((X, not flipped) for X, flipped in reversed(word))


def _trace(word: Word) -> Expr:
    cuts = [i for i, (X, flipped) in enumerate(word) if X.shape[flipped] == 1]
    if not cuts:
        return _least([word[i:] + word[:i] for i in range(len(word))])
    ends = [*cuts[1:], cuts[0] + len(word)]
    return sympy.Mul(*(_least([(word + word)[a:b]]) for a, b in zip(cuts, ends, strict=True)))


def _least(words: list[Word]) -> Expr:
    """One symbol for these words and their transposes, which all have the same trace."""
    spellings = (
        " ".join(X.name + "ᵀ" * flipped for X, flipped in word)
        for word in (*words, *map(_transposed, words))
    )
    return sympy.Symbol(f"tr({min(spellings)})")
