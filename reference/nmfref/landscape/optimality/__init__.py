"""How far F can be above its least value. For any Λ ≥ 0 and any factorization of rank r,

    F ≥ ‖V‖² − Σ_{i≤r} σᵢ(V + Λ)².

`multipliers` looks for a good Λ in floats. `bound` gets the value proved for that Λ: by the
checker, on a certificate from `deflation`, or in floats by `rounding` and `tail`.
proofs_notes/lower-bound.md proves the inequality.
"""
