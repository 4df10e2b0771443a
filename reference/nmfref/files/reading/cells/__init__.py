"""`delimiters` cuts lines into cells, `kinds` says what each is, and `entries` reads numbers."""
