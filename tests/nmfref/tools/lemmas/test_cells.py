"""What a proof for one matrix takes from `kkt`'s cells, at KKT points that were built otherwise."""

from itertools import chain, islice

import pytest
import sympy

from nmfref import lemma
from nmfref.tools.kkt.enumeration import list_here
from nmfref.tools.lemmas.calling import SymbolicLemmaBuilder
from nmfref.tools.lemmas.checking import Checker, is_rational, problem_of
from nmfref.tools.lemmas.search import Search
from nmfsym.algebraic import compare
from nmfsym.kkt.model import Cell
from nmfsym.statements.families import orderings


def components(x, shape):
    n, m, r = shape
    return [(x[k : n * r : r], x[n * r + k * m : n * r + (k + 1) * m]) for k in range(r)]


def directions(x, shape):
    """What no rescaling changes."""
    parts = components(x, shape)
    found = [e / (sum(half) or 1) for part in parts for half in part for e in half]
    return found + [sum(w) * sum(h) for w, h in parts]


def same(first, second):
    return not any(map(compare, first, second))


def may_hold(cell, point):
    if cell.has_one_product and not same(chain(*cell.product), point.product):
        return False
    if not cell.dimension:
        return any(same(x, point.x) for x in orderings(cell))
    own = directions(point.x, point.shape)
    return not cell.is_orbit or any(same(directions(x, point.shape), own) for x in orderings(cell))


@pytest.mark.parametrize(
    ("shape", "simplex"),
    [
        ((2, 2, 2), False),
        ((2, 2, 1), True),
        pytest.param((2, 3, 2), False, marks=pytest.mark.slow),
        pytest.param((2, 2, 3), False, marks=pytest.mark.slow),
        pytest.param((2, 2, 2), True, marks=pytest.mark.slow),
    ],
)
def test_each_point_has_a_cell_whose_flags_are_true_of_it(shape, simplex):
    anything = lemma(lambda p: sympy.true, at="kkt", simplex=simplex)
    checker = Checker(SymbolicLemmaBuilder(anything).statement(shape), anything.domain)
    built = Search(checker, "cells").constructed_points()
    points = (c for c in built if is_rational(c.point.x) and checker.contains(c, checker.values(c)))
    short = (c for c in points if max(e.height_bits() for e in (*c.point.V, *c.point.x)) <= 6)
    for candidate in islice(short, 15):
        point, verdict = candidate.point, checker.values(candidate).verdict
        listed = list_here(problem_of(shape, point.V, point.C if simplex else None))
        pattern = Cell(components(point.x, shape), 0).pattern
        [family] = [
            f
            for f in listed.families
            if f._part.sample.pattern == pattern
            and not compare(f._part.verdict.value, verdict.value)
        ]
        cells = [cell for cell in family._part.cells if may_hold(cell, point)]
        assert any(not (cell.saddles and verdict.second_order) for cell in cells)
        if family.verdict_for == "family":
            assert family.second_order == verdict.second_order
        if family.weak_verdict_for == "family":
            assert family.weakly_second_order == verdict.weakly_second_order
