"""The entry point of `nmfref`, and of `python -m nmfref`."""

import sys

INTERRUPTED = 130  # 128 + SIGINT, as a shell reports it


def main() -> None:
    try:
        from nmfref.cli import app  # in here, since Ctrl-C can come during the imports

        app.main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


if __name__ == "__main__":
    main()
