"""A spec as values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from merrbuild.diagnostics import Diagnostic, Severity

PLACEHOLDER = "syntax error"
EXPECTED = "${expected}"
DRAFT_MARK = ":::# draft"
_QUOTED_LINES = 6


@dataclass(frozen=True)
class Example:
    line: int
    """Where the fragment starts."""
    fragment: str
    """Its lines, each with its newline; or its symbols, for a `:::%` example."""
    message: str
    """With every `%define` expanded, and `${expected}` left for the table."""
    symbolic: bool = False
    draft: bool = False

    @property
    def placeholder(self) -> bool:
        return self.message in ("", PLACEHOLDER)

    def quoted(self) -> tuple[tuple[int, str], ...]:
        lines = self.fragment.split("\n")[:-1] or [f"::: {self.message}".split("\n")[0]]
        if len(lines) > _QUOTED_LINES:
            lines[_QUOTED_LINES - 1 :] = ["..."]
        mark = ":::% " if self.symbolic else ""
        return tuple(enumerate((mark + line[:200] for line in lines), self.line))


@dataclass(frozen=True)
class Spec:
    name: str
    """The path, as the user gave it."""
    examples: tuple[Example, ...] = ()
    spellings: Mapping[str, str] = field(default_factory=dict)
    prefix: str = ""
    warnings: tuple[Diagnostic, ...] = ()
    encoding: str = "utf-8"
    """The codec in which more text can be appended to the file."""

    def program(self, example: Example) -> str:
        """The text that the user's compiler is given."""
        return self.prefix + example.fragment

    def diagnose(
        self,
        example: Example,
        text: str,
        remedy: str,
        severity: Severity = "error",
        output: str = "",
    ) -> Diagnostic:
        return Diagnostic(text, remedy, self.name, example.line, severity, example.quoted(), output)
