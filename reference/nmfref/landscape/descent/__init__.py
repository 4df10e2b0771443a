"""Moving from a point, in floats.

`newton` polishes it, `plateau` looks for descent that is too gentle for the test of curvature, and
`witness` finds a pair that is proved lower.
"""
