"""The three ways to start a target: a command, a fresh interpreter, and a fork of this one."""

import os
import shlex
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NoReturn

from threadpoolctl import threadpool_limits

from nmfref.core.errors import InputError
from nmfref.tools.validate.processes import worker
from nmfref.tools.validate.processes.child import ChildPipes


def command_words(command: str | Sequence[str]) -> list[str]:
    """Split as a shell would, though no shell is run."""
    try:
        words = shlex.split(command) if isinstance(command, str) else list(map(os.fspath, command))
    except (ValueError, TypeError) as error:
        raise InputError(f"cannot split the command {command!r} into words: {error}") from None
    if not words or not words[0]:
        raise InputError("the command is empty")
    return words


def _spawn(words: list[str], descriptors: list[int]) -> int:
    actions = [(os.POSIX_SPAWN_DUP2, source, place) for place, source in enumerate(descriptors)]
    spawn = partial(
        os.posix_spawnp,
        words[0],
        words,
        os.environ,
        file_actions=actions,
        setsigdef=[signal.SIGPIPE],
    )
    try:
        try:
            return spawn(setsid=True)
        except NotImplementedError:  # built for a glibc before 2.26: a group is killed as well
            return spawn(setpgroup=0)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot run {words[0]}: {getattr(error, 'strerror', error)}") from None


def start_command(words: list[str], ends: ChildPipes) -> int:
    return _spawn(words, [ends.requests, ends.replies, ends.stderr])


def start_interpreter(target: str, ends: ChildPipes) -> int:
    code = f"from {worker.__name__} import main; main()"
    words = [sys.executable, "-P", "-c", code, target, *sys.path]
    return _spawn(words, [ends.requests, ends.stdout, ends.stderr, ends.replies])


def start_fork(function: Callable[..., Any], ends: ChildPipes) -> int:
    """A fork carries a lambda or a notebook's function, and all that it refers to, unpickled."""
    worker.flush_everything()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about threads: Target sees to those
        pid = os.fork()
    return pid or _serve_forked(function, ends)


def _serve_forked(function: Callable[..., Any], ends: ChildPipes) -> NoReturn:
    status = 1
    try:
        os.setsid()
        for descriptor in ends.ours:
            os.close(descriptor)
        os.dup2(ends.stdout, 1)
        os.dup2(ends.stderr, 2)
        # A notebook's or pytest's streams do not write to these descriptors.
        sys.stdout, sys.stderr = (os.fdopen(i, "w", errors="replace") for i in (1, 2))
        threadpool_limits(1, "openmp")  # GNU OpenMP would wait for threads that were not forked
        worker.serve(lambda: function, ends.requests, ends.replies)
        status = 0
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    finally:
        os._exit(status & 0xFF)  # never return into the caller's own program


def importable_name(function: Any) -> str | None:
    """`module:function`, if a fresh interpreter would find this same function by it."""
    module, name = getattr(function, "__module__", ""), getattr(function, "__name__", "")
    found = sys.modules.get(module)
    is_there = module != "__main__" and getattr(found, name, None) is function
    path = getattr(found, "__file__", None)
    if not (is_there and path):
        return None
    top_is_on_path = any(
        os.path.abspath(path).startswith(os.path.join(os.path.abspath(folder), *module.split(".")))
        for folder in sys.path
    )
    return f"{module if top_is_on_path else path}:{name}"
