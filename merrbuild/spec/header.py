"""The part of a spec above `%%`: token spellings and directives."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from merrbuild.diagnostics import nearest
from merrbuild.spec.conditions import WORD
from merrbuild.spec.fields import FIELDS, MESSAGE
from merrbuild.spec.model import EXPECTED, Directive

MAX_MESSAGE_CHARACTERS = 16_000
MAX_DEFINE_DEPTH = 50
_NAME = r"[A-Za-z_][\w.-]*"
_REFERENCE = re.compile(rf"\$\{{({_NAME})\}}")

# Each directive's form, and an example of it.
_DIRECTIVES = {
    "fallback": ("original|draft|auto", "auto"),
    "reach": ("state|token", "token"),
    "name": (rf"(?:{WORD.pattern})\s+\S.*", "relocexpr an expression"),
    "class": (rf"{_NAME}\s+\S.*", "register A B HL"),
    "pair": (rf"(?:{WORD.pattern})\s+(?:{WORD.pattern})", "BEGIN END"),
    "text": (r".+", "token_text"),
    "line": (r".+", "line_number"),
    "format": (rf".*{re.escape(MESSAGE)}.*", f"syntax error, {MESSAGE}"),
}
_REPEATABLE = ("name", "class", "pair")
_ALL_NAMES = ("define", "prefix", *_DIRECTIVES)
DIRECTIVE = re.compile(rf"%({'|'.join(_ALL_NAMES)})(?:\s+(.*))?")

Complain = Callable[[int, str, str], None]


class ExpansionError(Exception):
    """Its arguments are the problem and the remedy."""


def _is_near_a_field(name: str) -> bool:
    from difflib import get_close_matches

    return name.startswith("expec") or bool(get_close_matches(name, FIELDS, cutoff=0.8))


class Header:
    def __init__(self, lines: Sequence[str], error: Complain, warn: Complain) -> None:
        self.spellings: dict[str, str] = {}
        self.spelling_lines: dict[str, int] = {}
        self.directives: list[Directive] = []
        self.prefix = ""
        self.defines: dict[str, tuple[int, str]] = {}
        self._expanded: dict[str, str] = {}
        self._warn = warn
        for number, line in enumerate((line.lstrip() for line in lines), 1):
            if found := re.fullmatch(r"%prefix(?:[ \t](.*))?", line):
                self.prefix += (found[1] or "") + "\n"
            elif re.match(r"%define\b", line):
                self._define(number, line, error)
            elif found := DIRECTIVE.fullmatch(line):
                self._add(Directive(found[1], found[2] or "", number), error)
            elif found := re.fullmatch(rf"({_NAME})[ \t]*=[ \t]*(.+)", line):
                self.spellings[found[1]], self.spelling_lines[found[1]] = found[2], number
            elif found := re.match(r"%[a-z]+\b", line):
                warn(
                    number,
                    f"{found[0]} is no directive, so this line is a comment",
                    f"did you mean %{nearest(found[0][1:], _ALL_NAMES)}?",
                )
            elif ":::" in line and not line.startswith(("#", "/*", "*", "//", ":::#")):
                warn(
                    number,
                    "this looks like an example, but it is in the header and so is a comment",
                    "move it below the %% line",
                )

    def _add(self, directive: Directive, error: Complain) -> None:
        name, value, number = directive
        form, sample = _DIRECTIVES[name]
        earlier = next((each for each in self.directives if each.name == name), None)
        if not re.fullmatch(form, value):
            choices = f"choose one of {form.replace('|', ', ')}," * form[0].isalpha() or "write it"
            error(number, f"this %{name} cannot be read", f"{choices} as in: %{name} {sample}")
        elif earlier and name not in _REPEATABLE:
            error(number, f"%{name} is already given on line {earlier.line}", "keep one of the two")
        elif name == "format" and _REFERENCE.findall(value) != ["message"]:
            error(number, f"%format takes {MESSAGE} once, and no other field", "remove the others")
        else:
            self.directives.append(directive)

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
            if name not in FIELDS and (self.defines or self.directives or _is_near_a_field(name)):
                self._warn(
                    line,
                    f"${{{name}}} is not defined, so it stays as it is written",
                    f"did you mean ${{{nearest(name, [*self.defines, *FIELDS])}}}?",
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
