"""What any update rule does near a fixed point, known only by the steps that it takes.

`linearisation` finds the fixed point and the eigenvalues there, and `sequences` finds the limit
and the rate of a run from its iterates. Both rest on `linear_algebra`. A point is a vector of
mpmath numbers, whose context gives the precision.
"""
