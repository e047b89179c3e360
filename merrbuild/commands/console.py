"""Everything that the commands say on standard error, and how every command ends."""

import gc
import io
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from merrbuild.diagnostics import Diagnostic, MerrbuildError, ToolError
from merrbuild.progress import Progress
from merrbuild.system.files import to_bytes, write_all

_LOG_EVERY_SECONDS, _TELL_EVERY_SECONDS = 5, 20
_ADVISED = re.compile(r"\brun merrbuild(?! again| from| with )|`merrbuild (?:suggest|explain)")
_COLOURS = {"error": "bold red", "warning": "bold yellow"}
_CONTROL_CHARACTERS = {code: f"\\x{code:02x}" for code in range(32) if chr(code) not in "\n\t"}


class Console(Progress):
    """A live display on a terminal, and plain lines in a log."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.job = ""
        """The arguments that a command in a piece of advice needs, to work as typed."""
        self.live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._said: set[str] | None = None
        self._last_note = ""
        self._answers: dict[Diagnostic, bool | None] = {}
        self.configure(0, "auto")

    def configure(self, verbosity: int, color: str) -> None:
        self.verbosity = verbosity
        wanted = self.live and not os.environ.get("NO_COLOR")
        self.coloured = color == "always" or (color == "auto" and wanted)

    def note(self, text: str) -> None:
        self._last_note = text
        if self.verbosity >= 0 and self._is_new(text):
            print(f"{self.name}: {text}", file=sys.stderr, flush=True)

    def say_nothing_twice(self) -> None:
        """For a command that goes through the same stages several times."""
        self._said = set()

    def _is_new(self, text: str) -> bool:
        if self._said is None:
            return True
        new = text not in self._said
        self._said.add(text)
        return new

    def detail(self, text: str) -> None:
        if self.verbosity > 0 and text:
            print(text, file=sys.stderr, flush=True)

    def completed(self, advice: str) -> str:
        if not self.job:
            return advice
        return _ADVISED.sub(
            lambda found: (
                f"run `merrbuild {self.job}`" if found[0][0] == "r" else f"{found[0]} {self.job}"
            ),
            advice,
        )

    def diagnose(self, diagnostic: Diagnostic) -> None:
        diagnostic = replace(diagnostic, remedy=self.completed(diagnostic.remedy))
        text = str(diagnostic).translate(_CONTROL_CHARACTERS)
        if not self._is_new(text):
            return
        if not self.coloured:
            print(text, file=sys.stderr, flush=True)
            return
        from rich.console import Console as RichConsole
        from rich.text import Text

        styled = Text(text)
        end = len(diagnostic.place) + 2
        styled.stylize("bold", 0, end)
        styled.stylize(_COLOURS[diagnostic.severity], end, end + len(diagnostic.severity) + 1)
        styled.highlight_regex(r"(?m)^ +(\d+ \||[=>])", "cyan")
        rich = RichConsole(
            stderr=True, force_terminal=True, color_system="standard", no_color=False
        )
        rich.print(styled, soft_wrap=True)

    def consent(self, risk: Diagnostic, *, ask: bool) -> bool | None:
        if risk not in self._answers:
            self.diagnose(risk)
            self._answers[risk] = None
            if ask and sys.stdin.isatty() and sys.stderr.isatty():
                print(f"{self.name}: go on? [y/N] ", end="", file=sys.stderr, flush=True)
                self._answers[risk] = sys.stdin.readline().strip().lower() in ("y", "yes")
        return self._answers[risk]

    @contextmanager
    def stage(self, title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        if self.verbosity < 0:
            yield lambda: None
        elif self.live:
            with self._bar(title, total) as advance:
                yield advance
        elif total:
            yield self._log(title, total)
        else:
            self.note(title)
            with self._telling_the_time(title):
                yield lambda: None

    @contextmanager
    def _telling_the_time(self, title: str) -> Iterator[None]:
        start, ended = time.monotonic(), threading.Event()

        def tell() -> None:
            while not ended.wait(_TELL_EVERY_SECONDS):
                with suppress(OSError):
                    self.note(f"{title} ({time.monotonic() - start:.0f} s so far)")

        teller = threading.Thread(target=tell, daemon=True)
        teller.start()
        try:
            yield
        finally:
            ended.set()
            teller.join()

    @contextmanager
    def _bar(self, title: str, total: int | None) -> Iterator[Callable[[], None]]:
        from rich import console, progress

        counted = [progress.BarColumn(), progress.MofNCompleteColumn()] if total else []
        with progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            *counted,
            progress.TimeElapsedColumn(),
            console=console.Console(stderr=True, no_color=not self.coloured),
            transient=True,
            redirect_stdout=False,
        ) as display:
            task = display.add_task(title, total=total)
            yield lambda: display.advance(task)

    def _log(self, title: str, total: int | None) -> Callable[[], None]:
        if title != self._last_note:  # One stage may run in several rounds.
            self.note(title)
        done, last = 0, time.monotonic()

        def advance() -> None:
            nonlocal done, last
            done += 1
            if time.monotonic() - last > _LOG_EVERY_SECONDS:
                last = time.monotonic()
                self.note(f"{title}: {done} of {total}")

        return advance


def deliver(text: str, path: Path | None) -> None:
    """A command's result, to a file or to standard output, in UTF-8 whatever the locale."""
    data = to_bytes(text)
    if path and str(path) != "-":
        write_all({path: data})
    else:
        sys.stdout.buffer.write(data)


class _Stopped(BaseException):
    """Its argument is the signal's number."""


def _stop(number: int, _frame: object) -> None:
    # A second signal must not cut the clean-up short.
    signal.signal(number, signal.SIG_IGN)
    raise _Stopped(number)


def as_failure(error: MerrbuildError | OSError) -> MerrbuildError:
    if isinstance(error, MerrbuildError):
        return error
    return ToolError(
        error.strerror or str(error),
        "check the free space and the permissions there, then run merrbuild again",
        file=error.filename or "merrbuild",
    )


def run_command(command: Callable[[Console], int], name: str = "merrbuild") -> NoReturn:
    for missing in ("stdin", "stdout", "stderr"):
        if getattr(sys, missing) is None:  # The job was started with it closed.
            setattr(sys, missing, open(os.devnull, "r+"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    # The searches make millions of objects and next to no garbage.
    gc.set_threshold(1_000_000, 50, 50)
    console = Console(name)
    try:
        status = command(console)
        sys.stdout.flush()
    except BrokenPipeError:
        status = 128 + signal.SIGPIPE
    except (MerrbuildError, OSError) as error:
        failure = as_failure(error)
        for diagnostic in failure.diagnostics:
            console.diagnose(diagnostic)
        status = failure.exit_code
    except _Stopped as stopped:
        cause = signal.Signals(stopped.args[0]).name
        with suppress(OSError):
            print(f"{name}: interrupted by {cause}; no output is half written", file=sys.stderr)
        status = 128 + stopped.args[0]
    _drop_unwritable_output()
    gc.freeze()  # Spares the interpreter a last pass over them all.
    sys.exit(int(status))


def _drop_unwritable_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
