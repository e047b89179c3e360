"""Working out which piece of a text each recorded token was.

The recorder sees no text, so the text is cut where most languages would cut it. Spellings found
this way are only ever tried on the real lexer, or used to name a keyword that they resemble.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from merrbuild.automaton.model import END, UNDEFINED, Automaton, character_code

_SKIPPED = re.compile(r"(?:\s|/\*.*?\*/|(?://|#) [^\n]*)*", re.DOTALL)
_WHOLE = re.compile(
    r"""[A-Za-z]?(?:"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|\d[\w.]*|[$@#%]?[^\W\d]\w*"""
)
_OPERATOR = re.compile(r"""[()\[\]{},;]|[^\w\s()\[\]{},;"']+|["']""")
_MAX_TRIES = 4
_MAX_TOKENS = 20_000
"""The rest of a longer text is unlikely to spell anything new."""


def align(
    automaton: Automaton, text: str, tokens: Sequence[str], *, partly: bool = False
) -> dict[str, str]:
    """A spelling for each named token. Unless all fit: nothing, or `partly` those that do."""
    wanted = [
        token
        for token in tokens[:_MAX_TOKENS]
        if token != END and token not in automaton.start_tokens
    ]
    trail: list[tuple[Iterator[tuple[int, int]], str]] = []
    furthest: list[str] = []
    position, budget = 0, _MAX_TRIES * len(wanted) + 50
    pieces: Iterator[tuple[int, int]] | None = None
    while len(trail) < len(wanted) and (budget := budget - 1):
        pieces = pieces or _pieces(automaton, text, position, wanted[len(trail)])
        if span := next(pieces, None):
            trail.append((pieces, text[span[0] : span[1]]))
            position, pieces = span[1], None
        elif trail:
            if len(trail) > len(furthest):
                furthest = [piece for _, piece in trail]
            pieces = trail.pop()[0]
        else:
            break
    if len(trail) < len(wanted) and not partly:
        return {}
    fitted = [piece for _, piece in trail] if len(trail) == len(wanted) else furthest
    pairs = reversed(list(zip(wanted, fitted, strict=False)))
    return {token: piece for token, piece in pairs if token[0] != "'" and token != UNDEFINED}


def _pieces(
    automaton: Automaton, text: str, position: int, token: str
) -> Iterator[tuple[int, int]]:
    """Where the token may stand, likeliest first."""
    code = character_code(token)
    skipped = _SKIPPED.match(text, position)
    start = skipped.end() if skipped else position
    newline = text.find("\n", position, start)
    if code is not None:
        found = (
            start if text.startswith(chr(code), start) else text.find(chr(code), position, start)
        )
        if found >= 0:
            yield found, found + 1
        return
    alias = automaton.tokens[token].alias or ""
    if newline >= 0 and re.search(r"(?i)(^|_)(NL|EOL|NEWLINE)$", token):
        yield newline, newline + 1
    elif alias and not alias[0].isalnum() and text.startswith(alias, start):
        yield start, start + len(alias)
    elif whole := _WHOLE.match(text, start):
        yield whole.span()
    elif operator := _OPERATOR.match(text, start):
        yield from ((start, end) for end in range(operator.end(), start, -1))
