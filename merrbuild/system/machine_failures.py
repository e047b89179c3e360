"""Failures of a tool for which the machine is to blame, and not the project."""

from __future__ import annotations

import re
import signal

DISK_IS_FULL = re.compile(r"No space left on device|Disk quota exceeded|File too large")
KILLED = "a program was killed: see whether memory ran out, and try again, perhaps with -j 1"
_KILLED = re.compile(r"(?m)\bKilled$|Killed signal terminated|\] (Error 1(37|43)|Terminated)$")
_SIGNALS = (signal.SIGKILL, signal.SIGTERM)


def machine_fault(status: int | None, output: str) -> str:
    """The remedy, or nothing."""
    if full := DISK_IS_FULL.search(output):
        return f"{full[0]}: make room here and in the temporary folder, and try again"
    killed = any(status in (-number, 128 + number) for number in _SIGNALS)
    return KILLED if killed or _KILLED.search(output) else ""


def crash_of(program: str, status: int | None) -> str:
    """What a shell would say of a program that a signal has ended, or nothing."""
    if status is None or status >= 0:
        return ""
    return f"{program} was ended by a signal: {signal.strsignal(-status)}"
