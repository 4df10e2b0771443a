"""Matrices whose sizes are symbols, so that one computation covers all shapes.

`sums` is the normal form of their scalars, and `matrices` gives them the methods of SymPy's.
`lists` has what a comprehension over them yields.
"""
