"""Which cells of a table are its matrix, in a format that does not say.

`table` is the way in. It takes a `sample` of the first records, passes over the `titles`, and finds
the `header` and the `columns` of row names. `numeric_labels` knows runs such as 0, 1, 2.
"""
