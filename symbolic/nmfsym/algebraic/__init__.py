"""Real algebraic numbers, with exact arithmetic and exact signs.

A `Number` is FLINT's rational `fmpq`, or an irrational `Algebraic` in a real number field. Both
take + − × / and comparisons, so the code above this package does not tell them apart. `field` is
the arithmetic, `roots` adjoins roots of polynomials, and `convert` goes to and from SymPy, whose
roots `rootof` makes quick. FLINT does all the factoring and root isolation.

`recognition` guesses such numbers from their digits. Where the degree is too high for that, an
`enclosed` number stands in, with its arithmetic at the `precision` that it sets.
"""

from importlib import import_module
from typing import Any

from nmfsym.algebraic.enclosed import Enclosed
from nmfsym.algebraic.field import ONE, ZERO, Algebraic, Number, approximate, identify, sign
from nmfsym.algebraic.roots import between, compare, polynomial_gcd, real_roots, square_root

__all__ = [
    "ONE",
    "ZERO",
    "Algebraic",
    "Enclosed",
    "Number",
    "approximate",
    "between",
    "compare",
    "identify",
    "polynomial_gcd",
    "real_roots",
    "sign",
    "square_root",
]


def __getattr__(name: str) -> Any:
    """The conversions are loaded on first use, because SymPy is slow to import."""
    if name not in ("from_sympy", "to_sympy", "to_text"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.convert"), name)
