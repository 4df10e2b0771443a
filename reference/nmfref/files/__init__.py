"""Matrices from files, and results into them. Nothing here knows an algorithm.

`reading` gets a matrix from a file of any format, and `writing` makes files whole or not at all.
"""
