"""F on Algorithm 1's unit simplex, to any number of digits, and what the MWU map does near a point.

`objective` has F and its derivatives, `spectrum` the map's eigenvalues at a fixed point, and
`saddles` finds a point with one above 1. The studies set these predictions beside their runs.
"""
