"""Letting a confined build go on past a step that only writes outside, such as an install.

The file tools on PATH and each line of a GNU make recipe run through harness/step.sh. If one fails
and its last words are a refused write, it counts as done. Any other failure stops the build as it
always would, so the build's exit code keeps its meaning. `make -i` would not do: under -s, which
CMake passes, it hides which steps failed.
"""

import json
import os
import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NoReturn

from merrbuild.system.failure_causes import is_refused_write, messages_in
from merrbuild.system.files import DATA, PACKAGE, read_text, to_bytes, write_text
from merrbuild.system.tools import which

_STEP = DATA / "harness" / "step.sh"
_FILE_TOOLS = ["cp", "install", "ln", "mkdir", "mv", "rm", "rmdir", "touch", "tee", "rsync"]
_FILE_TOOLS += ["chmod", "chown", "chgrp", "strip", "ldconfig"]
_NOT_RUN = (126, 127)
# Also a compiler that may not write its output, since an older one would be linked in its place.
_COMPILE_ERROR = re.compile(
    r"(?m)^\S+:\d[\d:.-]*: (fatal )?error\b|undefined reference|Fatal error: can't create"
    r"|^\S*\b(collect2|cc1\w*|clang|g?cc|[gc]\+\+|ld|ar)\b\S*: (fatal )?error\b|^\S*\bar: "
)
_DRIVER_STOPS = re.compile(r"\S*make\S*: (\*\*\*|Leaving)|ninja: |INFO: ")
_NINJA_FAILURE = re.compile(r"(?ms)^FAILED: .*?(?=^\[\d+/\d+\] |^FAILED: |\Z)")
# Appending for each target keeps the makefile's own shell and its flags.
_FOR_MAKE = """\
%: override private SHELL += {step}
%: export MERRBUILD_TARGET = $@
MAKEFILE_LIST :=
"""


def has_compile_error(output: str) -> bool:
    return bool(_COMPILE_ERROR.search(output))


class Steps:
    """One run of a build in which steps may be passed over."""

    def __init__(self, shims: Path, scratch: Path, writable: Sequence[str]) -> None:
        """A configure script may remember the `shims`, so they outlast `scratch`."""
        self._shims, self._scratch, self._writable = shims, scratch, writable
        for name in _FILE_TOOLS:
            if tool := which(name):
                _write_command(shims / name, "/bin/sh", str(_STEP), "--tool", tool)
        if ninja := which("ninja"):
            _write_command(shims / "ninja", ninja, "-k0")
        program = (
            f"import sys; sys.path[0] = {str(PACKAGE.parent)!r}; "
            "from merrbuild.builds.wrapped_install_steps import judge; judge(*sys.argv[1:])"
        )
        shims.touch()  # The start, by the file system's own clock.
        since = shims.stat().st_mtime_ns
        facts = json.dumps([str(scratch / "passed"), writable, since])
        _write_command(scratch / "judge", sys.executable, "-c", program, facts)
        # Make cannot take a path with a space here, and the checkout's may have one.
        write_text(scratch / "step.sh", read_text(_STEP))
        write_text(scratch / "steps.mk", _FOR_MAKE.format(step=scratch / "step.sh"))
        (scratch / "passed").touch()

    def environment(self, given: Mapping[str, str]) -> dict[str, str]:
        added = {
            "PATH": f"{self._shims}{os.pathsep}{given['PATH']}",
            "MERRBUILD_STEPS": str(self._scratch),
        }
        if re.fullmatch(r"[\w./+-]+", str(self._scratch)):
            added["MAKEFILES"] = f"{self._scratch}/steps.mk {given.get('MAKEFILES', '')}".strip()
        return {**given, **added}

    def passed(self) -> list[str]:
        """What each step that was passed over said."""
        return read_text(self._scratch / "passed").splitlines()

    def refusals_that_ended(self, output: str, status: int) -> list[str]:
        """For a build that failed all the same. Empty unless nothing else went wrong."""
        ends = [
            [m for m in messages_in(part) if not _DRIVER_STOPS.match(m)][-1:]
            for part in _NINJA_FAILURE.findall(output) or [output]
        ]
        last = [end[0] if end else "" for end in ends]
        refused = all(is_refused_write(each, self._writable, self.passed()) for each in last)
        # Make has had each of its steps judged, so it stopped for a real failure.
        real = has_compile_error(output) or status in _NOT_RUN or ": *** " in output
        return last if refused and not real else []


def _write_command(path: Path, *words: str) -> None:
    write_text(path, f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n', executable=True)


def judge(facts: str, said: str, status: str, target: str) -> NoReturn:
    """Exits with 0 if the step that failed may be passed over."""
    notes, writable, since = json.loads(facts)
    output, earlier = read_text(Path(said)), read_text(Path(notes)).splitlines()
    last = "".join(messages_in(output)[-1:])
    if int(status) in _NOT_RUN or has_compile_error(output):
        sys.exit(1)
    if not is_refused_write(last, writable, earlier):
        sys.exit(1)
    # The rest of the line did not run, and may have been what renews the target.
    stale = os.path.isfile(target) and os.stat(target).st_mtime_ns < since
    if stale and Path(target).resolve().is_relative_to(writable[0]):
        os.unlink(target)
    with open(notes, "ab") as file:
        file.write(to_bytes(f"{last}\n"))
    sys.exit(0)
