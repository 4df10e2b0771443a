"""The expected results: `expected` gives a case's, with tolerances from the rounding `bounds`.

They come from `formulas` or `updates`, for one of the `losses`.
"""
