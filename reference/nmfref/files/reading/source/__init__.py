"""A file as bytes (`opening`) and as lines (`decoding`), and the `checks` on what it declares."""
