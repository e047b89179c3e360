"""What merrbuild tells its user when something is wrong: where, what, and what to do."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

Severity = Literal["error", "warning"]


class ExitCode(IntEnum):
    FINE = 0
    PROBLEMS = 1
    USAGE = 2
    TOOL_FAILED = 3


@dataclass(frozen=True)
class Diagnostic:
    text: str
    remedy: str = ""
    file: str = "merrbuild"
    line: int | None = None
    severity: Severity = "error"
    quoted: tuple[tuple[int, str], ...] = ()
    """Numbered lines of the user's file."""
    output: str = ""
    """What a tool or the user's program printed."""

    @property
    def place(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"

    def details(self) -> list[str]:
        lines = [f"{number:5} | {text}" for number, text in self.quoted]
        lines += [f"      > {line}" for line in self.output.splitlines()]
        return lines + [f"      = {line}" for line in self.remedy.splitlines()]

    def __str__(self) -> str:
        return "\n".join([f"{self.place}: {self.severity}: {self.text}", *self.details()])


class MerrbuildError(Exception):
    """A failure that ends the run, with all that was found wrong."""

    exit_code = ExitCode.USAGE

    def __init__(
        self,
        problem: str | Iterable[Diagnostic],
        remedy: str = "",
        *,
        file: object = "merrbuild",
        line: int | None = None,
        output: str = "",
    ) -> None:
        if isinstance(problem, str):
            problem = [Diagnostic(problem, remedy, str(file), line, output=output)]
        super().__init__()
        self.reword(problem)

    def reword(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        self.args = ("\n".join(map(str, self.diagnostics)),)


class InputError(MerrbuildError):
    """Wrong usage, or a file that cannot be read."""


class ToolError(MerrbuildError):
    """A tool is missing, or it or the build failed."""

    exit_code = ExitCode.TOOL_FAILED


def exit_code_for(diagnostics: Iterable[Diagnostic]) -> ExitCode:
    failed = any(diagnostic.severity == "error" for diagnostic in diagnostics)
    return ExitCode.PROBLEMS if failed else ExitCode.FINE


def nearest(word: str, known: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in sorted(known)}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0)
    return by_folded[matches[0]] if matches else None


def count_of(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def last_lines(output: str, count: int) -> str:
    lines = [line[:400] for line in output.strip().splitlines()]
    return "\n".join(lines if len(lines) <= count else ["...", *lines[-count:]])
