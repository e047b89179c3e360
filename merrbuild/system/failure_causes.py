"""Telling from a tool's output that the machine, or confinement, is to blame."""

import os
import re
import signal
from collections.abc import Sequence
from dataclasses import replace

from merrbuild.diagnostics import Diagnostic

HOW_TO_TURN_OFF = "to allow that, give --no-confine, or set confine = false in merrbuild.toml"
WAS_REFUSED = "it ran confined, and was refused something"
MAYBE_REFUSED = (
    "it ran confined, with no network, no display and no writing outside its own folders\n"
    "if it needs those, give --no-confine, or set confine = false in merrbuild.toml"
)
_DENIED = re.compile(
    r"(?i)(: |\] |\()(permission denied|read-only file system|operation not permitted"
    r"|invalid cross-device link)([.)]*$|\)?[:,] | \(\w)|^sudo: .*(privileges|container|uid)"
)
_NOT_EXECUTABLE = re.compile(r"\S*(sh|make\S*): (line )?(\d+: )?\./\S+: Permission denied")
_UNREACHABLE = re.compile(
    r"(?i)network is unreachable|connection refused|failure in name resolution|failed to connect"
    r"|(could not|couldn't|unable to) resolve|(cannot|can't|unable to) open display"
)
# CMake's own commands give no cause.
_UNWRITTEN = re.compile(
    r"Error (copying|creating|removing|renaming) |failed to (update|create)|cannot create directory"
)
_ABSENT = re.compile(r"No such file|Not a directory|Directory nonexistent|can't cd to")
_QUOTED_SOURCE = re.compile(r"(?m)^ *\d* \|.*|^Call Stack .*(\n  .*)*")
_PATH = re.compile(r"(?<![\w.])/[^\s'\"‘’`:]+")
DISK_IS_FULL = re.compile(r"No space left on device|Disk quota exceeded|File too large")
KILLED = "a program was killed: see whether memory ran out, and try again, perhaps with -j 1"
_KILLED = re.compile(r"(?m)\bKilled$|Killed signal terminated|\] (Error 1(37|43)|Terminated)$")
_SIGNALS = (signal.SIGKILL, signal.SIGTERM)


def messages_in(output: str) -> list[str]:
    """One a line, but CMake folds each of its own under a heading."""
    plain = _QUOTED_SOURCE.sub("", output)
    joined = re.sub(
        r"(?m)^CMake Error.*(\n+  .*)+", lambda found: " ".join(found[0].split()), plain
    )
    return [line.strip() for line in joined.splitlines() if line.strip()]


def is_refused_write(message: str, writable: Sequence[str], earlier: Sequence[str] = ()) -> bool:
    """It also counts if it misses a file that one of the `earlier` refusals was to make."""
    paths = _paths_in(message)
    outside = [path for path in paths if not _lies_in(os.path.realpath(path), writable)]
    if _DENIED.search(message):
        return bool(outside or not paths) and not _NOT_EXECUTABLE.fullmatch(message)
    if _ABSENT.search(message):
        unmade = [path for each in earlier for path in _paths_in(each)[-1:]]
        return "cannot stat" not in message and any(_lies_in(path, unmade) for path in outside)
    return bool(_UNWRITTEN.search(message) and outside and outside[-1] == paths[-1])


def _paths_in(message: str) -> list[str]:
    """Less the name of the program that speaks."""
    return [path.rstrip(".,)") for path in _PATH.findall(re.sub(r"^\S+: ", "", message))]


def _lies_in(path: str, folders: Sequence[str]) -> bool:
    return any(f"{path}/".startswith(f"{folder.rstrip('/')}/") for folder in folders)


def refusal_in(output: str, writable: Sequence[str]) -> str | None:
    """The last message that tells of a refused write or connection."""
    messages = reversed(messages_in(output))
    return next(
        (m for m in messages if is_refused_write(m, writable) or _UNREACHABLE.search(m)), None
    )


def explained(diagnostic: Diagnostic, writable: Sequence[str], output: str = "") -> Diagnostic:
    """With the refusal that its output shows, if any. `output` is the whole of that."""
    refusal = refusal_in(output or diagnostic.output, writable)
    if not refusal or "--no-confine" in diagnostic.remedy:
        return diagnostic
    cause = f"{WAS_REFUSED}: {refusal[:300]}"
    return replace(diagnostic, remedy=f"{cause}\n{HOW_TO_TURN_OFF}\n{diagnostic.remedy}".strip())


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
