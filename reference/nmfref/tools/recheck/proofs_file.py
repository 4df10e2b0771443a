"""Reading `proofs.json`, which `certify.stored` writes."""

import re
from typing import Any

import numpy as np
from flint import fmpq

from nmfref.checkers.arrays import fraction
from nmfref.checkers.minimum import MinimumCertificate
from nmfref.core.limits import MAX_DIGITS
from nmfref.landscape.point import Array
from nmfref.tools.certify.stored import MATRICES, Proofs

MAX_BITS = 4 * MAX_DIGITS
_RATIONAL = re.compile(r"-?[0-9]+(/0*[1-9][0-9]*)?")


def read_proofs(data: dict[str, Any], shape: tuple[int, int, int]) -> Proofs:
    """It raises KeyError, TypeError or ValueError if the data are not of this form."""
    penalties = {name: fraction(_number(x)) for name, x in dict(data["penalties"]).items()}
    if not set(types := dict(data["types"])) <= {"V", "W", "H", "weights", "scale"}:
        raise ValueError("types names an unknown input")
    if not set(types.values()) <= {"float16", "float32", "float64"}:
        raise ValueError("types names an unknown float type")
    minimum = None if data["minimum"] is None else _minimum_read(data["minimum"], shape)
    B, L, mixing, stress, z = (None if data[k] is None else _read(data[k]) for k in MATRICES)
    return Proofs(penalties, types, bool(data["has_weights"]), B, L, minimum, mixing, stress, z)


def _minimum_read(data: dict[str, Any], shape: tuple[int, int, int]) -> MinimumCertificate:
    if not (isinstance(bits := data["bits"], int) and 64 <= bits <= MAX_BITS):
        raise ValueError(f"bits must lie between 64 and {MAX_BITS:,}")
    free, held = (np.array(data[name], dtype=int) != 0 for name in ("free", "held"))
    if len(free) != shape[0] + shape[1]:
        raise ValueError("the minimum does not have the shape that certificate.json gives")
    units = np.repeat(_read(data["units"]), sorted(shape[:2], reverse=True), axis=0)
    radius, curvature = _number(data["radius"]), _number(data["curvature"])
    centre, exact_fit = _read(data["centre"]), bool(data["exact_fit"])
    return MinimumCertificate(centre, free, held, units, radius, curvature, exact_fit, bits)


def _read(rows: Any) -> Array:
    if not rows or len({len(row) for row in rows}) != 1 or not rows[0]:
        raise ValueError("a matrix is empty or ragged")
    return np.array([[_number(x) for x in row] for row in rows], dtype=object)


def _number(text: Any) -> fmpq:
    if not _RATIONAL.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is not a ratio of integers")
    return fmpq(text)
