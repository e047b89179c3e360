"""Reading Bison's report while Bison still runs.

Bison writes the report first, and then waits for m4 to make the code, which takes twice as long.
Only the code gives the tokens' names, so for that time they are guessed from the grammar. A wrong
guess, or a report that was not yet whole, wastes the time and changes nothing.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from merrbuild.generators.base import Call, Rehearsal
from merrbuild.generators.bison_report import Report
from merrbuild.grammar.scanner import STRING, Grammar
from merrbuild.system.files import read_bytes, to_text

_QUIET_SECONDS = 0.005
_ALIAS = rf"(?<![\w.-])([A-Za-z_]\w*)\s+(?:\d+\s+)?(?:_\(\s*)?({STRING})"


class Preview:
    def __init__(self, path: Path, grammar: Grammar, call: Call) -> None:
        self._path, self._grammar, self._call = path, grammar, call
        self._report: Report | None = None
        self._size_read = 0

    def chores(self, rehearsal: Rehearsal | None) -> Iterator[float]:
        size = 0
        while rehearsal:
            yield _QUIET_SECONDS
            last, size = size, self._size()
            if size == last != self._size_read:
                with suppress(Exception):  # Half a report fails in many ways; a true fault recurs.
                    guessed = self._read().guess(self._identifiers(), self._checks_lookahead())
                    yield from rehearsal(guessed)

    def final(self) -> Report:
        """Once Bison has ended. It only ever appends to the report."""
        if self._report and self._size() == self._size_read:
            return self._report
        return self._read()

    def _size(self) -> int:
        try:
            return self._path.stat().st_size
        except OSError:
            return 0

    def _read(self) -> Report:
        data = read_bytes(self._path, "report")
        self._report, self._size_read = Report(to_text(data)), len(data)
        return self._report

    def _identifiers(self) -> dict[str, str]:
        """By alias. Its declaration comes before its uses."""
        found = re.findall(_ALIAS, self._grammar.text[: self._grammar.separators[0]])
        return {alias: name for name, alias in reversed(found)}

    def _checks_lookahead(self) -> bool:
        given = self._call.values("D", "F")
        return self._grammar.definition("parse.lac") == "full" or "parse.lac=full" in given
