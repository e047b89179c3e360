"""Typing a fragment at a program that insists on a terminal."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress

import pexpect

_END_OF_FILE = b"\x04"
_AT_START, _AFTER_TYPING, _AFTER_OUTPUT = 0.25, 0.05, 0.01


class OnTerminal:
    """Each line is typed once the program is quiet: a REPL may discard what is typed ahead."""

    def __init__(self, command: Sequence[bytes], env: Mapping[bytes, bytes], typed: bytes) -> None:
        program, *arguments = map(os.fsdecode, command)
        variables = {os.fsdecode(name): os.fsdecode(value) for name, value in env.items()}
        try:
            self._child = pexpect.spawn(
                program,
                arguments,
                env={**variables, "TERM": "dumb"},  # type: ignore[arg-type, unused-ignore]
                echo=False,
                dimensions=(24, 500),
            )
        except pexpect.ExceptionPexpect as error:
            raise OSError(None, str(error)) from error
        self._child.ptyproc.delayafterclose = 0  # type: ignore[attr-defined, unused-ignore]
        self._lines = typed.splitlines(keepends=True)[::-1]
        self.pid = self._child.pid or 0
        self.outputs = [self._child.child_fd]
        self.patience = _AT_START
        """For how many seconds it must now be quiet."""
        os.set_blocking(self._child.child_fd, False)

    def status(self) -> int | None:
        child = self._child
        if child.isalive():
            return None
        return -child.signalstatus if child.signalstatus else child.exitstatus

    def note_output(self) -> None:
        self.patience = _AFTER_OUTPUT

    def note_quiet(self) -> None:
        lines = self._lines
        with suppress(OSError):  # The terminal is full, or the program has closed its side.
            written = os.write(self._child.child_fd, lines[-1] if lines else _END_OF_FILE)
            if lines and (rest := lines.pop()[written:]):
                lines.append(rest)
        self.patience = _AFTER_TYPING

    def close(self) -> None:
        self._child.wait()
        self._child.close()
