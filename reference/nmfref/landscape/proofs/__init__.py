"""What is proved about the user's exact input.

`rounding` bounds the errors of floats, and `exact` works in rationals. `krawczyk` proves a local
minimum with the derivatives in `balls`. `svd` is a lower bound on F.
"""
