"""The theorem that a local minimum lies within a distance of the input.

Coq gets the stored centre, free and held entries, units, radius and μ. It also needs two hints,
which are found here and are not trusted: a box with short corners, and a Cholesky factor.
"""

import math

import numpy as np
from flint import fmpq

from nmfref.checkers.arrays import Array, product
from nmfref.checkers.minimum import MinimumCertificate
from nmfref.tools.kernel import cholesky
from nmfref.tools.kernel.integers import decimal_bound, factors, listed, literal, ratio, real, words
from nmfref.tools.kernel.theorem import (
    TO_MULTIPLY,
    TO_READ,
    Input,
    NotCovered,
    Theorem,
    denominator,
    to_multiply,
    within_limit,
)

BOX_BITS = 56
WITHOUT_HINTS = (
    "Minimum.on_tall (fun s D A E X => Minimum.centre_is_accepted s D A E X {} certificate)"
    " s D A E X"
)


def theorem(given: Input, certificate: MinimumCertificate, distance: float) -> Theorem:
    _check_kind(certificate)
    V = given.V if len(given.V) >= given.V.shape[1] else given.V.T
    n, centre = len(V), certificate.centre
    # Coq's units are integers, so their common factor goes into the radius and μ.
    step = _common_factor(certificate.units)
    units, radius = certificate.units / step * certificate.free, certificate.radius * step
    of_centre = math.lcm(given.E, denominator(centre, [[radius]]))
    of_box = _box_denominator(given.D, V, certificate)
    sizes = words(centre.max() * of_centre), words(centre.max() * of_box), words(units.max() ** 2)
    within_limit(_seconds(given, certificate.free, n, *sizes))
    lower, upper = _corners(centre * of_box, units * (radius * of_box))
    scale = (of_box / step) ** 2  # of Coq's Hessian
    data = [
        "Definition certificate := Minimum.Certificate",
        f"{literal(of_centre // given.E)} {factors(centre, n, of_centre)}",
        f"{literal(radius * of_centre)} {factors(units, n)}",
        f"{listed(map(str, certificate.held[n:].argmax(axis=0)))}%nat",
        f"{literal(of_box // given.D)} {factors(lower, n)} {factors(upper, n)}",
        literal((certificate.curvature * scale).ceil()),
        f"({cholesky.hint(V, certificate, scale)}).",
    ]
    reach = decimal_bound(distance, is_upper=True)
    return Theorem(
        "minimum_is_near",
        f"exists z, local_minimum s V z /\\ distance s z x <= {real(reach)}",
        "Minimum",
        "\n".join(data),
        f"{ratio(reach)} certificate",
        (reach,),
        WITHOUT_HINTS.format(ratio(reach)),
    )


def _check_kind(certificate: MinimumCertificate) -> None:
    if certificate.exact_fit:
        raise NotCovered("it is proved as a solution of WH = V, and Coq has no checker for those")
    if np.any(certificate.held.sum(axis=0) != 1):
        # A mixing that moves a zero of the pattern may not be feasible.
        has_zeros = np.any((certificate.free | certificate.held) & (certificate.centre == 0))
        cause = (
            "the Hessian is singular along a mixing of its components"
            if has_zeros
            else "its components can mix without changing WH"
        )
        raise NotCovered(f"{cause}, and Coq's checker allows only for their scaling")


def _common_factor(values: Array) -> fmpq:
    D = denominator(values)
    return fmpq(math.gcd(*(int(value * D) for value in set(values.flat))), D)


def _box_denominator(D: int, V: Array, certificate: MinimumCertificate) -> int:
    """Fine enough for each half of each component, and for the least gradient at a zero."""
    n, centre = len(V), certificate.centre
    W, Ht = centre[:n], centre[n:]
    data = np.vstack([product(V, Ht), product(V.T, W)])
    fit = np.vstack([product(W, product(Ht.T, Ht)), product(Ht, product(W.T, W))])
    zeros = ~(certificate.free | certificate.held) & (data > 0) & (fit > data)
    closest = min([fmpq(1), *((fit - data)[zeros] / data[zeros])])
    sizes = (size for half in (W, Ht) for size in half.max(axis=0) if size > 0)
    smallest = min(sizes, default=fmpq(1))
    bits = max(BOX_BITS, 32 - _log2(closest)) - _log2(smallest * D)
    return D << max(0, bits)


def _log2(value: fmpq) -> int:
    """To within 1."""
    return int(value.p.bit_length() - value.q.bit_length())


def _corners(centre: Array, radii: Array) -> tuple[Array, Array]:
    """Integers strictly beyond the radii, but none below 0."""
    lower = np.frompyfunc(lambda x: max(0, x.ceil() - 1), 1, 1)(centre - radii)
    return lower, np.frompyfunc(lambda x: x.floor() + 1, 1, 1)(centre + radii)


def _seconds(given: Input, free: Array, n: int, centre: int, box: int, units: int) -> float:
    """The last three are the lengths of those numbers, in words."""
    cells, r = given.V.size, free.shape[1]
    of_W, of_H = int(free[:n].sum()), int(free[n:].sum())
    gradients = cells * r * (5 * to_multiply(centre, centre) + 10 * to_multiply(box, box))
    an_entry = 3 * (to_multiply(box, box) + to_multiply(units, 2 * box)) + 3 * r * TO_MULTIPLY
    products = (of_W + of_H / 3) * of_H**2 / 2 * TO_MULTIPLY
    lists = TO_READ * (4 * free.size + n * r * r + of_H**2 / 2) + 8 * given.seconds_a_pass
    return gradients + (of_W + of_H) * of_H * an_entry + products + lists
