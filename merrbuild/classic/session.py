"""Building and running the user's compiler in place, and putting back whatever was borrowed."""

from __future__ import annotations

import os
import re
import shlex
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from merrbuild import processes
from merrbuild.automaton.model import StateId
from merrbuild.classic.options import Options
from merrbuild.classic.output import header_texts, yyerror_text
from merrbuild.diagnostics import InputError, ToolError, last_lines
from merrbuild.files import holds, read_text, same_file, to_bytes, write_text
from merrbuild.progress import Progress

SPEC = Path("meta.err")
SAMPLES = Path("meta.err2")
TIMEOUT_SECONDS = 10
_PAIR = r"\((\d+);(-?\d+)\)"
_CLOCK_STEP_SECONDS = 0.02


class Sighting(NamedTuple):
    state: StateId | None
    token: str | None
    output: str


def _aside(path: Path) -> Path:
    return Path(f"{os.path.realpath(path)}.merr-saved")


def _put_back(path: Path) -> bool:
    """Also mends what a killed run left."""
    if not _aside(path).exists():
        return False
    _aside(path).replace(os.path.realpath(path))
    return True


@contextmanager
def _borrowed(path: Path) -> Iterator[None]:
    """Afterwards the path is as it was."""
    real = Path(os.path.realpath(path))
    if real.exists():
        real.rename(_aside(path))
    try:
        yield
    finally:
        if not _put_back(path):
            real.unlink(missing_ok=True)


def _touch(path: Path) -> None:
    """So that make sees a change, however soon after its last run."""
    if path.exists():
        time.sleep(_CLOCK_STEP_SECONDS)
        path.touch()


class Session:
    def __init__(self, options: Options, progress: Progress) -> None:
        self.options, self.progress = options, progress
        self.header = options.output.with_name("yyerror.h")
        for path, other in ((options.output, options.target), (options.target, options.output)):
            if path.is_dir() or any(
                same_file(path, p) for p in (SPEC, SAMPLES, self.header, other)
            ):
                raise InputError("merr cannot write to this path", "choose another", file=path)
            _put_back(path)

    @contextmanager
    def probing(self) -> Iterator[None]:
        """Inside, the compiler prints its states. Afterwards the previous output is back."""
        try:
            with _borrowed(self.options.output), _borrowed(self.options.target):
                write_text(self.options.output, yyerror_text(self.options, [], SPEC.name))
                self._make_with_header()
                yield
        finally:
            _touch(self.options.output)

    def finish(self, text: str) -> None:
        """The new output stays only if it builds."""
        try:
            with _borrowed(self.options.output):
                write_text(self.options.output, text)
                _touch(self.options.output)
                self.make()
                built = self.options.output.stat()
            write_text(self.options.output, text)
            os.utime(self.options.output, ns=(built.st_atime_ns, built.st_mtime_ns))
        except ToolError:
            _touch(self.options.output)
            raise

    def make(self) -> None:
        command = self.options.make_command
        with self.progress.stage(command):
            ended = processes.run(["/bin/sh", "-c", command], cwd=".")
        if ended.status:
            raise ToolError(
                f"the build failed with exit code {ended.status}: {command}",
                f"{self.options.output} is as it was; -s CMD names another make command",
                file="merr",
                output=last_lines(ended.output, 30),
            )

    def _make_with_header(self) -> None:
        texts = header_texts(self.options.style)
        if not texts:
            self.make()
            return
        previous = read_text(self.header) if self.header.exists() else None
        texts.sort(key=lambda text: not holds(self.header, to_bytes(text)))
        errors = []
        for text in texts:
            if write_text(self.header, text):
                _touch(self.header)
            try:
                self.make()
                return
            except ToolError as error:
                errors.append(error)
        write_text(self.header, texts[0] if previous is None else previous)
        raise next((error for error in errors if "yy_state" not in str(error)), errors[0])

    def sight(self, texts: Sequence[str]) -> list[Sighting]:
        """The first (STATE;TOKEN) that the compiler prints on standard error, for each text."""
        target = self.options.target
        command = f"exec >/dev/null; {self.options.compiler} {shlex.quote(str(target))}"
        sightings = []
        for text in texts:
            target.write_bytes(to_bytes(text))
            ended = processes.run(["/bin/sh", "-c", command], cwd=".", timeout=TIMEOUT_SECONDS)
            pair = re.search(f"error {_PAIR}", ended.output) or re.search(_PAIR, ended.output)
            state, token = (StateId(int(pair[1])), pair[2]) if pair else (None, None)
            sightings.append(Sighting(state, token, ended.output))
        return sightings
