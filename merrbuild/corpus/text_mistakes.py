"""Mistakes made in the text of valid programs. Nothing here knows the language."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from merrbuild.corpus import mistake_maker as kinds
from merrbuild.corpus.mistake_maker import MistakeMaker
from merrbuild.messages.parse_error import Lexeme
from merrbuild.system.files import to_bytes, to_text

PIECE = re.compile(
    rb""""(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\w+|[<>=!&|+*:-]+|[\xc0-\xff][\x80-\xbf]*|\n|\S"""
)
"""What a person would take for one thing."""
_LINE = re.compile(rb".*\n")
_EVERY_KIND = {
    kinds.DROPPED: 6,
    kinds.FOREIGN: 3,
    kinds.EXTRA: 1,
    kinds.WRONG: 1,
    kinds.UNCLOSED: 1,
}
_EVERY_KIND |= dict.fromkeys([kinds.DOUBLED, kinds.CUT_SHORT, kinds.STRAY, kinds.NEW_LINE], 2)
_EVERY_KIND |= {kinds.SWAPPED: 2, kinds.MISSPELT: 2}
_TRIES_FOR_EACH, _LONGEST_RUN = 5, 4


class TextMistake(NamedTuple):
    text: bytes
    at: int
    """Before this offset, the text is that of a valid program."""
    valid: bytes
    """That program."""


def mistakes_in(
    programs: Sequence[bytes], prefix: bytes, count: int, weights: Mapping[str, int] = _EVERY_KIND
) -> list[TextMistake]:
    """The spec's prefix stays whole. Some of the results are still valid programs."""
    pieces = [[*PIECE.finditer(p, len(prefix) if p.startswith(prefix) else 0)] for p in programs]
    texts = [[to_text(piece[0]) for piece in own] for own in pieces]
    words = {text: text for own in texts for text in own if text.isalpha() and text[2:]}
    lexemes = [[*(Lexeme(text, text) for text in own), Lexeme("")] for own in texts]
    made: dict[bytes, TextMistake] = {}
    for edit in MistakeMaker({*",;)]}"}, words, "").edits(
        lexemes, weights, count * _TRIES_FOR_EACH
    ):
        valid, own = programs[edit.program], pieces[edit.program]
        start = own[edit.at].start()
        end = own[edit.at + edit.removed - 1].end() if edit.removed else start
        added = b" ".join(to_bytes(each.text) for each in edit.added)
        # A blank keeps what is put in from running into the next word.
        gap = b" " if added and valid[end : end + 1].isalnum() or not edit.removed else b""
        text = (valid[:start] + added + gap + valid[end:]).removesuffix(b"\n") + b"\n"
        made.setdefault(text, TextMistake(text, start, valid))
        if len(made) == count:
            break
    return [*made.values()]


def shorter_texts(current: Callable[[], bytes], kept: int) -> Iterator[bytes]:
    """The one shrinker: it proposes the current text less a run of lines, and then of words.

    The caller makes a proposal current if it still shows what it should. So many bytes are `kept`.
    """

    def without_runs(unit: re.Pattern[bytes], size: int, stride: int) -> Iterator[bytes]:
        first = 0
        while True:
            text = current()
            starts = [*(found.start() for found in unit.finditer(text, kept)), len(text)]
            if first + size >= len(starts):
                return
            yield (text[: starts[first]] + text[starts[first + size] :]).removesuffix(b"\n") + b"\n"
            if text == current():
                first += stride

    before = b""
    while before != current():
        before = current()
        for power in reversed(range(before.count(b"\n").bit_length())):
            yield from without_runs(_LINE, 1 << power, max(1 << power >> 1, 1))
        for size in range(_LONGEST_RUN, 0, -1):
            yield from without_runs(PIECE, size, 1)
