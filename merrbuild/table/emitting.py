"""The C around a parser: the finished table with its hook, or the recorder with the same hook."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from merrbuild.generators.base import HOOK_MARKER, Parser
from merrbuild.grammar.positions import Candidates
from merrbuild.grammar.scanner import Grammar
from merrbuild.grammar.yyerror import Handler
from merrbuild.messages import EDITION
from merrbuild.project.lock import Lock
from merrbuild.spec.model import Spec
from merrbuild.system.templates import render
from merrbuild.table.abilities import asks_for_messages, readings_of
from merrbuild.table.answering import Answerer
from merrbuild.table.layout import Layout

_PART_BREAK = "\n/* part */\n"
_INCLUDE = re.compile(
    rf'(?:#define MERR_(UN)?(HOOK|EARLY)\r?\n)?#include "{re.escape(HOOK_MARKER)}"'
)
_LINE = re.compile(r'^#line (\d+) (".*")$', re.MULTILINE)


@dataclass(frozen=True)
class Hook:
    """The text for each of the points at which a patched grammar includes the header."""

    table: str
    hook: str
    unhook: str

    @property
    def header(self) -> str:
        return "\n".join(part for part in (self.table, self.hook, self.unhook) if part)

    def embedded_in(self, code: str) -> str:
        """A generated parser that needs no header."""
        pending = [self.table]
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

        return _renumbered(_INCLUDE.sub(insert, code), own_name)


def finished_hook(
    parser: Parser, grammar: Grammar, spec: Spec, lock: Lock, answerer: Answerer
) -> Hook:
    skeleton, asks = parser.skeleton, asks_for_messages(parser, grammar)
    lines = [rule.example.line for rule in answerer.rules if rule.example]
    layout = Layout(answerer.table, parser.automaton, f"{skeleton.prefix.upper()}MERR", lines)
    live = None
    if answerer.live:
        from merrbuild.table.live import Live

        asked = [answerer.fallback, *(f"{name} {value}" for name, value, _ in spec.directives)]
        asked += [f"{e.message} {[*map(str, e.conditions)]}" for e in spec.examples if e.conditions]
        live = Live(answerer, skeleton, layout, readings_of(spec, lock, skeleton), repr(asked))
    doubles = answerer.doubles and not live
    return _render(
        parser,
        lock.handler,
        recording=None,
        live=live,
        asks=asks,
        layout=layout,
        spec_name=Path(spec.name).name,
        edition=EDITION,
        spans=answerer.table.spans,
        messages=[text.replace("%", "%%") if doubles else text for text, _ in layout.messages],
        fingerprint=skeleton.fingerprint(),
    )


def recording_hook(
    parser: Parser, handler: Handler, stamp: str, watched: Candidates | None
) -> Hook:
    return _render(parser, handler, recording=stamp, live=None, asks=False, watched=watched)


def _render(parser: Parser, handler: Handler, **values: object) -> Hook:
    skeleton = parser.skeleton
    text = render(
        f"c_templates/hooks/{skeleton.name}.h.in",
        skeleton=skeleton,
        handler=handler,
        m=f"{skeleton.prefix}merr",
        M=f"{skeleton.prefix.upper()}MERR",
        part_break=_PART_BREAK,
        **{"late": False, **skeleton.details},
        **values,
    )
    table, hook, *unhook = (part.strip("\n") + "\n" for part in text.split(_PART_BREAK))
    return Hook(table, hook, "".join(unhook))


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
