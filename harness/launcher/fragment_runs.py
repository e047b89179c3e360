"""Running fragments one after another, each in a folder that looks new.

Renaming and rewriting a folder and its file costs far less than making new ones. That is done
only after a run that has left something behind, whose folder merrbuild then reads and removes.
"""

from __future__ import annotations

import os
import time
from io import FileIO

from programs import OUTPUT_CAP, Watcher

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from programs import Ending

    Fragment = tuple[bytes, bytes, Sequence[bytes], Sequence[bytes]]
    """Its folder, its text, the command, and what that is awaited to print."""
    Result = tuple[Ending, bytes, bool, bool]
    """Also the record, whether it read standard input, and whether its folder is left."""

_TURN_SECONDS = 0.03
"""Then the remaining fragments are given back, so that slow ones are spread over the launchers."""


def run_fragments(
    watcher: Watcher,
    fragments: Sequence[Fragment],
    folder: bytes,
    name: bytes,
    record: bytes,
    env: dict[bytes, bytes],
    timeout: float,
    uses_stdin: bool,
    modules: Sequence[str] | None,
) -> list[Result]:
    """`modules` asks for a terminal."""
    results: list[Result] = []
    end = time.monotonic() + _TURN_SECONDS
    desk = _RunFolder(folder + b"/spare", name)
    with FileIO(record, "a+") as events:
        for home, text, command, awaited in fragments:
            file = desk.lay(home, text)
            env[b"HOME"] = env[b"PWD"] = home
            ending = watcher.run(
                command,
                home,
                env,
                timeout,
                stdin=file.fileno() if uses_stdin else None,
                typed=None if modules is None else text if uses_stdin else b"",
                modules=modules or (),
                awaited=awaited,
            )
            recorded, read = events.readall(), file.tell() > 0
            results.append((ending, recorded, read, desk.abandon_if_touched()))
            if len(recorded) > OUTPUT_CAP:
                events.truncate(events.seek(0))
            if time.monotonic() > end:
                break
    desk.put_away()
    return results


class _RunFolder:
    def __init__(self, spare: bytes, name: bytes) -> None:
        self._home = self._spare = spare
        self._name = name
        self._file: FileIO | None = None
        self._as_made: object = None

    def lay(self, home: bytes, text: bytes) -> FileIO:
        if not self._file:
            self._home = self._spare
            path = self._home + b"/" + self._name
            os.makedirs(os.path.dirname(path), exist_ok=True)
            self._file = FileIO(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+")
            self._as_made = self._contents()
        os.rename(self._home, home)
        self._home, written = home, 0
        while written < len(text):
            written += os.pwrite(self._file.fileno(), text[written:], written)
        self._file.truncate(written)
        self._file.seek(0)
        return self._file

    def _contents(self) -> object:
        try:
            status = os.lstat(self._home + b"/" + self._name)
            return os.listdir(self._home), status.st_ino, status.st_mode, status.st_nlink
        except OSError:
            return None

    def abandon_if_touched(self) -> bool:
        if self._file and (b"/" in self._name or self._contents() != self._as_made):
            self._file.close()
            self._file = None
        return not self._file

    def put_away(self) -> None:
        if self._file:
            self._file.close()
            os.rename(self._home, self._spare)
