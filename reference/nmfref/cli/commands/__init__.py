"""One module a command. Each imports its tool inside the function, so that `--help` is quick."""
