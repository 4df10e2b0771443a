"""Statements about the points of NMF: their truth at one point, and proofs for many.

A statement is a SymPy formula in the symbols of `domain`, which also says what its points satisfy.

- `formula` pushes its negations down to the relations, and `evaluation` gives its truth at one
  point: exactly, in balls, or in floats for a search. `points` supplies an exact point's values.
- `solver` turns relations into polynomials, and gives them to z3. On it stand the proofs:
  `all_shapes`, from the facts in `sum_facts`; `one_shape`; and `families`, for one matrix.
- `agreement` checks a formula for all shapes against the one that was written for a real shape.
"""
