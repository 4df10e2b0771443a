"""What is true at a point. Nothing here words a verdict, or knows an engine.

`frame` turns the user's matrices into a balanced `point` of unit size, which is the interface to
every `objective`. `curvature` tests the critical cone, `descent` finds stationary and lower points,
and `proofs` holds what is rigorous. `components` finds wasted ones, and `pairs` are handed back.
"""
