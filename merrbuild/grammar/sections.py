"""Finding the sections of a .y file.

`%%` counts only outside comments, literals, braced code and `%{ %}` blocks. The scanner
forgives what the generator will refuse, so that the user gets the generator's own diagnostic.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from merrbuild.diagnostics import InputError
from merrbuild.system.files import read_text

OUTPUT_DIRECTIVES = ("%output", "%file-prefix", "%header", "%defines")
COMMENT = r"/\*(?s:.*?)(?:\*/|\Z)|//(?:\\\r?\n|[^\n])*"
STRING = r'"(?:\\(?:\r\n|(?s:.))|[^"\\\n])*"'
CHARACTER = r"'(?:\\(?:\r\n|(?s:.))|[^'\\\n])*'"
RAW_STRING = r'\bR"(?P<fence>[^ ()\\\n"]{0,16})\((?s:.*?)\)(?P=fence)"'
_IN_GRAMMAR = re.compile(rf"{COMMENT}|{STRING}|{CHARACTER}|%%|(?m:^)\\\\|%\{{|\{{|%[a-z][\w-]*")
_IN_CODE = re.compile(rf"{COMMENT}|{STRING}|{CHARACTER}|%\}}|[{{}}]|<%|%>")
_VALUE = re.compile(rf"\s*=?\s*({STRING}|\{{[^{{}}]*\}}|[\w.-]+)")


class GrammarDirective(NamedTuple):
    name: str
    start: int
    end: int
    """Where the name ends."""


class Grammar(NamedTuple):
    name: str
    text: str
    separators: tuple[int, ...]
    """Where the one or two `%%` stand."""
    directives: tuple[GrammarDirective, ...]
    code: tuple[tuple[int, int], ...]
    """The spans of the user's C that stand at file scope."""

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    def named(self, *names: str) -> list[GrammarDirective]:
        return [directive for directive in self.directives if directive.name in names]

    def values(self, directive: GrammarDirective) -> Iterator[re.Match[str]]:
        """The words, strings and braced values that follow a directive."""
        position = directive.end
        while found := _VALUE.match(self.text, position):
            yield found
            position = found.end()

    def strings_of(self, *names: str) -> list[str]:
        """The quoted argument of each such directive that has one."""
        firsts = (next(self.values(directive), None) for directive in self.named(*names))
        return [first[1][1:-1] for first in firsts if first and first[1].startswith('"')]

    def definition(self, variable: str) -> str | None:
        for directive in self.named("%define"):
            words = [found[1].strip('{}" ') for found in self.values(directive)]
            if words[:1] == [variable]:
                return words[1] if words[1:] else ""
        return None

    @property
    def rules_text(self) -> str:
        start, end, *_ = *self.separators, len(self.text)
        return self.text[start:end]

    def file_scope_code(self) -> str:
        return "\n".join(self.text[start:end] for start, end in self.code)

    def prologue_code(self) -> str:
        return "\n".join(self.text[a:b] for a, b in self.code if a < self.separators[0])


def read_grammar(path: Path) -> Grammar:
    return scan(read_text(path, "grammar"), str(path))


def scan(text: str, name: str) -> Grammar:
    if "\0" in text:
        utf16 = text.startswith(("\udcff\udcfe", "\udcfe\udcff"))
        raise InputError(
            "this is UTF-16, which yacc cannot read" if utf16 else "this is a binary file",
            "give the grammar, a .y file in UTF-8 or an 8-bit encoding",
            file=name,
        )
    separators: list[int] = []
    directives: list[GrammarDirective] = []
    code: list[tuple[int, int]] = []
    position, opened = 0, None
    while len(separators) < 2 and (found := _IN_GRAMMAR.search(text, position)):
        token, position = found[0], found.end()
        if token in ("%%", "\\\\"):  # Berkeley yacc takes both.
            separators.append(found.start())
        elif token in ("{", "%{"):
            end, position = _end_of_code(text, position, braced=token == "{")
            opened = found.start() if end == len(text) else None
            if token == "%{" or _follows_code_directive(text, directives, found.start()):
                code.append((found.end(), end))
        elif token.startswith("%"):
            directives.append(GrammarDirective(token.replace("_", "-"), found.start(), position))
    if opened is not None:
        raise InputError(
            "the code that opens here is never closed",
            "add the missing } or %}, or the end of a comment inside it",
            file=name,
            line=text.count("\n", 0, opened) + 1,
        )
    if not separators:
        raise InputError(
            "this is not a yacc grammar: it has no %% line",
            "give the .y file first, then the spec",
            file=name,
        )
    if len(separators) == 2:
        code.append((position, len(text)))
    return Grammar(name, text, tuple(separators), tuple(directives), tuple(code))


def without_output_names(grammar: Grammar) -> Grammar:
    """Such names could lead out of the scratch folder and into the user's tree."""
    text = grammar.text
    for directive in grammar.named(*OUTPUT_DIRECTIVES):
        value = next(grammar.values(directive), None)
        if value and value[1].startswith('"'):
            old = text[directive.start : value.end()]
            blank = "".join(character if character == "\n" else " " for character in old)
            text = text[: directive.start] + blank + text[value.end() :]
    return grammar if text == grammar.text else scan(text, grammar.name)


def _follows_code_directive(text: str, directives: list[GrammarDirective], brace: int) -> bool:
    last = directives[-1] if directives else None
    return bool(last and last.name == "%code" and re.fullmatch(r"[\s\w]*", text[last.end : brace]))


def _end_of_code(text: str, position: int, *, braced: bool) -> tuple[int, int]:
    """The span of the token that closes the code."""
    depth = 1
    for found in _IN_CODE.finditer(text, position):
        if not braced:
            depth -= found[0] == "%}"
        elif found[0] in ("{", "<%"):
            depth += 1
        elif found[0] in ("}", "%}", "%>"):
            depth -= 1
        if depth == 0:
            return found.span()
    return len(text), len(text)
