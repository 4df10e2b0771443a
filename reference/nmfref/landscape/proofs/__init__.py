"""What is proved about the user's exact input, in balls.

`krawczyk` proves a local minimum with the derivatives in `balls`. `svd` is a lower bound on F.
"""
