"""What is right: `expected` gives a case's answer, within `bounds` on rounding.

The answer comes from `formulas` or `updates`, for one of the `losses`. `comparison` holds what a
target returned against it.
"""
