"""Every KKT point of a small instance. The argument is in proofs_notes/kkt-completeness.md.

`plan` divides the KKT points among independent cases. A case yields cells: connected sets of KKT
points with one zero pattern, on which F is therefore constant. `low_rank` gives the cells whose
live components are parallel, and `two_rows` and `rank_two` the others. For the latter, `reduced`
and `crosswise` solve a pattern, in the unknowns of `directions`. `simplex` carries them onto a
simplex, where `equal_supports` and `different_supports` add those with c ≠ 0 and two live
components. `direct` solves the KKT equations of one pattern as they stand. `solve_subproblem` runs
a case and has `nmfsym.stationarity` check its samples, and `merge` gathers its parts into families.
"""

from nmfsym.kkt.families import FamilyPart, merge, solve_subproblem
from nmfsym.kkt.model import Pattern, RationalProblem, Subproblem
from nmfsym.kkt.plan import plan, size_limits_text, within_reach

__all__ = [
    "FamilyPart",
    "Pattern",
    "RationalProblem",
    "Subproblem",
    "merge",
    "plan",
    "size_limits_text",
    "solve_subproblem",
    "within_reach",
]
