"""First-order points of every kind, saddles too, at sizes that have no exact list.

`search` finds candidates in floats, `enclosure` proves that a true point lies beside one, and
`second_order` and `repulsion` judge that point. `exact_points` takes over on singular families,
which balls cannot enclose. `calculus` has the formulas, for floats and for balls alike.
A point is the vector x = (W row by row, then H row by row).
"""
