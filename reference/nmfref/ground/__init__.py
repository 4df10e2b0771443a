"""The problem, numbers, errors and files. Nothing here knows an algorithm."""
