"""A spec as values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from merrbuild.diagnostics import Diagnostic, Severity
from merrbuild.spec.conditions import Condition
from merrbuild.spec.fields import fields_in

PLACEHOLDER = "syntax error"
EXPECTED = "${expected}"
DRAFT_MARK = ":::# draft"
NO_TEXT = "no text:"
"""Starts the comment that says why a draft is written as symbols."""
_QUOTED_LINES = 6


@dataclass(frozen=True)
class Example:
    line: int
    """Where the fragment starts."""
    fragment: str
    """Its lines, each with its newline; or its symbols, for a `:::%` example."""
    message: str
    """With every `%define` expanded, and its fields left in."""
    symbolic: bool = False
    draft: bool = False
    conditions: tuple[Condition, ...] = ()
    """With these the entry is a rule, and the example only tests it."""
    code: str = ""
    """The name that `:::@` gives it."""

    @property
    def placeholder(self) -> bool:
        return self.message in ("", PLACEHOLDER)

    @property
    def needs_a_fix(self) -> bool:
        """Only the finished program can tell whether it applies."""
        asked = {*fields_in(self.message), *(condition.kind for condition in self.conditions)}
        return not asked.isdisjoint(["fix", "fix.mistake", "sure"])

    def quoted(self) -> tuple[tuple[int, str], ...]:
        lines = self.fragment.split("\n")[:-1] or [f"::: {self.message}".split("\n")[0]]
        if len(lines) > _QUOTED_LINES:
            lines[_QUOTED_LINES - 1 :] = ["..."]
        mark = ":::% " if self.symbolic else ""
        return tuple(enumerate((mark + line[:200] for line in lines), self.line))


class Directive(NamedTuple):
    name: str
    """Without its `%`."""
    value: str
    line: int

    @property
    def code_and_tokens(self) -> tuple[str, str]:
        """Of a `%text`, which may end in `for TOKEN...`."""
        found = re.fullmatch(r"(.*?\S)\s+for(?:\s+(.*))?", self.value)
        return (found[1], found[2] or "") if found else (self.value, "")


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
    directives: tuple[Directive, ...] = ()
    """All but `%prefix` and `%define`."""
    spelling_lines: Mapping[str, int] = field(default_factory=dict)

    def all_of(self, name: str) -> list[Directive]:
        return [directive for directive in self.directives if directive.name == name]

    def value_of(self, name: str, otherwise: str = "") -> str:
        return next((directive.value for directive in self.all_of(name)), otherwise)

    @property
    def general_text(self) -> str:
        """The `%text` that is for no token in particular."""
        pairs = (directive.code_and_tokens for directive in self.all_of("text"))
        return next((code for code, tokens in pairs if not tokens), "")

    @property
    def gives_data(self) -> bool:
        return bool(self.all_of("data"))

    def fallback(self, option: str | None) -> str:
        return option or self.value_of("fallback", "original")

    def needs_facts(self, fallback_option: str | None) -> bool:
        """Must the parser work anything out at the error? If not, its messages are constants."""
        fields = {name for example in self.examples for name in fields_in(example.message)}
        return bool(
            self.fallback(fallback_option) == "auto"
            or self.value_of("reach") == "token"
            or self.all_of("repair")
            or self.gives_data
            or any(example.conditions for example in self.examples)
            or (fields if self.directives else fields - {"expected"})
        )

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
