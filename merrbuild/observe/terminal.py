"""Typing a fragment at a program that insists on a terminal."""

from __future__ import annotations

import os
import select
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

import pexpect

from merrbuild.system.processes import OUTPUT_CAP, POLL_SECONDS, Capture, Ended, cannot_run, groups

_END_OF_FILE = b"\x04"


def run_on_terminal(
    command: Sequence[str],
    cwd: str,
    environment: Mapping[str, str],
    typed: bytes,
    timeout: float,
    awaited: Sequence[bytes],
) -> Ended:
    def start(mark: Mapping[str, str]) -> pexpect.spawn[Any]:
        try:
            child = pexpect.spawn(
                command[0],
                list(command[1:]),
                cwd=cwd,
                env={**environment, **mark, "TERM": "dumb"},  # type: ignore[arg-type, unused-ignore]
                echo=False,
                dimensions=(24, 500),
            )
        except (pexpect.ExceptionPexpect, OSError) as error:
            raise cannot_run(command[0], error) from error
        child.ptyproc.delayafterclose = 0  # type: ignore[attr-defined, unused-ignore]
        reaping.callback(child.close)
        reaping.callback(child.wait)
        return child

    capture = Capture(awaited)
    deadline = time.monotonic() + timeout
    with ExitStack() as reaping, groups.watching(start) as child:
        _converse(child.child_fd, typed, capture, deadline)
        while child.isalive() and time.monotonic() < deadline and not capture.satisfied:
            time.sleep(0.001)
        status = -child.signalstatus if child.signalstatus else child.exitstatus
    return Ended(status, capture.text.replace("\r\n", "\n"), capture.satisfied)


def _converse(terminal: int, typed: bytes, capture: Capture, deadline: float) -> None:
    """Each line is typed once the program is quiet: a REPL may discard what is typed ahead."""
    os.set_blocking(terminal, False)
    lines = typed.splitlines(keepends=True)[::-1]
    patience = 5 * POLL_SECONDS
    while time.monotonic() < deadline and not capture.satisfied:
        try:
            if select.select([terminal], [], [], patience)[0]:
                if not (chunk := os.read(terminal, OUTPUT_CAP)):
                    return
                capture.add(chunk)
                patience = POLL_SECONDS / 5
                continue
            written = os.write(terminal, lines[-1] if lines else _END_OF_FILE)
            if lines and (rest := lines.pop()[written:]):
                lines.append(rest)
            patience = POLL_SECONDS
        except BlockingIOError:
            continue
        except OSError:
            return  # The program has closed its side.
