"""The header's text, its checksum, and putting it into a generated parser."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from merrbuild.generators.base import HOOK_MARKER
from merrbuild.grammar.sections import CHARACTER, COMMENT, STRING
from merrbuild.system.files import digest

CHECKSUM_EDITION = 5
_STATED = re.compile(r"Checksum (\w+)")
_LITERAL_OR_LAYOUT = re.compile(rf"({STRING}|{CHARACTER})|{COMMENT}|\\\r?\n|\s+")
# A pattern that starts with plain text is found many times faster than others.
_INCLUDE = re.compile(
    rf'#(?:define MERR_(UN)?(HOOK|EARLY)\r?\n#)?include "{re.escape(HOOK_MARKER)}"'
)
_LINE = re.compile(r'#line (?<![^\n]#line )(\d+) (".*")$', re.MULTILINE)


def with_checksum(banner: str, code: str) -> str:
    return banner.replace(".  */", f".  Checksum {_checksum(code)}.  */", 1)


def is_as_written(header: str) -> bool:
    stated = _STATED.search(header)
    return bool(stated and stated[1] == _checksum(header))


def _checksum(code: str) -> str:
    """Comments and layout do not count, so a licence notice or other line ends may be added."""
    return digest(_LITERAL_OR_LAYOUT.sub(r"\1", code))[:12]


class Hook(NamedTuple):
    """The text for each of the points at which a patched grammar includes the header."""

    table: str
    hook: str
    unhook: str
    banner: str = ""
    interface: str = ""
    """The declarations of `%data`. The grammar's own code may need them before the table."""

    @property
    def header(self) -> str:
        code = "\n".join(filter(None, (self.interface, self.table, self.hook, self.unhook)))
        return f"{with_checksum(self.banner, code)}\n{code}" if self.banner else code

    def appended_to(self, token_header: str) -> str:
        """So that the program's other files can ask for the error."""
        return f"{token_header}\n{self.interface}" if self.interface else token_header

    def embedded_in(self, code: str) -> str:
        """A generated parser that needs no header."""
        pending = ["\n".join(filter(None, [self.banner, self.table]))]
        own_name = _own_name(code)

        def insert(include: re.Match[str]) -> str:
            text = pending.pop() if pending else ""
            if include[2]:
                text = (
                    include[0].split("#include")[0]
                    + text
                    + (self.unhook if include[1] else self.hook)
                )
            # The compiler must not blame the grammar's lines for this text.
            before = _LINE.match(code, code.rfind("\n#line ", 0, include.start()) + 1)
            return f"#line 1 {own_name}\n{text}{before[0]}" if own_name and before else text

        return _renumbered(self.interface + _INCLUDE.sub(insert, code), own_name)


def _line_directives(code: str) -> Iterator[tuple[re.Match[str], int]]:
    """Each `#line`, and the true number of the line after it."""
    line, position = 2, 0
    for found in _LINE.finditer(code):
        line += code.count("\n", position, found.start())
        position = found.start()
        yield found, line


def _own_name(code: str) -> str | None:
    """The name by which the generated file's `#line`s return to the file itself."""
    names = Counter(found[2] for found, line in _line_directives(code) if int(found[1]) == line)
    return max(names, key=names.__getitem__, default=None)


def _renumbered(code: str, own_name: str | None) -> str:
    lines = {found.start(): line for found, line in _line_directives(code) if found[2] == own_name}
    return _LINE.sub(
        lambda found: f"#line {lines.get(found.start(), found[1])} {found[2]}",
        code,
    )
