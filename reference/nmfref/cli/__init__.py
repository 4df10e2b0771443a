"""The command line. It does no mathematics.

`app` gathers the `commands`, and turns an error into an exit status. The commands share `options`,
`loading` for their matrices, `output` and `help`.
"""
