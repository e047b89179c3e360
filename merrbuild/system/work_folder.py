"""The work folder: one run at a time, and never trusted after damage or an interrupted run."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from merrbuild.diagnostics import MerrbuildError, ToolError
from merrbuild.progress import Progress
from merrbuild.system import confinement, processes
from merrbuild.system.failure_causes import explained
from merrbuild.system.files import digest, remove
from merrbuild.system.temporary_folders import scratch_folder

DEFAULT_NAME = ".merrbuild"
LOCK_NAME = "merrbuild.busy"
"""Also marks a folder as merrbuild's own."""


@contextmanager
def workspace(named: Path | None, base: Path, job: str, progress: Progress) -> Iterator[Path]:
    """Each `job` has a folder of its own, inside the one that the user `named` or under `base`."""
    with ExitStack() as stack:
        stack.callback(processes.close_idle)
        try:
            home = _make_home(named or base / DEFAULT_NAME, job)
            guard = stack.enter_context((home / LOCK_NAME).open("w"))
        except OSError as error:
            if named:
                raise ToolError(
                    f"cannot use this work folder: {error.strerror}",
                    "name a writable folder with --work-dir",
                    file=named,
                ) from error
            progress.note(f"cannot use {DEFAULT_NAME} ({error.strerror}); using a temporary folder")
            home = stack.enter_context(scratch_folder())
            guard = stack.enter_context((home / LOCK_NAME).open("w"))
        try:
            fcntl.flock(guard, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            progress.note("waiting for another merrbuild that is using the work folder")
            fcntl.flock(guard, fcntl.LOCK_EX)
        yield stack.enter_context(_sealed(home / "work", home / "seal"))


@contextmanager
def confined_to(work: Path, progress: Progress, *, terminals: bool) -> Iterator[None]:
    """A failure inside the block says so if confinement may have caused it."""
    confinement.ask_if_unguarded(progress, work / "agreed")
    with scratch_folder() as temporary, confinement.confined(work, temporary, terminals=terminals):
        try:
            processes.prepare(processes.EARLY_LAUNCHERS)
            yield
        except ToolError as error:
            if writable := confinement.guarded_folders():
                error.reword(explained(each, writable) for each in error.diagnostics)
            raise
        finally:
            processes.close_idle()


def _make_home(folder: Path, job: str) -> Path:
    top = Path(os.path.abspath(folder))
    home = top / digest(job)[:8]
    # A folder that the user named may hold their own files, which git must still see.
    ours = top.name == DEFAULT_NAME or not top.exists()
    if not home.is_dir():
        remove(home)
    home.mkdir(parents=True, exist_ok=True)
    ignore = (top if ours else home) / ".gitignore"
    if not (ignore.exists() and ignore.stat().st_size):  # A full disk leaves it empty.
        ignore.write_text("*\n")
    return home


@contextmanager
def _sealed(folder: Path, seal: Path) -> Iterator[Path]:
    """Keeps the folder only if it is exactly as the last run to end by itself left it."""
    intact = False
    with suppress(OSError):
        intact = seal.read_bytes() == _survey(folder)
    remove(seal)
    if not intact:
        remove(folder)
    folder.mkdir(exist_ok=True)
    try:
        yield folder
    except MerrbuildError:
        _seal(folder, seal)
        raise
    _seal(folder, seal)


def _seal(folder: Path, seal: Path) -> None:
    with suppress(OSError):
        seal.write_bytes(_survey(folder))


def _survey(folder: Path) -> bytes:
    facts = [str(folder)]
    for parent, _, names in os.walk(folder):
        for path in (os.path.join(parent, name) for name in names):
            status = os.lstat(path)
            facts.append(f"{path} {status.st_size} {status.st_ctime_ns}")
    return digest(*sorted(facts)).encode()
