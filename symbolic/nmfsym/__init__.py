"""Exact mathematics of F = ‖V − WH‖², on SymPy matrices. It imports nothing of `nmfref`."""
