"""Feeding fragments to a program, each in a scratch folder of its own and never through a shell."""

from __future__ import annotations

import errno
import os
import re
import signal
import threading
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from io import FileIO
from pathlib import Path
from typing import NamedTuple

from merrbuild.diagnostics import InputError
from merrbuild.observe.loans import Loans
from merrbuild.settings import Settings
from merrbuild.system import processes
from merrbuild.system.files import remove, to_bytes
from merrbuild.system.scratch import scratch_folder

RECORD_VARIABLE = "MERRBUILD_RECORD"
GO_ON = "go on"
"""The mode in which the program goes through its error recovery."""
MARK = "mark"
"""The same, and yyerror is handed a marker."""
_PLACEHOLDER = re.compile(r"\{(text)?\}")
_CANNOT_RECORD = re.compile(r"merrbuild (cannot write its record: .*)")
_PRIVATE_VARIABLES = ("XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME")
_MAX_ARGUMENT_BYTES = 120_000
_MAX_IDLE_RECORD = 10_000
_MAX_LOGS = 50


class Ran(NamedTuple):
    ended: processes.Ended
    record: bytes
    read_stdin: bool = False
    logged: bytes = b""
    """What it wrote to files, if something was awaited and it did not print that."""


@dataclass(frozen=True)
class Runner:
    command: tuple[str, ...]
    file_name: str = "fragment"
    tty: bool = False
    timeout: float = 10.0
    jobs: int = 1
    files: tuple[Path, ...] = ()
    """The copies that the command names."""
    mode: str = ""
    """For the recorder. With none, the program ends at its first syntax error."""
    watch: str = ""
    """Which readings of each token's text and line it writes down. See harness/recorder.h.in."""

    @classmethod
    def of(cls, settings: Settings, command: Sequence[str], files: Sequence[Path]) -> Runner:
        dot = "" if not settings.suffix or "." in settings.suffix else "."
        return cls(
            tuple(command),
            settings.file_name or f"fragment{dot}{settings.suffix}",
            settings.tty,
            settings.timeout,
            # pexpect forks and goes on in Python, which is not safe among threads. Otherwise a
            # second worker for each processor fills the gaps in which the first starts a run.
            1 if settings.tty else settings.jobs or 2 * settings.parallel,
            tuple(files),
        )

    def adapted_to(self, text: str) -> Runner:
        """For a program that ignores standard input, the same with a file name."""
        if self.tty:
            return self
        (ran,) = self.run_all([text or "\n"])
        if ran.read_stdin or (ran.record and not self.file_name.startswith("fragment")):
            return self
        return replace(self, command=(*self.command, "{}"))

    def run_all(
        self,
        texts: Sequence[str],
        done: Callable[[], None] = lambda: None,
        awaited: Sequence[Sequence[bytes]] | None = None,
    ) -> list[Ran]:
        with scratch_folder() as scratch:
            loans = Loans(self.files, scratch)
            runs = self._run_all(texts, done, awaited, scratch, loans)
            if len(runs) == len(texts) and not loans.changed():
                return runs
            loans.restore()
        # The program writes a file that it was given, so runs must take turns.
        return replace(self, jobs=1).run_all(texts, done, awaited)

    def _run_all(
        self,
        texts: Sequence[str],
        done: Callable[[], None],
        awaited: Sequence[Sequence[bytes]] | None,
        scratch: Path,
        loans: Loans,
    ) -> list[Ran]:
        results: dict[int, Ran] = {}
        waiting = list(reversed(range(len(texts))))
        errors: list[BaseException] = []

        def work(folder: str) -> None:
            try:
                with closing(_Desk(self, folder, loans)) as desk:
                    while not errors and (index := _take(waiting)) is not None:
                        results[index] = desk.run(
                            index, texts[index], awaited[index] if awaited else ()
                        )
                        if self.jobs == 1:
                            loans.restore()
                        elif loans.changed():
                            waiting.clear()
                            break
                        done()
            except BaseException as error:
                errors.append(error)
                processes.groups.end_all()

        threads = [
            threading.Thread(target=work, args=(f"{scratch}/{number}",), daemon=True)
            for number in range(1, min(self.jobs, len(texts)))
        ]
        for thread in threads:
            thread.start()
        work(f"{scratch}/0")
        for thread in threads:
            _join(thread, errors)
        if errors:
            raise errors[0]
        return [results[index] for index in sorted(results)]


def _take(waiting: list[int]) -> int | None:
    try:
        return waiting.pop()
    except IndexError:
        return None


