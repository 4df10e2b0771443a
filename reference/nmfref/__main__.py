"""The entry point of `nmfref`, and of `python -m nmfref`."""

import os
import signal
import sys
import threading
from types import FrameType

INTERRUPTED = 130  # 128 + SIGINT, as a shell reports it


def _interrupt(number: int, frame: FrameType | None) -> None:
    """Wait for an import to end, since a compiled module's start-up can swallow the exception."""
    while frame and "importlib._bootstrap" not in frame.f_code.co_filename:
        frame = frame.f_back
    if frame is None:
        raise KeyboardInterrupt
    again = threading.Timer(0.01, os.kill, (os.getpid(), number))
    again.daemon = True
    again.start()


def main() -> None:
    if os.name == "posix" and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    try:
        from nmfref.cli import app  # in here, since Ctrl-C can come during the imports

        app.main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


if __name__ == "__main__":
    main()
