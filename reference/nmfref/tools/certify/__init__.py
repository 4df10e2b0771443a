"""Is a factorization, from any library, a minimum or a saddle?

`inputs` and `frame` turn the user's matrices into a balanced `point` of unit size. `newton`
polishes it, and `cone` tests the curvature there with `schur` or `krylov`. `plateau` looks for
descent that is too gentle for that test. `witness` finds a pair of smaller F, and `rounding` proves
that it is smaller. `exact` and `krawczyk` prove verdicts.
`verdict` puts these in order, and `diagnosis`, `svd` and `certificate` say what was found.
"""

from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.verdict import certify

__all__ = ["Certificate", "certify"]
