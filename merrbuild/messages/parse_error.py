"""A syntax error as the hook meets it: the stack, the tokens, and the parser's own text."""

import re
from collections.abc import Sequence
from itertools import chain, repeat
from typing import NamedTuple

from merrbuild.lr.automaton import END, ERROR, START, UNDEFINED, Automaton, Stack, character_code
from merrbuild.lr.sentences import read_sentence
from merrbuild.lr.simulation import Failure, acceptable, simulate
from merrbuild.messages.vocabulary import Vocabulary
from merrbuild.system.files import to_bytes, to_text

_FIRST_CHARACTER = re.compile(rb"[\x80-\xff][\x80-\xbf]{0,3}|.", re.DOTALL)
_MOST_LISTED = 4


class Lexeme(NamedTuple):
    token: str
    text: str = ""
    """As it was typed, if the program can tell."""
    line: int = 0


class ParseError(NamedTuple):
    failure: Failure
    lexemes: tuple[Lexeme, ...]
    """The last is the offending token."""
    start: Stack | None = (START,)
    """The stack before the first of them. None if they do not lead to the failure."""
    lines_in_start: tuple[tuple[int, int], ...] = ()
    """The height and the line of tokens in that stack."""
    earlier_line: int = 0
    """Of the last error, if the parser has recovered from one; -1 if that is unknown."""


def lexemes_of(
    tokens: Sequence[str], texts: Sequence[str], lines: Sequence[int]
) -> tuple[Lexeme, ...]:
    """Texts and lines may be missing."""
    return tuple(map(Lexeme, tokens, chain(texts, repeat("")), chain(lines, repeat(0))))


def tokens_to_error(automaton: Automaton, symbols: str) -> tuple[Stack, tuple[str, ...]]:
    """For a `:::%` sentence: a stack, and the tokens from there to the offending one."""
    start, tokens = read_sentence(automaton, symbols)
    return start, tuple(tokens[: simulate(automaton, tokens, start).shifted + 1])


def offending(words: Vocabulary, error: ParseError) -> Lexeme | None:
    """As the table knows it. Of a stray token, only the first character counts."""
    if not error.failure.token or not error.lexemes:
        return None
    name, text, line = error.lexemes[-1]
    token, data, code = words.automaton.token_for(name), to_bytes(text), character_code(name)
    if token == END and words.ends_early and data >= b"\x80":
        token = UNDEFINED
    data = data if words[token].is_quotable else b""
    if words[token].seen.stray:
        if code and data[:1] != bytes([code]) and not (data and code == ord(" ")):
            data = bytes([code])
        data = b"".join(_FIRST_CHARACTER.findall(data)[:1])
    return Lexeme(token, to_text(data), line)


def original_text(automaton: Automaton, failure: Failure, *, verbose: bool) -> str:
    def name(token: str) -> str:
        special = {END: "end of file", UNDEFINED: "invalid token"}
        return special.get(token) or automaton.tokens[token].alias or token

    if not verbose or failure.token is None:
        return "syntax error"
    state = automaton.states[failure.stack[-1]]
    listed = {*state.shifts, *state.reductions} - {ERROR}
    if automaton.checks_lookahead:
        listed = set(acceptable(automaton, failure.stack)) - {UNDEFINED}
    text = f"syntax error, unexpected {name(failure.token)}"
    if not 0 < len(listed) <= _MOST_LISTED:
        return text
    return f"{text}, expecting {' or '.join(map(name, sorted(listed, key=automaton.key_of)))}"
