"""The implementation under test, in a process of its own, and what came of each call to it."""

import os
import re
import shlex
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from nmfref.core.errors import InputError
from nmfref.tools.validate.kinds import FLOAT32, FLOAT64, Array, Precision, ValidationCase, flatten
from nmfref.tools.validate.processes import launch, protocol
from nmfref.tools.validate.processes.child import NoReplyError, Process
from nmfref.tools.validate.processes.protocol import quoted

_PROMPT_REPLY = 1.0  # seconds to wait after each prompt, the first of which is none at all
_IN_A_PIPE = "The command under “To reproduce it” works, because echo ends the input"
_READS_AHEAD = (
    ". It answered once the next request was sent, so it may read past the end of the line, as "
    f"Octave's fgetl(stdin) does: there, use fscanf(stdin, '%s', 1). {_IN_A_PIPE}"
)
_WAITS_FOR_THE_END = (
    ". It answered once its input was closed, so it may not flush its output, or may read all of "
    f"its input first. Read one line, answer it, and flush. {_IN_A_PIPE}"
)


@dataclass(frozen=True)
class Fault:
    problem: str
    message: str


@dataclass(frozen=True, eq=False)
class Answer:
    """`values` holds W's entries and then H's: Fractions, and floats for NaN and infinity."""

    values: Array | None = None
    fault: Fault | None = None  # why there are no values
    side_effects: tuple[Fault, ...] = ()  # printing, or changing an argument
    is_float32: bool = False


