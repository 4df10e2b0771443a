"""What the other floors stand on. Nothing here iterates, or judges a point.

Input: `numbers` reads one number, `matrix` holds a matrix, `reading` gets one from a file, and
`problem` adds a rank and Algorithm 1's rescaling. `limits` and `errors` refuse what is unfit.
Output: `report` is what every result shares, and `writing` makes files. `labels` serves both ways.
`workers` runs independent jobs.
"""
