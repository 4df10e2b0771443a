"""Is a factorization, from any library, a minimum or a saddle?

`inputs` checks the user's matrices, and `case` holds one call. `verdict` puts the stages in order:
`numerical` words what `landscape` finds in floats, and `proofs` and `interval` what it proves.
`diagnosis` adds advice, and `certificate` is the result.
"""

from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.verdict import certify

__all__ = ["Certificate", "certify"]
