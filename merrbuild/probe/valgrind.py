"""Running a program under valgrind, where the system has it."""

import os
import re
from typing import NamedTuple

from merrbuild.probe.runner import Runner
from merrbuild.system.tools import split_words, which

VARIABLE = "VALGRIND"
"""Names another command for it, or if it is empty, none."""
_OPTIONS = ("-q", "--vgdb=no", "--undef-value-errors=no", "--trace-children=yes")
_SLOWER, _LEAST_SECONDS = 10, 20.0
_REPORT = re.compile(r"(?m)==\d+== (Invalid \w+|Mismatched free).*\n(?:==\d+== +\S.*\n){0,8}")


class BadAccess(NamedTuple):
    kind: str
    text: str


def memory_checker() -> list[str]:
    """Its command, or nothing."""
    command = split_words(os.environ.get(VARIABLE, "valgrind"), VARIABLE)
    return command if command and which(command[0]) else []


def under_memory_checker(runner: Runner) -> Runner | None:
    if not (command := memory_checker()):
        return None
    return runner._replace(
        command=(*command, *_OPTIONS, *runner.command),
        timeout=max(runner.timeout * _SLOWER, _LEAST_SECONDS),
    )


def new_errors(output: str, usual: str) -> list[BadAccess]:
    """Those of a kind that the usual output lacks, and any within the hook's own functions."""
    known = set(_REPORT.findall(usual))
    return [
        BadAccess(found[1].lower(), re.sub(r"==\d+== |0x\w+:? ", "", found[0]).rstrip())
        for found in _REPORT.finditer(output)
        if found[1] not in known or "merr_" in found[0]
    ]
