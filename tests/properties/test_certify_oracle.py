"""certify on numbers of every size and type, against an oracle in Fractions and mpmath."""

import warnings
from decimal import Context
from fractions import Fraction
from functools import partial
from itertools import islice

import numpy as np
import pytest
from hypothesis import settings

import nmfref
from support.oracle import check_certificate, matrix

EXPONENTS, FLOAT_PROOFS = (-330, 308), (-79, 79)  # all, and those at which floats may prove
IS_LONG = settings().max_examples > 100
BATCH = 500 if IS_LONG else 20
BATCHES = 40 if IS_LONG else 4


def exponent(rng, reach):
    """Small as often as not, so that ordinary numbers meet extreme ones."""
    return int(rng.integers(*reach, endpoint=True) if rng.random() < 0.6 else rng.integers(-12, 13))


def scaled_numbers(reach, rng, shape, zeros=0.2):
    """Fractions, with one exponent for all, or one for each row, column or entry."""
    spread = [(1, 1), (1, 1), (shape[0], 1), (1, shape[1]), shape][rng.integers(5)]
    powers = np.array([Fraction(10) ** exponent(rng, reach) for _ in np.ndindex(spread)]).reshape(
        spread
    )
    digits = matrix(rng.integers(1, 10, shape) * (rng.random(shape) >= zeros))
    return digits / int(rng.choice([7, 8, 10])) * powers


def written(rng, exact):
    """As floats, as decimals or as fractions."""
    form = rng.integers(3)
    if form == 0 and exact.max() < 1e308:
        return exact.astype(float)
    if form == 1:
        return [[f"{_decimal(x):.19e}" for x in row] for row in exact]
    return exact.tolist()


def _decimal(x):
    return Context(20).divide(x.numerator, x.denominator)


def draw(rng):
    numbers = partial(scaled_numbers, FLOAT_PROOFS if rng.random() < 0.25 else EXPONENTS)
    n, m, r = rng.integers(1, [4, 4, 4 if rng.random() < 0.2 else 3])
    W, H = numbers(rng, (n, r)), numbers(rng, (r, m))
    options = {"loss": rng.choice(["frobenius", "frobenius", "frobenius", "kl", "itakura-saito"])}
    V = numbers(rng, (n, m), 0.2 * (options["loss"] != "itakura-saito"))
    if rng.random() < 0.5 and 0 < (product := W @ H).max() < 1e308:  # an exact fit, or a near one
        V = product * matrix(rng.integers(1, 4, (n, m)) if rng.random() < 0.5 else 1)
    if rng.random() < 0.25:
        options["weights"] = written(rng, numbers(rng, (n, m)))
    if rng.random() < 0.25:
        options["fixed"] = rng.choice(["W", "H"])
    for name in ("l1_W", "l1_H", "l2_W", "l2_H") if rng.random() < 0.25 else ():
        if rng.random() < 0.6:
            exact = numbers(rng, (1, 1), 0)[0, 0]
            options[name] = exact if rng.random() < 0.5 or exact > 1e308 else float(exact)
    effort = [{}, {}, {"prove": False}, {"prove": False}, {"digits": 25}][rng.integers(5)]
    return [written(rng, M) for M in (V, W, H)], options, effort


def run_case(seed, folder):
    """The verdict, or None for input that is refused. A witness is judged in its turn."""
    rng = np.random.default_rng(seed)
    given, options, effort = draw(rng)
    try:
        found = nmfref.certify(*given, **options, **effort)
        if found.witness and rng.random() < 0.5:
            check_certificate(found, *given, **options)
            given[1:] = found.witness.W, found.witness.H
            found = nmfref.certify(*given, **options, **effort)
    except nmfref.InputError:
        return None
    check_certificate(found, *given, **options)
    if seed % 4 == 0:
        found.save(folder)
        again = nmfref.recheck(*given, folder, weights=options.get("weights"))
        assert again.exit_status != 1, again
    return found.verdict, found.rigor


@pytest.mark.parametrize("batch", range(BATCHES))
def test_nothing_false_is_called_proved(batch, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        seeds = range(2 * BATCH * batch, 2 * BATCH * (batch + 1))
        verdicts = filter(None, (run_case(seed, tmp_path) for seed in seeds))
        assert len(list(islice(verdicts, BATCH))) == BATCH  # refusals do not count
