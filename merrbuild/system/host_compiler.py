"""Compiling a program that merrbuild runs for itself, and not for the user's target."""

from pathlib import Path

from merrbuild.diagnostics import ToolError, last_lines
from merrbuild.progress import Progress
from merrbuild.system import processes
from merrbuild.system.failure_causes import machine_fault
from merrbuild.system.files import digest, remove, write_text
from merrbuild.system.tools import which, words_of_variable

_KEPT_PROGRAMS = 4
_LEFT_OUT = (
    "no C compiler was found: the header is the same, but no example is held to its rule or its"
    " fields, and no message that is worked out is previewed"
)


class HostCompiler:
    def __init__(self, folder: Path, progress: Progress) -> None:
        self.folder, self._progress = folder.absolute(), progress
        self._has_said = False

    def command(self) -> list[str]:
        """CC comes last, as it may be a cross-compiler. Empty, after a note, if there is none."""
        for name, *flags in (["cc"], ["gcc"], ["clang"], words_of_variable("CC") or ["cc"]):
            if found := which(name):
                return [found, *flags]
        if not self._has_said:
            self._progress.note(_LEFT_OUT)
            self._has_said = True
        return []

    def program(self, source: str, *flags: str) -> Path:
        """Made only if it is not among the last few."""
        path = self.folder / digest(source, *flags)
        if not path.exists():
            made = sorted(self.folder.glob("[0-9a-f]" * 24), key=lambda old: old.stat().st_mtime)
            for old in made[:-_KEPT_PROGRAMS]:
                remove(old)
            write_text(self.folder / "source.c", source)
            command = [*self.command(), "-w", *flags, "-o", "program", "source.c"]
            status, output, _ = processes.run(command, cwd=self.folder)
            if status:
                remedy = machine_fault(status, output) or "put a working cc on PATH"
                raise ToolError("cannot compile the run-time", remedy, output=last_lines(output, 8))
            (self.folder / "program").rename(path)
        return path
