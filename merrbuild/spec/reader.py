"""Reading a spec. Every Merr file is one, and `:::` is the only reserved text in the body."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from merrbuild.diagnostics import Diagnostic, InputError
from merrbuild.spec.conditions import Condition, ConditionError, read_conditions
from merrbuild.spec.declarations import REFERENCE, ExpansionError, SpecDeclarations
from merrbuild.spec.directive_typos import (
    ABOVE_ITS_ENTRY,
    directives_in_body,
    mark_in_message,
    missing_separator,
    mistyped_mark,
)
from merrbuild.spec.encodings import Decoded, decode
from merrbuild.spec.entry_typos import condition_slip, mend_fields, reads_as_conditions
from merrbuild.spec.fields import fields_in
from merrbuild.spec.model import Example, Spec
from merrbuild.spec.typos import Typo
from merrbuild.system.files import read_bytes

MAX_SPEC_BYTES = 32 * 1024 * 1024
MAX_FRAGMENT_CHARACTERS = 1024 * 1024
_SEPARATOR = re.compile(r"(?<!\\):::(?!:)")
_ESCAPED = re.compile(r"\\:::")
_DRAFT = re.compile(r":::#\s*draft\s*(:|$)")
_TWO_COLONS = re.compile(r"(^|\s)::+\s*\S")
# `::` is valid in many languages, so inside a fragment only plain words after it are suspect.
_TWO_COLONS_AND_WORDS = re.compile(r"(^|\s)::\s.*(\b[a-z]+ [a-z']{2,}|expected|missing)")
_INDENTED_MARK = re.compile(r"[ \t\f\xa0]+:::[#+%?@]")
_CODE = re.compile(r"[\w.-]{1,64}", re.ASCII)
_BLANKS = " \t\f\xa0"


def read_spec(path: Path | str, encoding: str | None = None) -> Spec:
    """Raises InputError, with every problem in the file."""
    data = read_bytes(Path(path), "spec", MAX_SPEC_BYTES + 1)
    if len(data) > MAX_SPEC_BYTES:
        raise InputError(
            f"a spec may hold {MAX_SPEC_BYTES >> 20} MiB at most",
            "check that this is the right file",
            file=path,
        )
    return parse_spec(data, str(path), encoding)


def parse_spec(data: bytes, name: str, encoding: str | None = None) -> Spec:
    return _Reader(name, decode(data, name, encoding)).read()


def escape(text: str) -> str:
    """Text as it must stand in a spec to be read back the same."""
    return text.replace(":::", "\\:::")


@dataclass
class _Entry:
    line: int = 0
    text: list[str] = field(default_factory=list)
    symbols: list[str] = field(default_factory=list)
    message: list[str] = field(default_factory=list)
    draft: bool = False
    conditions: list[Condition] = field(default_factory=list)
    code: str = ""
    code_line: int = 0


class _Reader:
    def __init__(self, name: str, decoded: Decoded) -> None:
        self.name = name
        self.encoding = decoded.encoding
        self.lines = [line.rstrip(_BLANKS) for line in decoded.text.split("\n")]
        self.errors: list[Diagnostic] = []
        self.warnings = list(decoded.warnings)
        self.used = frozenset(REFERENCE.findall(decoded.text))
        self.slips: dict[int, Typo] = {}
        """Those in the body, by line. They are warnings, unless they are why it cannot be read."""

    def error(self, line: int, text: str, remedy: str) -> None:
        self.errors.append(Diagnostic(text, remedy, self.name, line, "error", self._quote(line)))

    def warn(self, line: int, text: str, remedy: str) -> None:
        self.warnings.append(
            Diagnostic(text, remedy, self.name, line, "warning", self._quote(line))
        )

    def _note(self, line: int, slip: Typo | None) -> None:
        if slip:
            self.slips.setdefault(line, slip)

    def _quote(self, line: int) -> tuple[tuple[int, str], ...]:
        return ((line, self.lines[line - 1][:200]),)

    def read(self) -> Spec:
        body = self.lines.index("%%") + 1 if "%%" in self.lines else 0
        self.header = header = SpecDeclarations(self.lines[:body], self.used, self.error, self.warn)
        unmarked = [(n, line) for n, line in self._numbered(body) if line and ":::" not in line]
        self.slips.update((directives_in_body if body else missing_separator)(unmarked, self.used))
        entries = self._entries(body)
        examples = tuple(self._example(entry, header) for entry in entries)
        if self.errors:
            raise InputError(sorted(self.errors, key=lambda error: error.line or 0))
        for line, slip in self.slips.items():
            self.warn(line, *slip)
        header.warn_of_unused()
        coded = [entry.code_line for entry in entries if entry.code]
        if coded and not any(each.name == "data" for each in header.directives):
            problem = "a code reaches the program only under %data"
            self.warn(coded[0], problem, "add that line above the %%")
        self._warn_of_duplicates(examples)
        warnings = tuple(sorted(self.warnings, key=lambda warning: warning.line or 0))
        return Spec(
            self.name,
            examples,
            header.spellings,
            header.prefix,
            warnings,
            self.encoding,
            tuple(header.directives),
            header.spelling_lines,
        )

    def _numbered(self, start: int) -> Iterator[tuple[int, str]]:
        return enumerate(self.lines[start:], start + 1)

    def _entries(self, body: int) -> list[_Entry]:
        entries: list[_Entry] = []
        entry = _Entry()
        for number, line in self._numbered(body):
            if _INDENTED_MARK.match(line):
                line = self._unindented(number, line, within_fragment=bool(entry.line))
            if line.startswith(":::#"):
                entry.draft |= bool(_DRAFT.match(line))
            elif line.startswith(":::+"):
                if entry.line or not entries:
                    self.error(
                        number,
                        ":::+ continues a message, but none comes before it",
                        "start the message with ::: alone",
                    )
                else:
                    entries[-1].message.append(line[4:].removeprefix(" "))
                    self._check_message(number, line, 4)
            # Right after a fragment, it is a message that starts with a question mark.
            elif line.startswith(":::?") and not entry.line:
                self._add_conditions(entries, number, line[4:])
            elif line.startswith(":::@") and not entry.line:
                self._add_code(entries, number, line[4:].strip())
            elif line or entry.line:
                if not entry.line and entries:
                    self._check_start(number, line, entries[-1])
                entry.line = entry.line or number
                self._add_line(entry, number, line)
                if entry.message:
                    entries.append(entry)
                    entry = _Entry()
        if entry.line:
            self._report_unfinished(entry)
        return entries

    def _check_start(self, number: int, line: str, last: _Entry) -> None:
        self._note(number, mistyped_mark(line, self.lines[number - 2]))
        # Conditions that are apart from the last message, and touch this example.
        top = number
        while self.lines[top - 2].lstrip().startswith((":::?", ":::#")):
            top -= 1
        touching = [each.line for each in last.conditions if each.line >= top]
        if touching and not self.lines[top - 2]:
            self._note(touching[0], ABOVE_ITS_ENTRY)

    def _check_message(self, number: int, line: str, start: int) -> None:
        slip = mark_in_message(line, start) or mend_fields(line, start, self.header.define_texts)
        self._note(number, slip)

    def _add_conditions(self, entries: list[_Entry], number: int, text: str) -> None:
        if not entries:
            problem = ":::? follows a message, but none comes before it: it is above its entry"
            self.error(number, problem, ABOVE_ITS_ENTRY.remedy)
            return
        try:
            entries[-1].conditions += read_conditions(text, number)
        except ConditionError as error:
            self.error(number, *(condition_slip(text) or error.args))

    def _add_code(self, entries: list[_Entry], number: int, code: str) -> None:
        if not entries or not self.lines[number - 2]:
            problem = ":::@ gives a code to the message above it, but none stands there"
            self.error(number, problem, "move it to just below the message that it is for")
        elif entries[-1].code:
            problem = f"this entry already has a code, on line {entries[-1].code_line}"
            self.error(number, problem, "keep one of the two")
        elif not _CODE.fullmatch(code):
            meant = re.sub(r"[^\w.-]+", "-", code, flags=re.ASCII).strip("-")[:64] or "missing-name"
            problem = "a code is one word of up to 64 letters, digits, '_', '.' and '-'"
            self.error(number, problem, f"write: :::@ {meant}")
        else:
            entries[-1].code, entries[-1].code_line = code, number

    def _unindented(self, number: int, line: str, *, within_fragment: bool) -> str:
        """After a fragment, it may be a message that starts with that character."""
        mark = line.lstrip(_BLANKS)[:4]
        meaning = "starts this example's message" if within_fragment else "is taken as if it did"
        self.warn(
            number,
            f"{mark} does not stand at the start of its line, and {meaning}",
            "remove the blanks before it"
            + (", or put one after the :::" if within_fragment else ""),
        )
        return line if within_fragment else line.lstrip(_BLANKS)

    def _add_line(self, entry: _Entry, number: int, line: str) -> None:
        symbolic = line.startswith(":::%")
        before, *message = _SEPARATOR.split(line[4:] if symbolic else line, maxsplit=1)
        before = before.rstrip(_BLANKS)
        if line.startswith(":::?") and reads_as_conditions(line[4:]):
            self.warn(
                number,
                "this :::? comes before any message, so it is the message",
                "put the conditions after the line with ::: and the message",
            )
        if line.startswith(":::@ "):
            problem = "this :::@ comes before any message, so it is the message"
            self.warn(number, problem, "put the code after the line with ::: and the message")
        if symbolic:
            entry.symbols.append(before.strip())
        elif before or not message:
            entry.text.append(before)
        entry.message += [text.lstrip(_BLANKS) for text in message]
        if message:
            self._check_message(number, line, len(line) - len(message[0]))
        elif number not in self.slips and _TWO_COLONS_AND_WORDS.search(line):
            self.warn(
                number,
                "this line has :: and so is part of the next example's fragment",
                "if a message starts here, write ::: with three colons",
            )

    def _blame_slips(self, entry: _Entry) -> bool:
        """Makes errors of the slips in an example that cannot be read. Were there any?"""
        lines = range(entry.line, entry.line + len(entry.text))
        causes = [number for number in lines if number in self.slips]
        for number in causes:
            self.error(number, *self.slips[number])
        return bool(causes)

    def _report_unfinished(self, entry: _Entry) -> None:
        slips = [n for n, text in enumerate(entry.text, entry.line) if _TWO_COLONS.search(text)]
        if self._blame_slips(entry):
            return
        if entry.text[:1] == ["%%"]:
            self.error(entry.line, "a spec has one %% line, and this is a second", "remove it")
        elif slips:
            self.error(slips[0], "this example has no message", "write ::: with three colons")
        else:
            self.error(
                entry.line,
                "this text has no message after it",
                "end the example with ::: and its message, or make the line a comment with :::#",
            )

    def _example(self, entry: _Entry, header: SpecDeclarations) -> Example:
        if entry.symbols and any(entry.text) and not self._blame_slips(entry):
            self.error(
                entry.line,
                "this example has both text and :::% symbols",
                "keep one form, or give each its own message",
            )
        fragment = "".join(line + "\n" for line in entry.symbols or entry.text)
        if len(fragment) > MAX_FRAGMENT_CHARACTERS:
            self.error(
                entry.line,
                f"this fragment is longer than {MAX_FRAGMENT_CHARACTERS} characters",
                "keep only the text that leads up to the error",
            )
        message = _ESCAPED.sub(":::", "\n".join(entry.message)).strip("\n")
        try:
            message = header.expand(message, entry.line)
        except ExpansionError as error:
            self.error(entry.line, *error.args)
        fragment = _ESCAPED.sub(":::", fragment)
        asked = {name.partition(".")[0] for name in fields_in(message)} & {"misspelt", "meant"}
        if asked and not any(c.kind == "misspelt" and not c.negated for c in entry.conditions):
            remedy = "add a line after the message: :::? misspelt"
            if re.match(r":::\?.*misspelt", self.lines[entry.line - 2]):
                remedy += "\nthe :::? above this entry belongs to the one before it"
            problem = f"${{{min(asked)}}} has a value only under the condition misspelt"
            self.error(entry.line, problem, remedy)
        symbolic = bool(entry.symbols)
        conditions = tuple(entry.conditions)
        return Example(entry.line, fragment, message, symbolic, entry.draft, conditions, entry.code)

    def _warn_of_duplicates(self, examples: tuple[Example, ...]) -> None:
        first: dict[object, int] = {}
        for example in examples:
            key = example.fragment, example.message, example.symbolic, *map(str, example.conditions)
            if first.setdefault(key, example.line) != example.line:
                self.warn(
                    example.line, f"this example repeats the one on line {first[key]}", "remove it"
                )
