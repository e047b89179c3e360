"""Writing tokens out as a person would."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from merrbuild.grammar.token_spellings import text_to_type
from merrbuild.lr.automaton import END, UNDEFINED, Automaton
from merrbuild.lr.sentences import write_sentence

# What people type too early or leave behind, likeliest first.
_SLIPS = (";", ")", "x", ",", "}", "1", "]", "\n", "=", "(", "{", "+", "*")


class Input(NamedTuple):
    """A wrong program, cut at its offending token."""

    before: str
    offending: str
    """Empty at the end of the input."""
    symbolic: bool = False

    @property
    def text(self) -> str:
        return (self.before + self.offending).rstrip(" ")

    def __str__(self) -> str:
        marked = f"{self.before}>>{self.offending or '(end)'}<<"
        return (":::% " if self.symbolic else "") + marked.replace("\n", "\\n")


def typed(automaton: Automaton, texts: Mapping[str, str], tokens: Sequence[str]) -> Input:
    """As symbols if some token has no known text."""
    tokens = [token for token in tokens if token not in automaton.start_tokens]
    words = [text_to_type(texts, token) for token in tokens]
    if None in words:
        return as_symbols(tokens)
    whole = _spaced([word for word in words if word])
    last = words[-1] or ""
    return Input(whole[: len(whole) - len(last)] if last else f"{whole} ".lstrip(), last)


def as_symbols(tokens: Sequence[str]) -> Input:
    before = write_sentence(list(tokens[:-1]))
    return Input(f"{before} ".lstrip(), write_sentence([tokens[-1]]), symbolic=True)


def _spaced(words: Sequence[str]) -> str:
    text = ""
    for before, word in zip(["", *words], words, strict=False):
        close = not before or before[-1] in "([\n" or word in (",", ";", ")", "]", "\n")
        text += word if close else f" {word}"
    return text


def layouts(words: list[str]) -> Iterator[str]:
    """As a person would space it; with a blank between all tokens; with as few as can be."""
    # A call's name may be a token only with its parenthesis, which then is not written twice.
    pairs = zip(["", *words], words, strict=False)
    words = [word for before, word in pairs if not (word == "(" and re.fullmatch(r"\w+\(", before))]
    tight = ""
    for word in words:
        tight += f" {word}" if re.fullmatch(r"\w\w", tight[-1:] + word[0]) else word
    for text in dict.fromkeys([_spaced(words), " ".join(words), tight]):
        # Only what the spec reader gives back unchanged is worth trying.
        lines = [line.strip() for line in text.removesuffix("\n").split("\n")]
        if (lines[0] or not text) and "%%" not in lines and not re.search(r"\r|::::|\\:::", text):
            yield "".join(f"{line}\n" for line in lines) if text else ""


def likely_offenders(automaton: Automaton, texts: Mapping[str, str]) -> list[str]:
    """All tokens. Those with no text come late, and the one that no grammar knows comes last."""

    def rank(token: str) -> tuple[bool, bool, int]:
        text = text_to_type(texts, token) or automaton.tokens[token].alias
        slip = _SLIPS.index(text) if text in _SLIPS else len(_SLIPS) + (token != END)
        return token == UNDEFINED, text is None and token != END, slip

    return sorted(automaton.input_tokens, key=rank)
