"""Reading a spec. Every Merr file is one, and `:::` is the only reserved text in the body."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from merrbuild.diagnostics import Diagnostic, InputError
from merrbuild.spec.conditions import Condition, ConditionError, read_conditions
from merrbuild.spec.decoding import Decoded, decode
from merrbuild.spec.fields import fields_in
from merrbuild.spec.header import DIRECTIVE, ExpansionError, Header
from merrbuild.spec.model import Example, Spec
from merrbuild.system.files import read_bytes

MAX_SPEC_BYTES = 32 * 1024 * 1024
MAX_FRAGMENT_CHARACTERS = 1024 * 1024
_SEPARATOR = re.compile(r"(?<!\\):::(?!:)")
_ESCAPED = re.compile(r"\\:::")
_DRAFT = re.compile(r":::#\s*draft\s*(:|$)")
_TWO_COLONS = re.compile(r"(^|\s)::+\s*\S")
# `::` is valid in many languages, so inside a fragment only plain words after it are suspect.
_TWO_COLONS_AND_WORDS = re.compile(r"(^|\s)::\s.*(\b[a-z]+ [a-z']{2,}|expected|missing)")
_INDENTED_MARK = re.compile(r"[ \t\f\xa0]+:::[#+%?]")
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


def _reads_as_conditions(text: str) -> bool:
    try:
        return bool(read_conditions(text, 0))
    except ConditionError:
        return False


@dataclass
class _Entry:
    line: int = 0
    text: list[str] = field(default_factory=list)
    symbols: list[str] = field(default_factory=list)
    message: list[str] = field(default_factory=list)
    draft: bool = False
    conditions: list[Condition] = field(default_factory=list)


class _Reader:
    def __init__(self, name: str, decoded: Decoded) -> None:
        self.name = name
        self.encoding = decoded.encoding
        self.lines = [line.rstrip(_BLANKS) for line in decoded.text.split("\n")]
        self.errors: list[Diagnostic] = []
        self.warnings = list(decoded.warnings)

    def error(self, line: int, text: str, remedy: str) -> None:
        self.errors.append(Diagnostic(text, remedy, self.name, line, "error", self._quote(line)))

    def warn(self, line: int, text: str, remedy: str) -> None:
        self.warnings.append(
            Diagnostic(text, remedy, self.name, line, "warning", self._quote(line))
        )

    def _quote(self, line: int) -> tuple[tuple[int, str], ...]:
        return ((line, self.lines[line - 1][:200]),)

    def read(self) -> Spec:
        body = self.lines.index("%%") + 1 if "%%" in self.lines else 0
        header = Header(self.lines[:body], self.error, self.warn)
        entries = self._entries(body)
        if not body and entries and entries[0].text:
            self._check_forgotten_separator(entries[0])
        examples = tuple(self._example(entry, header) for entry in entries)
        if self.errors:
            raise InputError(sorted(self.errors, key=lambda error: error.line or 0))
        header.warn_of_unused()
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

    def _entries(self, body: int) -> list[_Entry]:
        entries: list[_Entry] = []
        entry = _Entry()
        for number, line in enumerate(self.lines[body:], body + 1):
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
            # Right after a fragment, it is a message that starts with a question mark.
            elif line.startswith(":::?") and not entry.line:
                self._add_conditions(entries, number, line[4:])
            elif line or entry.line:
                entry.line = entry.line or number
                self._add_line(entry, number, line)
                if entry.message:
                    entries.append(entry)
                    entry = _Entry()
        if entry.line:
            self._report_unfinished(entry)
        return entries

    def _add_conditions(self, entries: list[_Entry], number: int, text: str) -> None:
        if not entries:
            self.error(number, ":::? follows a message, but none comes before it", "move it down")
            return
        try:
            entries[-1].conditions += read_conditions(text, number)
        except ConditionError as error:
            self.error(number, *error.args)

    def _unindented(self, number: int, line: str, *, within_fragment: bool) -> str:
        """After a fragment, it may be a message that starts with that character."""
        mark = line.lstrip(_BLANKS)[:4]
        meaning = "starts this example's message" if within_fragment else "is taken as if it did"
        self.warn(
            number,
            f"{mark} does not stand at the start of its line, and {meaning}",
            "remove the blanks before it" + ", or put one after the :::" * within_fragment,
        )
        return line if within_fragment else line.lstrip(_BLANKS)

    def _add_line(self, entry: _Entry, number: int, line: str) -> None:
        symbolic = line.startswith(":::%")
        before, *message = _SEPARATOR.split(line[4:] if symbolic else line, maxsplit=1)
        before = before.rstrip(_BLANKS)
        if line.startswith(":::?") and _reads_as_conditions(line[4:]):
            self.warn(
                number,
                "this :::? comes before any message, so it is the message",
                "put the conditions after the line with ::: and the message",
            )
        if symbolic:
            entry.symbols.append(before.strip())
        elif before or not message:
            entry.text.append(before)
        entry.message += [text.lstrip(_BLANKS) for text in message]
        if not message and _TWO_COLONS_AND_WORDS.search(line):
            self.warn(
                number,
                "this line has :: and so is part of the next example's fragment",
                "if a message starts here, write ::: with three colons",
            )

    def _report_unfinished(self, entry: _Entry) -> None:
        slips = [n for n, text in enumerate(entry.text, entry.line) if _TWO_COLONS.search(text)]
        if slips:
            self.error(slips[0], "this example has no message", "write ::: with three colons")
        else:
            self.error(
                entry.line,
                "this text has no message after it",
                "end the example with ::: and its message, or make the line a comment with :::#",
            )

    def _check_forgotten_separator(self, first: _Entry) -> None:
        if DIRECTIVE.fullmatch(first.text[0]):
            self.warn(
                first.line,
                "there is no %% line, so this is part of the first fragment",
                "put a line with only %% between the header and the examples",
            )

    def _example(self, entry: _Entry, header: Header) -> Example:
        if entry.symbols and any(entry.text):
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
            self.error(
                entry.line,
                f"${{{min(asked)}}} has a value only under the condition misspelt",
                "add a line after the message: :::? misspelt",
            )
        symbolic = bool(entry.symbols)
        return Example(entry.line, fragment, message, symbolic, entry.draft, (*entry.conditions,))

    def _warn_of_duplicates(self, examples: tuple[Example, ...]) -> None:
        first: dict[object, int] = {}
        for example in examples:
            key = example.fragment, example.message, example.symbolic, *map(str, example.conditions)
            if first.setdefault(key, example.line) != example.line:
                self.warn(
                    example.line, f"this example repeats the one on line {first[key]}", "remove it"
                )
