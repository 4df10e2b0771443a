"""How far F can be above its least value. For any Λ ≥ 0 and any factorization of rank r,

    F ≥ ‖V‖² − Σ_{i≤r} σᵢ(V + Λ)².

`multipliers` looks for a good Λ in floats. `bound` proves the inequality's value for that Λ, with
the singular values from `tail`. proofs_notes/lower-bound.md proves the inequality.
"""
