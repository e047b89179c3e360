"""One run of a program. It leads a process group, which is ended when the program is."""

from __future__ import annotations

import os
import sys
import time
from select import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
    from collections.abc import Iterable, Mapping, Sequence

    from terminal import OnTerminal

    Ending = tuple[int | None, list[bytes], bool] | str
    """The status, the outputs, and whether all that was awaited came; or why it cannot start."""
else:
    import _signal as signal  # Its wrapper `signal` would add a quarter to the launcher's start.

REQUESTS = 0
OUTPUT_CAP = 64 * 1024
_QUIET_SECONDS = 0.05
_GRACE_SECONDS = 1.0
_LONGEST_WAIT = 3600.0
_IGNORED_BY_PYTHON = (signal.SIGPIPE, signal.SIGXFSZ)
_STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Dismissed(BaseException):
    """merrbuild has gone or wants no more, or a signal asks the launcher to stop."""


class _Capture:
    """Keeps the start and the end of a stream, and notices when some texts have all passed."""

    def __init__(self, awaited: Sequence[bytes], *, whole: bool) -> None:
        self._head, self._tail = bytearray(), b""
        self._awaited, self.whole = awaited, whole
        self.satisfied = False

    def add(self, chunk: bytes) -> None:
        if self._awaited:
            recent = (self._tail or self._head) + chunk
            self._awaited = [text for text in self._awaited if text not in recent]
            self.satisfied = not self._awaited
        if self.whole or len(self._head) < OUTPUT_CAP:
            self._head += chunk
        else:
            self._tail = (self._tail + chunk)[-OUTPUT_CAP:]

    def kept(self) -> bytes:
        return bytes(self._head) + self._tail


class _OnPipes:
    """A program that reads a file and writes to pipes. `OnTerminal` is the other kind."""

    patience = _LONGEST_WAIT

    def __init__(
        self,
        program: bytes,
        command: Sequence[bytes],
        env: Mapping[bytes, bytes],
        stdin: int,
        outputs: int,
    ) -> None:
        pipes = [os.pipe() for _ in range(outputs)]
        self.outputs = [reader for reader, _ in pipes]
        self._status: int | None = None
        try:
            if b"/" not in program:
                os.putenv(b"PATH", env.get(b"PATH", os.defpath))
            self.pid = os.posix_spawnp(
                program,
                [*command],
                env,
                file_actions=[
                    (os.POSIX_SPAWN_DUP2, stdin, 0),
                    (os.POSIX_SPAWN_DUP2, pipes[0][1], 1),
                    (os.POSIX_SPAWN_DUP2, pipes[-1][1], 2),
                ],
                setpgroup=0,
                setsigdef=_IGNORED_BY_PYTHON,
            )
        except BaseException:
            _close(self.outputs)
            raise
        finally:
            _close(writer for _, writer in pipes)

    def status(self, waiting: int = os.WNOHANG) -> int | None:
        if self._status is None and (found := os.waitpid(self.pid, waiting))[0]:
            self._status = os.waitstatus_to_exitcode(found[1])
        return self._status

    def note_output(self) -> None:
        pass

    def note_quiet(self) -> None:
        pass

    def close(self) -> None:
        self.status(0)
        _close(self.outputs)


def _close(files: Iterable[int]) -> None:
    for file in files:
        os.close(file)


def _signal_group(group: int, number: int) -> bool:
    try:
        os.killpg(group, number)
    except OSError:
        return False
    return True


def hear_of_children() -> None:
    """Whatever started merrbuild may have ignored or blocked SIGCHLD."""
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())


class Watcher:
    def __init__(self) -> None:
        # A signal only wakes `_wait`, so none can come between a start and its clean-up.
        self._signals, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        heeded = (n for n in _STOPPING if signal.getsignal(n) != signal.SIG_IGN)
        for number in (signal.SIGCHLD, *heeded):
            signal.signal(number, lambda *_: None)
        self._nothing = os.open(os.devnull, os.O_RDWR)

    def await_request(self) -> None:
        while REQUESTS not in self._wait([], _LONGEST_WAIT):
            continue

    def _wait(self, files: Iterable[int], seconds: float) -> list[int]:
        ready = select([REQUESTS, self._signals, *files], [], [], seconds)[0]
        if self._signals in ready and set(os.read(self._signals, 512)) != {signal.SIGCHLD}:
            raise Dismissed
        return ready

    def run(
        self,
        command: Sequence[bytes],
        cwd: bytes,
        env: Mapping[bytes, bytes],
        timeout: float,
        *,
        program: bytes = b"",
        stdin: int | None = None,
        typed: bytes | None = None,
        modules: Sequence[str] = (),
        awaited: Sequence[bytes] = (),
        apart: bool = False,
    ) -> Ending:
        """`typed` asks for a terminal, and then pexpect is sought in `modules`. The program is
        stopped when time is up, or when it has printed all of `awaited`."""
        child: _OnPipes | OnTerminal
        try:
            os.chdir(cwd)
            if typed is None:
                source = self._nothing if stdin is None else stdin
                child = _OnPipes(program or command[0], command, env, source, 2 if apart else 1)
            else:
                sys.path += [folder for folder in modules if folder not in sys.path]
                import terminal

                child = terminal.OnTerminal(command, env, typed)
        except (OSError, ValueError) as error:
            return str(getattr(error, "strerror", None) or error)
        captures = [_Capture(awaited, whole=apart) for _ in child.outputs]
        try:
            status = self._follow(child, captures, time.monotonic() + timeout)
        except BaseException:
            _ask_to_end(child)
            raise
        finally:
            _signal_group(child.pid, signal.SIGKILL)
            child.close()
        return status, [each.kept() for each in captures], captures[0].satisfied

    def _follow(
        self, child: _OnPipes | OnTerminal, captures: Sequence[_Capture], deadline: float
    ) -> int | None:
        outputs = dict(zip(child.outputs, captures, strict=True))
        status = None
        while (outputs or status is None) and not captures[0].satisfied:
            if (left := deadline - time.monotonic()) <= 0:
                break
            lingers = status is not None and not captures[0].whole
            patience = _QUIET_SECONDS if lingers else child.patience
            ready = self._wait(outputs, min(left, patience))
            if REQUESTS in ready:
                raise Dismissed
            if not ready and lingers:
                break  # Something that it forked still holds the pipe.
            if not ready:
                child.note_quiet()
            for file in outputs.keys() & ready:
                if chunk := _read(file):
                    outputs[file].add(chunk)
                    child.note_output()
                else:
                    del outputs[file]
            status = child.status()
        return status


def _read(file: int) -> bytes:
    try:
        return os.read(file, OUTPUT_CAP)
    except OSError:
        return b""  # A terminal's way to say that its other side is closed.


def _ask_to_end(child: _OnPipes | OnTerminal) -> None:
    """Ninja gives each command a group of its own, and ends those only when asked politely."""
    _signal_group(child.pid, signal.SIGTERM)
    deadline = time.monotonic() + _GRACE_SECONDS
    while time.monotonic() < deadline and (child.status() is None or _signal_group(child.pid, 0)):
        time.sleep(_QUIET_SECONDS / 5)
