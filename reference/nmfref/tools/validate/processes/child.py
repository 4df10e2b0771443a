"""A child process that is spoken to in lines, within a time limit, and that never outlives us."""

import contextlib
import os
import selectors
import signal
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass

_LONGEST_LINE = 2**24
_KEPT = 2000  # bytes of what the child prints


@dataclass(frozen=True)
class ChildPipes:
    """The child's ends of its four pipes."""

    requests: int
    replies: int
    stdout: int
    stderr: int
    ours: tuple[int, ...]  # which a forked child must close


class NoReplyError(Exception):
    """No further line will come. `problem` is hangs, exits or prints."""

    def __init__(self, problem: str, message: str) -> None:
        super().__init__(message)
        self.problem = problem


class Process:
    """`start` creates the child as the leader of a new process group, and returns its pid."""

    def __init__(self, start: Callable[[ChildPipes], int]) -> None:
        (requests, self._requests), *outputs = (os.pipe() for _ in range(4))
        self._replies, self._stdout, self._stderr = readers = [read for read, _ in outputs]
        replies, stdout, stderr = (write for _, write in outputs)
        self._buffers = {reader: bytearray() for reader in readers}
        self._unsent = b""
        self._status: int | None = None
        try:
            self.pid = start(
                ChildPipes(requests, replies, stdout, stderr, (self._requests, *readers))
            )
        except BaseException:
            _close(self._requests, *readers)
            raise
        finally:
            _close(requests, replies, stdout, stderr)
        # If we are killed outright, this pipe closes, and the shell ends the child's group.
        self._watchdog = subprocess.Popen(
            ["/bin/sh", "-c", f"read line; kill -s KILL -- -{self.pid}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._selector = selectors.DefaultSelector()
        os.set_blocking(self._requests, False)
        for reader in readers:
            self._selector.register(reader, selectors.EVENT_READ)

    def send(self, line: str) -> None:
        self._unsent += line.encode() + b"\n"

    def read_line(self, deadline: float) -> str:
        """The next line of the reply pipe. `deadline` is on the clock of time.monotonic."""
        buffer = self._buffers[self._replies]
        while time.monotonic() < deadline:
            if (end := buffer.find(b"\n")) >= 0:
                line = buffer[:end].decode(errors="replace")
                del buffer[: end + 1]
                return line
            if len(buffer) > _LONGEST_LINE:
                raise NoReplyError("prints", f"printed a line of more than {_LONGEST_LINE:,} bytes")
            ended = self._has_ended()  # asked first, so that its last words are still read
            if not self._pump(0 if ended else 0.02) and ended:
                raise NoReplyError("exits", self._ending())
        raise NoReplyError("hangs", "gave no answer in time")

    def end_input(self) -> None:
        requests, self._requests, self._unsent = self._requests, -1, b""
        if requests >= 0:
            os.close(requests)

    def printed(self) -> str:
        """The start of what has gone to standard output since this was last asked."""
        self._pump(0)
        text = self._buffers[self._stdout].decode(errors="replace")
        self._buffers[self._stdout].clear()
        return text

    def unfinished_line(self) -> str:
        return self._buffers[self._replies][:_KEPT].decode(errors="replace")

    def last_error_lines(self) -> str:
        return self._buffers[self._stderr].decode(errors="replace").strip()

    def _pump(self, wait: float) -> bool:
        """Move bytes both ways, and say whether any came on the reply pipe."""
        if self._unsent:
            with contextlib.suppress(BlockingIOError, BrokenPipeError):
                self._unsent = self._unsent[os.write(self._requests, self._unsent) :]
        replied = False
        for key, _ in self._selector.select(wait):
            if not (chunk := os.read(key.fd, 2**16)):
                self._selector.unregister(key.fd)
            self._buffers[key.fd] += chunk
            replied |= key.fd == self._replies and bool(chunk)
        del self._buffers[self._stdout][_KEPT:]
        del self._buffers[self._stderr][:-_KEPT]
        return replied

    def _has_ended(self) -> bool:
        if self._status is None:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status is not None

    def _ending(self) -> str:
        if self._status is not None and self._status < 0:
            return f"was killed by a signal ({signal.strsignal(-self._status)})"
        return f"exited with status {self._status}"

    def close(self, patience: float = 0) -> None:
        """End its input, wait that many seconds for it to leave, and kill all that it started."""
        try:
            self.end_input()
            deadline = time.monotonic() + patience
            while not self._has_ended() and time.monotonic() < deadline:
                time.sleep(0.002)
        finally:
            if not self._has_ended():  # by pid first: it may not have made its group yet
                os.kill(self.pid, signal.SIGKILL)
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)
            if self._status is None:
                os.waitpid(self.pid, 0)
            self._watchdog.kill()
            self._watchdog.communicate()
            self._selector.close()
            _close(*self._buffers)


def _close(*descriptors: int) -> None:
    for descriptor in descriptors:
        os.close(descriptor)
