"""`python -m nmfref` is the `nmfref` command."""

from nmfref.cli.app import main

if __name__ == "__main__":
    main()
