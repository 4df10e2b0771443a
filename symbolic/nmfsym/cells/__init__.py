"""The positive real solutions of a small polynomial system, as connected cells.

`elimination` splits the equations into triangular chains, by resultants and factoring.
`projection` finds the polynomials whose signs must stay fixed for a chain's roots to move
continuously. `lifting` builds an exact sample point of each cell. Together they are a cylindrical
decomposition that follows the equations, and so never leaves their solution set.
"""

from nmfsym.cells.lifting import System, solve
from nmfsym.cells.polynomials import Polynomial, unknowns, value_at

__all__ = ["Polynomial", "System", "solve", "unknowns", "value_at"]
