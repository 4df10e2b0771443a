"""Exact mathematics of F = ‖V − WH‖². It imports nothing of `nmfref`.

From the bottom up:

- Numbers. `algebraic` is exact arithmetic on real algebraic numbers, and `linear` is linear algebra
  on lists of them. `deadline` lets long work give up.
- Algebra that knows nothing of NMF. `cells` finds the positive solutions of a polynomial system,
  and `copositivity` decides whether a quadratic form is non-negative on a cone, with `inertia`
  for the cases that enclosures settle.
- Calculus. `derivatives` differentiates F, and `closed_forms` tests the paper's formulas against
  that. `exact_step` takes MWU steps in rationals, and `stationarity` judges one point.
- Answers. `kkt` lists every KKT point of a small instance, and `proofs` holds the checks behind the
  verdicts on the paper's claims.

A point is the vector x = (W row by row, then H row by row), or a pair of SymPy matrices.
"""
