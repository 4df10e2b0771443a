"""Real algebraic numbers, with exact arithmetic and exact signs.

A `Number` is FLINT's rational `fmpq`, or an irrational `Algebraic` in a real number field. Both
take + − × / and comparisons, so the code above this package does not tell them apart. `field` is
the arithmetic, `roots` adjoins roots of polynomials, and `convert` goes to and from SymPy. FLINT
does all the factoring and root isolation.
"""

from nmfsym.algebraic.convert import from_sympy, to_sympy, to_text
from nmfsym.algebraic.field import ONE, ZERO, Algebraic, Number, approximate, identify, sign
from nmfsym.algebraic.roots import between, compare, polynomial_gcd, real_roots, square_root

__all__ = [
    "ONE",
    "ZERO",
    "Algebraic",
    "Number",
    "approximate",
    "between",
    "compare",
    "from_sympy",
    "identify",
    "polynomial_gcd",
    "real_roots",
    "sign",
    "square_root",
    "to_sympy",
    "to_text",
]
