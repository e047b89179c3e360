"""The builds of one program that are run side by side."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from merrbuild.analysis import Analysis
from merrbuild.emit.header import no_hook
from merrbuild.emit.hook import Hook
from merrbuild.probe.runner import Runner
from merrbuild.system.files import remove

_BINARY = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")


@dataclass
class Version:
    """A project's own build writes every version to one path, so each is put there in its turn."""

    runner: Runner
    kept: Mapping[Path, Path] = field(default_factory=dict)
    """For each such path, this version's file."""

    def in_place(self) -> Runner:
        for path, kept in self.kept.items():
            if not (path.exists() and path.samefile(kept)):
                remove(path)
                try:
                    os.link(kept, path)
                except OSError:
                    shutil.copy2(kept, path)
        return self.runner


class Versions(NamedTuple):
    recording: Version
    unpatched: Version
    finished: Version
    """As it is shipped, and it also writes down its first message."""
    unpatched_again: Callable[[], Version]
    """Builds that a second time, which shows what differs from build to build."""

    def limit_runs_to(self, seconds: float) -> None:
        for version in (self.recording, self.unpatched, self.finished):
            version.runner = version.runner._replace(timeout=seconds)


@contextmanager
def all_versions(
    analysis: Analysis, built: Mapping[Path, Path] | None = None
) -> Iterator[Versions]:
    """`built` spares the finished program its build: for each path of the recording program, a
    file that was made with `telling_hook`."""
    assert analysis.build and analysis.instrumented
    build, store = analysis.build, analysis.work / "audit"
    runner = analysis.instrumented.probe.runner._replace(watch="")
    remove(store)
    paths = [*(built or recording_programs(analysis, analysis.work))]

    def version(name: str, hook: Hook) -> Version:
        its_runner, file = build.finished(hook, runner)
        return Version(its_runner, copied([file] if file else paths, store / name))

    recording = Version(runner, copied(paths, store / "recording"))
    nothing = no_hook(analysis.parser, analysis.lock.handler, analysis.spec)
    unpatched = version("unpatched", nothing)
    finished = Version(runner, built) if built else version("finished", analysis.telling_hook)
    try:
        yield Versions(recording, unpatched, finished, lambda: version("again", nothing))
    finally:
        finished.in_place()
        remove(store)


def recording_programs(analysis: Analysis, work: Path) -> Iterator[Path]:
    """Shared libraries too."""
    stamp = analysis.program.probe.stamp.encode()
    for path in (Path(above, name) for above, _, names in os.walk(work) for name in names):
        if path.suffix != ".o" and path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                if file.read(4) in _BINARY and stamp in file.read():
                    yield path


def copied(paths: Sequence[Path], folder: Path) -> dict[Path, Path]:
    remove(folder)
    folder.mkdir(parents=True)
    present = enumerate(filter(Path.exists, paths))
    return {path: Path(shutil.copy2(path, folder / str(n))) for n, path in present}
