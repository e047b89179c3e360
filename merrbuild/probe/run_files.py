"""The files that --run names. Each run finds them as they were, whatever the last one did."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from merrbuild.system.files import remove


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
