"""What is proved about the user's exact input, in balls or in floats with bounded rounding.

`krawczyk` proves a local minimum on a `face`, from the input in `balls` and the derivatives in
`gram_balls` or `general_balls`. `definite` bounds eigenvalues by BLAS.
`svd` is a lower bound on F in floats.
"""
