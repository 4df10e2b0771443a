"""The file formats, one module each.

To add one, write a module here that defines `FORMAT = Format(...)`, and add its name to `FORMATS`.
`gct` is a short example.
"""

FORMATS = (  # the first that recognises a file reads it
    "refused",
    "numpy_files",
    "xlsx",
    "matlab",
    # Text from here on, and a binary file that comes this far is refused.
    "matrix_market",
    "bag_of_words",
    "cluto",
    "gct",
    "typed_out",
    "json_text",
    "delimited_text",
)
