"""From what was recorded of an error to what the finished program would know of it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain, repeat

from merrbuild.automaton.model import END, START, UNDEFINED, Stack, character_code
from merrbuild.automaton.simulation import Failure, simulate
from merrbuild.messages.facts import TEXT_BYTES, Scene, Seen
from merrbuild.system.files import to_bytes, to_text
from merrbuild.tokens.vocabulary import Vocabulary


def scene_of(
    words: Vocabulary, failure: Failure, seen: Sequence[Seen], start: Stack | None
) -> Scene:
    """`start` is the stack before the first token, or None if the parser keeps no history."""
    automaton, whole = words.automaton, start == (START,)
    if start and seen and seen[0].token in automaton.start_tokens:
        start, whole = simulate(automaton, [seen[0].token], start).stacks[0], False
        seen = seen[1:]
    kept = seen if start else seen[-1:]
    return Scene(failure, [noted(words, each) for each in kept] or [Seen(END)], start, whole)


def noted(words: Vocabulary, seen: Seen) -> Seen:
    """As the parser's notes hold it."""
    token, data = words.automaton.token_for(seen.token), to_bytes(seen.text)[:TEXT_BYTES]
    if token == END and words.ends_early and data >= b"\x80":
        token = UNDEFINED
    span = seen.text.count("\n") if words[token].seen.spans else 0
    if not words[token].is_quotable:
        data = b""
    if words[token].seen.stray:
        code = character_code(seen.token)
        blanked = data and code == ord(" ")
        data = bytes([code]) if code and data[:1] != bytes([code]) and not blanked else data
        data = re.match(rb"[\x80-\xff][\x80-\xbf]{0,3}|.?", data, re.DOTALL)[0]  # type: ignore[index]
    counted = words[token].seen.counted
    above = counted + span * words.line_is_last
    return Seen(
        token, to_text(data), seen.line and seen.line - above, span * words[token].is_open_class
    )


def recorded(tokens: Sequence[str], texts: Sequence[str], lines: Sequence[int]) -> list[Seen]:
    """Texts and lines may be missing."""
    notes = zip(tokens, chain(texts, repeat("")), chain(lines, repeat(0)), strict=False)
    return [Seen(*each) for each in notes]
