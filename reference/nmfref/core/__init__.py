"""What the other floors stand on. Nothing here opens a file, iterates, or judges a point.

`numbers` reads one number, `matrix` holds a matrix with its `labels`, and `problem` adds a rank and
Algorithm 1's rescaling. `limits` and `errors` refuse what is unfit. `precision` sets FLINT's and
mpmath's. `report` is what every result shares, and `version` is the release.
"""
