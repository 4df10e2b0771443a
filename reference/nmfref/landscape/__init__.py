"""What is true at a point. Nothing here words a verdict, or knows an engine.

`frame` turns the user's matrices into a balanced `point` of unit size, which is the interface to
every `objective`. `curvature` tests the critical cone, and `descent` finds stationary and lower
points. `exact` proves verdicts in rationals, and `proofs` in balls. `components` finds wasted ones,
and `pairs` are handed back. `simplex` predicts what the MWU does near a point, for the studies.
`margin` is what a tolerance explains, and `origin` judges W = H = 0 under a penalty.
`recognition` finds an undeclared objective, a `rescaling`, or rounded `integer_factors`.
`optimality` bounds F from below, and `mixing` finds other factors with the same product.
"""
