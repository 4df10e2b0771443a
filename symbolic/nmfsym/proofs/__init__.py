"""The parts of the proofs about arXiv:2002.11323 that a machine can check.

`check` says what a check is. The rest supply them:

- `identities` proves polynomial identities for all shapes, by the normal form of `any_shape`;
  `entrywise` proves them again on small shapes, from the derived polynomials.
- `reduction_steps` and `dynamics_steps` hold the scalar inequalities, which `scalar` gives to z3.
- `counterexamples`, `examples` and `trap` replay single instances.
- `constructions` and `instability` act on any one exact `point`.
"""
