"""What one program can tell at an error, going by its skeleton, its spec and its lock."""

from __future__ import annotations

from pathlib import Path

from merrbuild.generators.base import Parser, Skeleton
from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.positions import GIVEN, Reading
from merrbuild.grammar.scanner import Grammar
from merrbuild.messages.spellings import Lexing
from merrbuild.project.lock import Lock
from merrbuild.spec.model import Spec


def readings_of(
    spec: Spec, lock: Lock, skeleton: Skeleton
) -> tuple[Reading | None, Reading | None]:
    """Of a token's text and line: the spec's own, or else those that trials proved."""
    lexing = lock.lexing or Lexing()

    def reading(name: str, proved: Reading | None) -> Reading | None:
        if skeleton.reads_ahead:
            return None
        if given := spec.value_of(name):
            return Reading(GIVEN, given)
        return proved if proved and proved.kind != GIVEN else None

    return reading("text", lexing.text), reading("line", lexing.line)


def asks_for_messages(parser: Parser, grammar: Grammar) -> bool:
    """A custom reporter that calls the look-up itself must not be bypassed."""
    return (
        parser.skeleton.reporting == "custom"
        and "MERR_MESSAGE" in CSource(grammar.file_scope_code(), Path(grammar.name)).words
    )
