"""The theorem that no pair has F below a bound, or gains more than a share of the input's F."""

import math

from nmfref.checkers.lower_bound import BoundCertificate
from nmfref.tools.kernel.integers import decimal_bound, literal, ratio, real, table, words
from nmfref.tools.kernel.theorem import (
    TO_READ,
    Input,
    Theorem,
    denominator,
    to_multiply,
    within_limit,
)


def seconds(given: Input, words_of_A: int = 1, words_of_L: int = 1) -> float:
    """With the defaults it is the least that any certificate takes."""
    n, m = sorted(given.V.shape, reverse=True)
    grams = (
        m * m * (n * to_multiply(words_of_A, words_of_A) + m * to_multiply(words_of_L, words_of_L))
    )
    lists = TO_READ * (n + m) * m + 3 * given.seconds_a_pass
    return grams + lists + given.seconds_for_F(given.x, given.E)


def theorem(given: Input, certificate: BoundCertificate, bound: float, gap: float) -> Theorem:
    multipliers, B, L = certificate.multipliers, certificate.B, certificate.L
    of_multipliers = math.lcm(given.D, denominator(multipliers))
    of_factors = math.lcm(of_multipliers, denominator(B, L))
    largest = given.V.max() + multipliers.max()
    within_limit(seconds(given, words(largest * of_multipliers), words(abs(L).max() * of_factors)))
    tall = multipliers if len(multipliers) >= multipliers.shape[1] else multipliers.T
    data = (
        f"Definition certificate := Bound.Certificate\n"
        f"{literal(of_multipliers // given.D)} {table(tall, of_multipliers)}\n"
        f"{literal(of_factors // of_multipliers)} {table(B, of_factors)} {table(L, of_factors)}."
    )
    least, share = decimal_bound(bound, is_upper=False), decimal_bound(gap, is_upper=True)
    statement = (
        "forall y, nonnegative (entries s) y ->\n"
        f"    {real(least)} <= F s V y\n"
        f"    /\\ F s V x - F s V y <= {real(share)} * F s V x"
    )
    arguments = f"{ratio(least)} {ratio(share)} certificate"
    return Theorem("bound_holds", statement, "Bound", data, arguments, (least, share))
