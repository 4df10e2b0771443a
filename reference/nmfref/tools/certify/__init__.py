"""Is a factorization, from any library, a minimum or a saddle?

`inputs` checks the user's matrices, `objective` its options, and `models` reads scikit-learn's.
`case` holds one call, and `verdict` puts the stages in order. `special_cases` settles what the
objective alone does. `numerical` words what floats find, and `proofs` and `interval` what
is proved. A failure gets a `diagnosis`, `advice` and a `descent`, which says whether it
matters. `optimality` and `uniqueness` add their proofs to the `certificate`, which `plot` draws.
"""

from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.verdict import certify

__all__ = ["Certificate", "certify"]
