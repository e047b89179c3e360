"""Saying why a command of the project's failed: the cause first, and a log for the rest."""

from __future__ import annotations

import re

from merrbuild.diagnostics import Diagnostic, ToolError, last_lines

_ERROR = re.compile(
    r"(?i)(^|: )(fatal )?error\b[^\n]*:|: \*\*\* |undefined (reference|symbol)|multiple definition"
    r"|: (command )?not found$|^CMake Error|: No such file or directory$|^\S+:\d+:\d+: ERROR"
)
_SHOWN, _SEARCHED = 6, 60


class BuildError(ToolError):
    def __init__(self, problem: Diagnostic, output: str) -> None:
        super().__init__([problem])
        self.output = output

    @property
    def errors(self) -> str:
        """More than the user is shown."""
        return "\n".join(_from_first_error(self.output)[:_SEARCHED])


def cause_in(output: str) -> str:
    lines = _from_first_error(output)
    return last_lines("\n".join(lines[:_SHOWN]), _SHOWN)


def _from_first_error(output: str) -> list[str]:
    lines = output.strip().splitlines()
    erring = (n for n, line in enumerate(lines) if _ERROR.search(line) and "(ignored)" not in line)
    first = next(erring, len(lines))
    # Make's own complaint follows the words of the step that failed.
    if first == len(lines) or ": *** [" in lines[first]:
        first = max(0, min(first + 1, len(lines)) - _SHOWN)
    return lines[first:]
