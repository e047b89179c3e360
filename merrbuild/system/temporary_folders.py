"""Temporary folders. One that a killed run left behind is removed by a later run."""

import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from merrbuild.system import confinement
from merrbuild.system.files import remove

_PREFIX = "merrbuild_"
MARK = ".merrbuild-scratch"
"""Written once the folder is locked, so a marked folder that is not locked has no owner."""


@contextmanager
def scratch_folder() -> Iterator[Path]:
    _sweep()
    confined = confinement.current()
    parent = Path(confined.temporary if confined else tempfile.gettempdir())
    # Not mkdtemp, whose names may hold `m4_`: Bison warns of that in a #line.
    folder = parent.absolute() / f"{_PREFIX}{os.urandom(6).hex()}"
    folder.mkdir(mode=0o700)
    with locked_folder(folder):
        try:
            (folder / MARK).touch()
            yield folder
        finally:
            with suppress(OSError):
                remove(folder)


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Waits for any other holder. Where folders cannot be locked, it goes on without."""
    handle = None
    try:
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        if handle is not None:
            os.close(handle)


@cache
def _sweep() -> None:
    for mark in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{MARK}"):
        with suppress(OSError):
            handle = os.open(mark.parent, os.O_RDONLY | os.O_NOFOLLOW)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if os.fstat(handle).st_uid == os.getuid():
                    remove(mark.parent)
            finally:
                os.close(handle)
