"""Running other programs so that none outlives merrbuild.

Each child leads its own process group, which is ended when the child is. A guardian process
holds the list of live groups and ends them if merrbuild is killed before it can. A child runs
before its number is known, so until then it is listed by a mark in its environment.
"""

from __future__ import annotations

import atexit
import itertools
import os
import selectors
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

from merrbuild.diagnostics import ToolError
from merrbuild.system.tools import as_typed

OUTPUT_CAP = 64 * 1024
POLL_SECONDS = 0.05
# Ninja gives each command a group of its own, and ends those only when asked politely.
_GUARDIAN = """
listed=$(tail -n 1)
[ -n "$listed" ] || exit
end() {
    for entry in $listed; do
        case $entry in
            *=*)
                for pid in $(grep -lsxzF "$entry" /proc/[0-9]*/environ | cut -d / -f 3); do
                    kill -s "$1" -- "-$pid" || kill -s "$1" "$pid"
                done ;;
            *) kill -s "$1" -- "-$entry" ;;
        esac
    done
}
end TERM
sleep 1
end KILL
"""
_MARK_VARIABLE = "MERRBUILD_CHILD"
_GRACE_SECONDS = 0.3
# Some Pythons on macOS lack poll.
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


class _Process(Protocol):
    @property
    def pid(self) -> int | None: ...


Child = TypeVar("Child", bound=_Process)


class _Groups:
    def __init__(self) -> None:
        self._live: dict[str, int | None] = {}
        """Each child's mark, and its group once that is known."""
        self._serials = itertools.count()
        self._lock = threading.Lock()
        self._guardian: subprocess.Popen[bytes] | None = None
        self._deferred: list[BaseException] | None = None

    def interrupt(self, reason: BaseException) -> None:
        """For signal handlers: raise now, or as soon as the child being started is on the list."""
        if self._deferred is None:
            raise reason
        self._deferred.append(reason)

    @contextmanager
    def watching(self, start: Callable[[Mapping[str, str]], Child]) -> Iterator[Child]:
        """Starts a child in a session of its own, and ends its group when the block ends.

        `start` must add the variables that it is given to the child's environment.
        """
        mark = f"{os.getpid()}.{time.monotonic_ns()}.{next(self._serials)}"
        deferred: list[BaseException] = []
        in_main = threading.current_thread() is threading.main_thread()
        if in_main:
            self._deferred = deferred
        group = 0
        try:
            try:
                self._update(lambda: self._live.update({mark: None}))
                child = start({_MARK_VARIABLE: mark})
                group = child.pid or 0
                self._update(lambda: self._live.update({mark: group}))
            finally:
                if in_main:
                    self._deferred = None
            if deferred:
                raise deferred[0]
            yield child
        except BaseException:
            if group:
                _end(group, signal.SIGTERM)
                time.sleep(_GRACE_SECONDS)
            raise
        finally:
            if group:
                _end(group)
            self._update(lambda: self._live.pop(mark, None))

    def end_all(self) -> None:
        with self._lock:
            for group in filter(None, self._live.values()):
                _end(group)

    def _update(self, change: Callable[[], object]) -> None:
        with self._lock:
            change()
            if self._guardian is None:
                self._guardian = subprocess.Popen(
                    ["/bin/sh", "-c", _GUARDIAN],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    env={"PATH": os.defpath},
                    cwd="/",
                    bufsize=0,
                    start_new_session=True,
                )
                atexit.register(self._guardian.communicate)
            assert self._guardian.stdin
            listed = (
                str(group or f"{_MARK_VARIABLE}={mark}") for mark, group in self._live.items()
            )
            with suppress(OSError):
                self._guardian.stdin.write(" ".join(listed).encode() + b"\n")


def _end(group: int, number: int = signal.SIGKILL) -> None:
    with suppress(OSError):
        os.killpg(group, number)


groups = _Groups()


class Capture:
    """Keeps the start and the end of a stream, and notices when some texts have all passed."""

    def __init__(self, awaited: Sequence[bytes] = ()) -> None:
        self._head = self._tail = b""
        self._waits = bool(awaited)
        self._awaited = list(awaited)

    def add(self, chunk: bytes) -> None:
        if self._awaited:
            recent = (self._tail or self._head) + chunk
            self._awaited = [text for text in self._awaited if text not in recent]
        if len(self._head) < OUTPUT_CAP:
            self._head += chunk
        else:
            self._tail = (self._tail + chunk)[-OUTPUT_CAP:]

    @property
    def satisfied(self) -> bool:
        return self._waits and not self._awaited

    @property
    def text(self) -> str:
        return (self._head + self._tail).decode("utf-8", "replace")


@dataclass(frozen=True)
class Ended:
    status: int | None
    """Negative for a signal; None if merrbuild stopped the program."""
    output: str
    printed_awaited: bool = False


def run(
    command: Sequence[str],
    *,
    cwd: Path | str,
    env: Mapping[str, str] | None = None,
    stdin: int | None = None,
    timeout: float = float("inf"),
    awaited: Sequence[bytes] = (),
) -> Ended:
    """Run a command to its end, or until time is up or it has printed all of `awaited`."""
    capture = Capture(awaited)
    source = subprocess.DEVNULL if stdin is None else stdin
    streams = {"stdin": source, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with _started(command, cwd=cwd, env=env, **streams) as child:
        assert child.stdout
        status = _follow(child, child.stdout.fileno(), capture, time.monotonic() + timeout)
    return Ended(status, capture.text, capture.satisfied)


def run_apart(
    command: Sequence[str], *, cwd: Path, env: Mapping[str, str] | None
) -> subprocess.CompletedProcess[bytes]:
    """Run a command to its end, keeping its two outputs whole and apart."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with _started(as_typed(command), executable=command[0], cwd=cwd, env=env, **streams) as child:
        stdout, stderr = child.communicate()
    return subprocess.CompletedProcess(command, child.returncode, stdout, stderr)


@contextmanager
def _started(
    command: Sequence[str], env: Mapping[str, str] | None, **options: Any
) -> Iterator[subprocess.Popen[bytes]]:
    with ExitStack() as reaping:

        def start(mark: Mapping[str, str]) -> subprocess.Popen[bytes]:
            options["env"] = {**(os.environ if env is None else env), **mark}
            try:
                child = subprocess.Popen(command, bufsize=0, start_new_session=True, **options)
            except (OSError, ValueError) as error:
                raise cannot_run(command[0], error) from error
            return reaping.enter_context(child)

        with groups.watching(start) as child:
            yield child


def cannot_run(program: str, error: Exception) -> ToolError:
    cause = getattr(error, "strerror", None) or error
    return ToolError(f"cannot run {program}: {cause}", "check the command and its arguments")


def _follow(
    child: subprocess.Popen[bytes], reader: int, capture: Capture, deadline: float
) -> int | None:
    poller = _Selector()
    poller.register(reader, selectors.EVENT_READ)
    while time.monotonic() < deadline and not capture.satisfied:
        if poller.select(POLL_SECONDS):
            chunk = os.read(reader, OUTPUT_CAP)
            if not chunk:
                return _wait(child, deadline)
            capture.add(chunk)
        elif child.poll() is not None:
            break  # Something that it forked still holds the pipe.
    return child.poll()


def _wait(child: subprocess.Popen[bytes], deadline: float) -> int | None:
    # Popen.wait(timeout) first sleeps about as long as a whole fragment takes.
    pause = 0.00002
    while child.poll() is None and time.monotonic() < deadline:
        time.sleep(pause)
        pause = min(pause * 2, POLL_SECONDS)
    return child.returncode
