"""What is right: `expected` gives a case's answer from `formulas`, within `bounds` on rounding.

`comparison` holds an answer against it.
"""
