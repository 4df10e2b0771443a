"""The paper's examples, by another route than the ledger's."""

from sympy import Matrix, Rational, eye, ones

from nmfsym.proofs.examples import alternating, concurrent
from nmfsym.stationarity import classify
from support.claims import reached


def test_the_repaired_lists_of_example_xy():
    def run(_, random):
        a, b = (Rational(random.randint(1, 6), 2) for _ in range(2))
        for x, y in ((0, 0), (a, 0), (0, b), (a, 1 / a), (a, a), (a, b)):
            V, W, H = Matrix([1]), Matrix([x]), Matrix([y])
            free = classify(V, W, H)
            assert free.stationary == (x == y == 0 or x * y == 1)
            assert free.second_order == (x * y == 1)
            if C := x + y:
                held = classify(V, W, H, C)
                assert held.stationary == (x == y or x * y == 1)
                assert held.second_order == (x * y == 1 or (x == y and C <= 2))
                yield held.stationary, held.second_order

    assert reached(run) == {(False, False), (True, False), (True, True)}


def test_concurrent_lee_seung_has_period_two():
    def run(_, random):
        a, b = (Rational(random.randint(1, 4), 4) for _ in range(2))
        V, start = eye(2), (a * ones(2), b * ones(2))
        once = concurrent(V, *start)
        assert once == (ones(2) / (4 * b), ones(2) / (4 * a))
        assert concurrent(V, *once) == start
        limit = alternating(V, *start)
        assert alternating(V, *limit) == limit
        yield once != start

    assert True in reached(run)
