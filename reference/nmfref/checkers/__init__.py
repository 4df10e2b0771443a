"""Small tests that hold a certificate against the user's exact numbers.

Whatever found the certificate need not be trusted. Nothing here searches, rescales or computes in
floats: the numbers are FLINT's rationals and balls, and a comparison of balls is true only when it
is certain. A check returns what it has proved, or raises `Rejected`.

| File | Checks that |
|---|---|
| `objective` | (no check: the objective and its derivatives) |
| `witness` | a pair is feasible, and has a smaller objective than the input |
| `first_order` | the input is infeasible, or violates the KKT conditions |
| `lower_bound` | no factorization has F below a value |
| `minimum`, `curvature` | a local minimum lies in a small box |
| `origin` | W = H = 0 is a minimum under a penalty |
| `uniqueness` | a second pair has the same product, or no nearby one has |

A pair is one array x = [W; Hᵀ], with a column for each component. `arrays` converts the input.
"""


class Rejected(Exception):
    """The certificate does not prove its statement, which may still be true. It says what fails."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Rejected(otherwise)
