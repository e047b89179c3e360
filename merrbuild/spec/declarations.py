"""The part of a spec above `%%`: token spellings and directives."""

import re
from collections.abc import Callable, Collection, Sequence

from merrbuild.diagnostics import nearest
from merrbuild.spec.directive_typos import comment_slip, directive_as_spelling, meant_directive
from merrbuild.spec.directives import DIRECTIVE, FORMS, NAME, SPELLING
from merrbuild.spec.entry_typos import mend_fields
from merrbuild.spec.fields import FIELD, FIELDS, MESSAGE
from merrbuild.spec.model import EXPECTED, Directive
from merrbuild.spec.typos import Typo, oddity, rewrite
from merrbuild.spec.value_typos import spelling_slip, value_slip

MAX_MESSAGE_CHARACTERS = 16_000
MAX_DEFINE_DEPTH = 50
REFERENCE = re.compile(rf"\$\{{({NAME})\}}")

Complain = Callable[[int, str, str], None]


class ExpansionError(Exception):
    """Its arguments are the problem and the remedy."""


def _is_near_a_field(name: str) -> bool:
    from difflib import get_close_matches

    return name.startswith("expec") or bool(get_close_matches(name, FIELDS, cutoff=0.8))


def _idle_field(directive: Directive) -> Typo | None:
    """A field in a value that the end user sees, and in which none is filled in."""
    text = directive.value.replace(MESSAGE, "")
    shown = FORMS[directive.name].kind in ("phrase", "wrapper")
    if shown and (FIELD.search(text) or mend_fields(text, 0, {})):
        problem = f"this %{directive.name} names a field, which is printed as it is written"
        return Typo(problem, "remove it: only a message can hold that field")
    return None


class SpecDeclarations:
    def __init__(
        self, lines: Sequence[str], used: Collection[str], error: Complain, warn: Complain
    ) -> None:
        """`used` are the names that the spec has in `${}`."""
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
                self._add(Directive(found[1], found[2] or "", number), line, error)
            elif found := SPELLING.fullmatch(line):
                token, text = found.groups()
                self.spellings[token], self.spelling_lines[token] = text, number
                self._note(number, directive_as_spelling(token, text) or spelling_slip(token, text))
            else:
                self._note(number, comment_slip(line, used))
        self.define_texts = {name: text for name, (_, text) in self.defines.items()}
        for name, (number, text) in self.defines.items():
            line, start = f"%define {name} {text}", len(f"%define {name} ")
            self._note(number, value_slip("define", f"{name} {text}"))
            self._note(number, mend_fields(line, start, self.define_texts))

    def _note(self, number: int, slip: Typo | None) -> None:
        if slip:
            self._warn(number, *slip)

    def _add(self, directive: Directive, line: str, error: Complain) -> None:
        name, value, number = directive
        form = FORMS[name]
        same = [each for each in self.directives if each.name == name]
        general = name == "text" and not directive.code_and_tokens[1]
        earlier = next((each for each in same if not general or not each.code_and_tokens[1]), None)
        slip = value_slip(name, value)
        if form.kind == "wrapper":
            slip = mend_fields(line, len(name) + 1, {}, ["message"]) or slip
        if form.kind == "program":
            problem = f"only a blank may follow %{name}, and {oddity(line) or 'this is none'}"
            error(number, *rewrite(problem, f"%{name} {value}"))
        elif not form.fits(value):
            choices = f"choose one of {form.pattern.replace('|', ', ')},"
            remedy = (
                f"{choices if form.kind == 'choice' else 'write it'} as in: %{name} {form.sample}"
            )
            error(number, *(slip or (f"this %{name} cannot be read", remedy)))
        elif general and directive.code_and_tokens[0] != value:
            error(number, "this %text names no token after `for`", f"write: %text {value} NAME")
        elif earlier and (general or not form.repeatable):
            error(number, f"%{name} is already given on line {earlier.line}", "keep one of the two")
        elif name == "format" and REFERENCE.findall(value) != ["message"]:
            error(number, f"%format takes {MESSAGE} once, and no other field", "remove the others")
        else:
            self.directives.append(directive)
            # A slip among tokens fails, and is named, when they are looked up in the grammar.
            if form.kind != "tokens":
                self._note(number, slip or _idle_field(directive))

    def _define(self, number: int, line: str, error: Complain) -> None:
        found = re.fullmatch(rf"%define\s+({NAME})(?:[ \t]+|\s+)(.+)", line)
        if not found:
            meant = meant_directive(line) or f"%define {FORMS['define'].sample}"
            problem = "%define needs a name and a text, with only blanks before each"
            error(number, *rewrite(": ".join(filter(None, [problem, oddity(line)])), meant))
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
        return REFERENCE.sub(replace, text)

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
