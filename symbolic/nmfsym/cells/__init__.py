"""The positive real solutions of a small polynomial system, as connected cells.

`elimination` splits the equations into triangular chains, by resultants and factoring.
`projection` finds the polynomials whose signs must stay fixed for a chain's roots to move
continuously. `lifting` builds an exact sample point of each cell. Together they are a cylindrical
decomposition that follows the equations, and so never leaves their solution set.

Where the solutions are isolated and regular, `solving` has a quicker way. `subdivision` covers the
unknowns by `charts`, discards boxes by the bounds of `bernstein`, and has `isolation` prove that
each box left holds one solution at most.
"""

from nmfsym.cells.charts import Atlas, Ray, charts
from nmfsym.cells.lifting import System, solve
from nmfsym.cells.polynomials import Polynomial, unknowns, value_at
from nmfsym.cells.solving import solve_by_boxes

__all__ = [
    "Atlas",
    "Polynomial",
    "Ray",
    "System",
    "charts",
    "solve",
    "solve_by_boxes",
    "unknowns",
    "value_at",
]
