"""The part of a spec above `%%`: token spellings, `%prefix` and `%define`."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from merrbuild.diagnostics import nearest
from merrbuild.spec.model import EXPECTED

MAX_MESSAGE_CHARACTERS = 16_000
MAX_DEFINE_DEPTH = 50
_NAME = r"[A-Za-z_][\w.-]*"
_REFERENCE = re.compile(rf"\$\{{({_NAME})\}}")

Complain = Callable[[int, str, str], None]


class ExpansionError(Exception):
    """Its arguments are the problem and the remedy."""


class Header:
    def __init__(self, lines: Sequence[str], error: Complain, warn: Complain) -> None:
        self.spellings: dict[str, str] = {}
        self.prefix = ""
        self.defines: dict[str, tuple[int, str]] = {}
        self._expanded: dict[str, str] = {}
        self._warn = warn
        for number, line in enumerate((line.lstrip() for line in lines), 1):
            if found := re.fullmatch(r"%prefix(?:[ \t](.*))?", line):
                self.prefix += (found[1] or "") + "\n"
            elif re.match(r"%define\b", line):
                self._define(number, line, error)
            elif found := re.fullmatch(rf"({_NAME})[ \t]*=[ \t]*(.+)", line):
                self.spellings[found[1]] = found[2]
            elif found := re.match(r"%[a-z]+\b", line):
                warn(
                    number,
                    f"{found[0]} is no directive, so this line is a comment",
                    f"did you mean {nearest(found[0], ['%define', '%prefix'])}?",
                )
            elif ":::" in line and not line.startswith(("#", "/*", "*", "//", ":::#")):
                warn(
                    number,
                    "this looks like an example, but it is in the header and so is a comment",
                    "move it below the %% line",
                )

    def _define(self, number: int, line: str, error: Complain) -> None:
        found = re.fullmatch(rf"%define[ \t]+({_NAME})[ \t]+(.+)", line)
        if not found:
            error(number, "%define needs a name and a text", "write: %define semi ';' expected")
        elif found[1] == "expected":
            error(number, f"{EXPECTED} is built in", "choose another name")
        elif found[1] in self.defines:
            first = self.defines[found[1]][0]
            error(number, f"{found[1]} is already defined on line {first}", "keep one of the two")
        else:
            self.defines[found[1]] = number, found[2]

    def expand(self, text: str, line: int, within: tuple[str, ...] = ()) -> str:
        size = len(text)

        def replace(reference: re.Match[str]) -> str:
            nonlocal size
            value = self._value(reference[1], line, within)
            size += len(value) - len(reference[0])
            check_size()
            return value

        def check_size() -> None:
            if size > MAX_MESSAGE_CHARACTERS:
                raise ExpansionError(
                    f"this message is longer than {MAX_MESSAGE_CHARACTERS} characters",
                    "shorten it, or the %defines that it uses",
                )

        check_size()
        return _REFERENCE.sub(replace, text)

    def _value(self, name: str, line: int, within: tuple[str, ...]) -> str:
        if name not in self.defines:
            # A shell's messages speak of ${name}; with no %define in the spec that is no slip.
            if name != "expected" and (self.defines or name.startswith("expec")):
                self._warn(
                    line,
                    f"${{{name}}} is not defined, so it stays as it is written",
                    f"did you mean ${{{nearest(name, [*self.defines, 'expected'])}}}?",
                )
            return f"${{{name}}}"
        if name in within:
            cycle = " -> ".join((*within[within.index(name) :], name))
            raise ExpansionError(f"%define {name} refers to itself: {cycle}", "break the cycle")
        if len(within) >= MAX_DEFINE_DEPTH:
            raise ExpansionError(
                f"%defines are nested more than {MAX_DEFINE_DEPTH} deep", "write some of them out"
            )
        if name not in self._expanded:
            defined_at, text = self.defines[name]
            self._expanded[name] = self.expand(text, defined_at, (*within, name))
        return self._expanded[name]

    def warn_of_unused(self) -> None:
        for name, (line, _) in self.defines.items():
            if name not in self._expanded:
                self._warn(
                    line, f"%define {name} is never used", f"use ${{{name}}}, or remove the line"
                )
