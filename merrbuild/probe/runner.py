"""Feeding fragments to a program, each in a scratch folder of its own and never through a shell."""

from __future__ import annotations

import errno
import os
import re
import selectors
import shutil
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from merrbuild.diagnostics import InputError
from merrbuild.settings import Settings
from merrbuild.system import processes
from merrbuild.system.files import remove, to_bytes
from merrbuild.system.temporary_folders import scratch_folder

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
_MAX_LOGS, _MAX_LOG_BYTES = 50, 64 * 1024
_MOST_IN_A_TURN = 25


class RunFiles:
    def __init__(self, files: Iterable[Path], store: Path) -> None:
        self._stamps = {path: _stamp(path) for path in files}
        self._spares = {
            path: shutil.copy2(path, store / f"spare{number}")
            for number, path in enumerate(self._stamps)
            if path.is_file()
        }

    def changed(self) -> list[Path]:
        return [path for path, stamp in self._stamps.items() if _stamp(path) != stamp]

    def restore(self) -> None:
        for path in self.changed():
            remove(path)
            if path in self._spares:
                shutil.copy2(self._spares[path], path)
            self._stamps[path] = _stamp(path)


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = os.lstat(path)
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_mode


class Ran(NamedTuple):
    ended: processes.Ended
    record: bytes
    read_stdin: bool = False
    logged: bytes = b""
    """What it wrote to files, if something was awaited and it did not print that."""


class Runner(NamedTuple):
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
    channel: str = ""
    """Which of the program's parsers records."""
    libraries: str = ""
    """Folders that go first in LD_LIBRARY_PATH."""

    @classmethod
    def of(cls, settings: Settings, command: Sequence[str], files: Sequence[Path]) -> Runner:
        dot = "" if not settings.suffix or "." in settings.suffix else "."
        return cls(
            tuple(command),
            settings.file_name or f"fragment{dot}{settings.suffix}",
            settings.tty,
            settings.timeout,
            settings.runs_at_once,
            tuple(files),
        )

    def adapted_to(self, text: str) -> Runner:
        """For a program that ignores standard input, the same with a file name."""
        if self.tty:
            return self
        (ran,) = self.run_all([text or "\n"])
        if ran.read_stdin or (ran.record and not self.file_name.startswith("fragment")):
            return self
        return self._replace(command=(*self.command, "{}"))

    def run_with_logs(self, texts: Sequence[str]) -> list[Ran]:
        """Awaiting what never comes lets each run end by itself, and gathers what it logged."""
        return self.run_all(texts, awaited=[[b"\0merrbuild\0"]] * len(texts))

    def run_all(
        self,
        texts: Sequence[str],
        done: Callable[[], None] = lambda: None,
        awaited: Sequence[Sequence[bytes]] | None = None,
    ) -> list[Ran]:
        if not texts:
            return []
        with scratch_folder() as scratch:
            files = RunFiles(self.files, scratch)
            runs = _Batch(self, texts, awaited, scratch, files).run(done)
            if len(runs) == len(texts) and not files.changed():
                return runs
            files.restore()
        # The program writes a file that it was given, so runs must take turns.
        return self._replace(jobs=1).run_all(texts, done, awaited)