class Target:
    """A context manager. Once `has_stopped`, after a hang or an exit, it takes no more calls."""

    def __init__(self, function: Any, command: str | Sequence[str] | None, timeout: float) -> None:
        self.function, self.timeout = function, timeout
        self.words = None if command is None else launch.command_words(command)
        if os.name != "posix":
            raise InputError("running a target needs Linux, macOS or WSL; --trace works anywhere")
        if self.words:
            self.name = shlex.join(self.words)
            self._start = partial(launch.start_command, self.words)
        elif callable(function):
            self.name = getattr(function, "__name__", type(function).__name__)
            self._start = partial(launch.start_fork, function)
        elif isinstance(function, str) and all(function.rpartition(":")):
            self.name, self._start = function, partial(launch.start_interpreter, function)
        else:
            raise InputError(
                f"the target must be module:function or path/to/file.py:function, not {function!r}"
            )
        self.has_stopped = self.has_loaded = False
        self._process: Process | None = None
        self._has_answered = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        self._stop(patience=0 if error_type else 0.5)

    def _stop(self, patience: float = 0) -> None:
        process, self._process = self._process, None
        if process:
            process.close(patience)

    def call(self, case: ValidationCase, precision: Precision = FLOAT64) -> Answer:
        answer = self._ask(case, precision)
        # A fork has none of its parent's threads, so a sound function can hang or crash in it.
        is_suspect = (
            self.has_stopped and not self._has_answered and self._start.func is launch.start_fork
        )
        if is_suspect and (name := launch.importable_name(self.function)):
            self._start, self.has_stopped = partial(launch.start_interpreter, name), False
            with suppress(InputError):
                again = self._ask(case, precision)
                if self._has_answered:
                    self.name = f"{name} (imported in a new interpreter)"
                    return again
            self.has_stopped = True
        return answer

    def _ask(self, case: ValidationCase, precision: Precision) -> Answer:
        noise: list[str] = []
        try:
            reply = self._exchange(protocol.request(case, precision), noise)
        except NoReplyError as error:
            # A program that answered in something other than JSON is only waiting for us.
            is_garbled = error.problem == "hangs" and any("{" in line for line in noise)
            message = self._explained(error, noise)
            if error.problem == "hangs" and self.words and not (is_garbled or self._has_answered):
                message += self._what_it_waits_for(protocol.request(case, precision))
            fault = Fault("bad-reply" if is_garbled else error.problem, message)
            self._stop()
            self.has_stopped = True
            return Answer(fault=fault)
        self._has_answered = True
        return self._answer(case, reply, "\n".join(noise))

    def _exchange(self, request: str, noise: list[str]) -> dict[str, Any]:
        process = self._process or self._started()
        process.send(request)
        deadline = time.monotonic() + self.timeout
        while True:
            line = process.read_line(deadline)
            before, brace, rest = line.partition("{")
            reply = protocol.parse_object(brace + rest)
            if len(noise) < 3 and (stray := line if reply is None else before).strip():
                noise.append(stray)
            if reply is not None:
                noise += filter(None, [process.printed()])
                return reply

    def _started(self) -> Process:
        self._process = process = Process(self._start)
        if not self.words:
            greeting = protocol.parse_object(process.read_line(time.monotonic() + self.timeout))
            if greeting and "missing" in greeting:
                raise InputError(greeting["missing"])
            if greeting:
                raise NoReplyError(
                    "raises", f"could not be imported: {quoted(greeting['error'], 400)}"
                )
            process.printed()  # a module may print as it is imported
        self.has_loaded = True
        return process

    def _explained(self, error: NoReplyError, noise: list[str]) -> str:
        assert self._process is not None
        message = str(error)
        if error.problem == "hangs":
            message = f"gave no answer within {self.timeout:g} s, the --timeout"
            if self._start.func is launch.start_fork and not self._has_answered:
                message += (
                    " (if it relies on threads that are running already, give it as FILE:NAME)"
                )
        if printed := "\n".join([*noise, self._process.unfinished_line()]).strip():
            message += f"; it printed “{quoted(printed)}”, which is not a reply"
        if errors := self._process.last_error_lines():
            # A stack trace can push the cause out of the last lines.
            if cause := re.search(r"^\w*Error: .*", errors[:-200], re.MULTILINE):
                message += f"; it reported “{quoted(cause[0])}”"
            message += f"; its standard error ends “{quoted(errors[-200:])}”"
        return message

    def _what_it_waits_for(self, request: str) -> str:
        """Test whether a silent program answers after a second request, or after its input ends."""
        process = self._process
        assert process is not None
        if not process.unfinished_line().strip():
            for prompt, cause in (
                (lambda: None, ". It answered a little later, so raise the --timeout"),
                (partial(process.send, request), _READS_AHEAD),
                (process.end_input, _WAITS_FOR_THE_END),
            ):
                prompt()
                with suppress(NoReplyError):
                    deadline = time.monotonic() + min(self.timeout, _PROMPT_REPLY)
                    if protocol.parse_object(process.read_line(deadline)) is not None:
                        return cause
        return ". Each reply must be one line of JSON, end in a newline, and be flushed"

    def _answer(self, case: ValidationCase, reply: dict[str, Any], noise: str) -> Answer:
        side_effects = []
        if noise.strip():
            advice = "write logs to standard error"
            side_effects.append(
                Fault("prints", f"printed “{quoted(noise)}” on standard output ({advice})")
            )
        if not self.words and reply.get("changed"):
            names = " and ".join(reply["changed"])
            side_effects.append(
                Fault("changes-arguments", f"changed {names} in place (copy first)")
            )
        result = self._values(case, reply)
        if isinstance(result, Fault):
            return Answer(None, result, tuple(side_effects))
        return Answer(result, None, tuple(side_effects), reply.get("precision") == FLOAT32.name)

    def _values(self, case: ValidationCase, reply: dict[str, Any]) -> Array | Fault:
        if reply.get("error") is not None:
            text = quoted(str(reply["error"]), 400)
            return Fault("raises", f"reported “{text}”" if self.words else f"raised {text}")
        if not self.words and "malformed" in reply:
            return Fault("wrong-shape", quoted(reply["malformed"]))
        pair = []
        for name, like in zip(case.output_names, case.arguments[1:3], strict=True):
            if name not in reply:
                keys = quoted(", ".join(reply)) or "none"
                return Fault("wrong-shape", f"replied without the key {name} (its keys: {keys})")
            if fault := protocol.shape_fault(name, reply[name], like.shape, bool(self.words)):
                return Fault("wrong-shape", fault + _exchange_hint(case, reply))
            try:
                pair.append(protocol.matrix(reply[name], like.shape))
            except InputError as error:
                return Fault("wrong-shape", f"in {name}, {quoted(str(error))}")
        return flatten((pair[0], pair[1]))


def _exchange_hint(case: ValidationCase, reply: dict[str, Any]) -> str:
    first, second = case.output_names
    shapes = [protocol.shape_of(reply.get(name)) for name in (second, first)]
    if shapes != [A.shape for A in case.arguments[1:3]]:
        return ""
    return f"; the pair has the shapes of ({second}, {first})"