def _join(thread: threading.Thread, errors: list[BaseException]) -> None:
    while thread.is_alive():
        try:
            thread.join(processes.POLL_SECONDS)
        except BaseException as interruption:
            errors.append(interruption)
        if errors:
            processes.groups.end_all()


class _Desk:
    """One worker's folder and files. Renaming and rewriting them costs far less than making new
    ones, which is done only after a run that has left something behind."""

    def __init__(self, runner: Runner, folder: str, loans: Loans) -> None:
        self.runner = runner
        self.loans = loans
        self.folder = folder
        self.home = f"{folder}/new"
        self.name = runner.file_name
        self.environment = {k: v for k, v in os.environ.items() if k not in _PRIVATE_VARIABLES}
        self.environment[RECORD_VARIABLE] = f"{folder}/record"
        self.environment.update(MERRBUILD_MODE=runner.mode, MERRBUILD_WATCH=runner.watch)
        self.uses_stdin = not any(map(_PLACEHOLDER.search, runner.command))
        os.makedirs(os.path.dirname(f"{self.home}/{self.name}"))
        self.record = FileIO(f"{folder}/record", "x+")
        self.fragment = FileIO(f"{self.home}/{self.name}", "x+")

    def close(self) -> None:
        self.record.close()
        self.fragment.close()

    def run(self, index: int, text: str, awaited: Sequence[bytes]) -> Ran:
        self._move_to(f"{self.folder}/{index}")
        path, data = f"{self.home}/{self.name}", to_bytes(text)
        command = [self._filled(word, path, data) for word in self.runner.command]
        self.environment.update(HOME=self.home, PWD=self.home)
        written = 0
        while written < len(data):
            written += os.pwrite(self.fragment.fileno(), data[written:], written)
        self.fragment.truncate(written)
        self.fragment.seek(0)
        ended = self._start(command, self.fragment.fileno(), data, awaited)
        if ended.status == -signal.SIGXFSZ:
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG), self.folder)
        if failed := _CANNOT_RECORD.search(ended.output):
            raise OSError(None, failed[1], self.folder)
        record = self.record.readall()
        if len(record) > processes.OUTPUT_CAP:
            self.record.truncate(self.record.seek(0))
        if len(record) > _MAX_IDLE_RECORD and ended.status is None and b"\nerror " not in record:
            record = record[:_MAX_IDLE_RECORD]  # A parser that looped; its tokens tell nothing.
        logged = self._logged() if awaited and not ended.printed_awaited else b""
        return Ran(ended, record, self.fragment.tell() > 0, logged)

    def _logged(self) -> bytes:
        made = [path for path in Path(self.home).rglob("*") if path != Path(self.home, self.name)]
        logged = b""
        for path in [*self.loans.changed(), *made[:_MAX_LOGS]]:
            with suppress(OSError):
                if path.is_file():
                    with path.open("rb") as file:
                        file.seek(max(0, path.stat().st_size - processes.OUTPUT_CAP))
                        logged += file.read(processes.OUTPUT_CAP)
        return logged

    def _start(
        self, command: list[str], file: int, data: bytes, awaited: Sequence[bytes]
    ) -> processes.Ended:
        timeout = self.runner.timeout
        if self.runner.tty:
            from merrbuild.observe.terminal import run_on_terminal

            typed = data if self.uses_stdin else b""
            return run_on_terminal(command, self.home, self.environment, typed, timeout, awaited)
        return processes.run(
            command,
            cwd=self.home,
            env=self.environment,
            stdin=file if self.uses_stdin else None,
            timeout=timeout,
            awaited=awaited,
        )

    def _move_to(self, home: str) -> None:
        try:
            ours = os.fstat(self.fragment.fileno()).st_nlink == 1
            untouched = ours and os.listdir(self.home) == [self.name]
        except OSError:
            untouched = False
        if untouched:
            os.rename(self.home, home)
        else:
            self.fragment.close()
            remove(Path(self.home))
            os.makedirs(os.path.dirname(f"{home}/{self.name}"))
            self.fragment = FileIO(f"{home}/{self.name}", "x+")
        self.home = home

    def _filled(self, word: str, path: str, data: bytes) -> str:
        if "{text}" in word and len(data) > _MAX_ARGUMENT_BYTES:
            raise InputError(
                f"a fragment of {len(data)} bytes is too long to be an argument",
                "shorten it, or pass it as a file with {}",
            )
        text = os.fsdecode(data.removesuffix(b"\n"))
        return _PLACEHOLDER.sub(lambda found: text if found[1] else path, word)
