"""Getting a claim proved, by an exact checker or in floats with bounded rounding.

`prover` chooses between them. `minimum` finds the certificate of a local minimum on a `face`.
`curvature` and `definite` bound eigenvalues by BLAS. `svd` is a lower bound on F in floats.
"""