class _Batch:
    """Hands the fragments out to launchers, a few at a turn, and gathers what they saw."""

    def __init__(
        self,
        runner: Runner,
        texts: Sequence[str],
        awaited: Sequence[Sequence[bytes]] | None,
        scratch: Path,
        files: RunFiles,
    ) -> None:
        self.runner, self.texts, self.awaited = runner, texts, awaited
        self.scratch, self.files = str(scratch.absolute()), files
        self.waiting = deque(range(len(texts)))
        self.uses_stdin = not any(map(_PLACEHOLDER.search, runner.command))
        self.words = [*map(os.fsencode, runner.command)]
        shared = {k: v for k, v in os.environ.items() if k not in _PRIVATE_VARIABLES}
        shared.update(MERRBUILD_MODE=runner.mode, MERRBUILD_WATCH=runner.watch)
        if runner.libraries:
            folders = filter(None, (runner.libraries, shared.get("LD_LIBRARY_PATH")))
            shared["LD_LIBRARY_PATH"] = os.pathsep.join(folders)
        self.environment = processes.encoded(shared, own_home=True)

    def run(self, done: Callable[[], None]) -> list[Ran]:
        """Stops short if parallel runs change a file that they share."""
        results: dict[int, Ran] = {}
        count = min(self.runner.jobs, len(self.texts))
        with processes.Selector() as working, processes.launchers(count) as launchers:
            idle = dict(enumerate(launchers))
            while self.waiting or working.get_map():
                while idle and self.waiting:
                    number, launcher = idle.popitem()
                    turn = self._hand_out(launcher, f"{self.scratch}/{number}")
                    working.register(launcher, selectors.EVENT_READ, (number, turn))
                for key, _ in working.select():
                    number, turn = working.unregister(key.fileobj).data
                    idle[number] = launchers[number]
                    answers = launchers[number].answer()
                    self.waiting.extendleft(reversed(turn[len(answers) :]))
                    for index, answer in zip(turn, answers, strict=False):
                        results[index] = self._ran(index, f"{self.scratch}/{number}", *answer)
                        done()
                if self.runner.jobs == 1:
                    self.files.restore()
                elif self.files.changed():
                    self.waiting.clear()
        return [results[index] for index in sorted(results)]

    def _hand_out(self, launcher: processes.Launcher, folder: str) -> list[int]:
        runner = self.runner
        # Lent files are looked at after every run. Turns shrink, so that all end together.
        size = 1 if runner.files else min(len(self.waiting) // runner.jobs, _MOST_IN_A_TURN)
        turn = [self.waiting.popleft() for _ in range(max(size, 1))]
        os.makedirs(folder, exist_ok=True)
        record = os.fsencode(f"{folder}/record")
        variables = [f"{RECORD_VARIABLE}{ending}".encode() for ending in ("", runner.channel)]
        launcher.ask(
            fragments=[self._fragment(index, f"{folder}/{index}") for index in turn],
            folder=os.fsencode(folder),
            name=os.fsencode(runner.file_name),
            record=record,
            env={**self.environment, **dict.fromkeys(variables, record)},
            timeout=runner.timeout,
            uses_stdin=self.uses_stdin,
            modules=[*map(os.path.abspath, sys.path)] if runner.tty else None,
        )
        return turn

    def _fragment(self, index: int, home: str) -> tuple[bytes, bytes, list[bytes], list[bytes]]:
        data, words = to_bytes(self.texts[index]), self.words
        if not self.uses_stdin:
            path = f"{home}/{self.runner.file_name}"
            words = [os.fsencode(_filled(word, path, data)) for word in self.runner.command]
        return os.fsencode(home), data, words, [*self.awaited[index]] if self.awaited else []

    def _ran(
        self, index: int, folder: str, ending: Any, record: bytes, read_stdin: bool, left: bool
    ) -> Ran:
        ended = processes.Ended.of(ending, self.runner.command[0])
        if self.runner.tty:
            ended = ended._replace(output=ended.output.replace("\r\n", "\n"))
        if ended.status == -signal.SIGXFSZ:
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG), folder)
        if failed := _CANNOT_RECORD.search(ended.output):
            raise OSError(None, failed[1], folder)
        if len(record) > _MAX_IDLE_RECORD and ended.status is None and b"\nerror " not in record:
            record = record[:_MAX_IDLE_RECORD]  # A parser that looped; its tokens tell nothing.
        logged = b""
        if self.awaited and self.awaited[index] and not ended.printed_awaited:
            logged = self._logged(Path(folder, str(index)))
        if left:
            remove(Path(folder, str(index)))
        return Ran(ended, record, read_stdin, logged)

    def _logged(self, home: Path) -> bytes:
        made = [path for path in home.rglob("*") if path != home / self.runner.file_name]
        logged = b""
        for path in [*self.files.changed(), *made[:_MAX_LOGS]]:
            with suppress(OSError):
                if path.is_file():
                    with path.open("rb") as file:
                        file.seek(max(0, path.stat().st_size - _MAX_LOG_BYTES))
                        logged += file.read(_MAX_LOG_BYTES)
        return logged


def _filled(word: str, path: str, data: bytes) -> str:
    if "{text}" in word and len(data) > _MAX_ARGUMENT_BYTES:
        raise InputError(
            f"a fragment of {len(data)} bytes is too long to be an argument",
            "shorten it, or pass it as a file with {}",
        )
    text = os.fsdecode(data.removesuffix(b"\n"))
    return _PLACEHOLDER.sub(lambda found: text if found[1] else path, word)
