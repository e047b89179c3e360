"""Working out which piece of a text each recorded token was.

The recorder sees no text, so the text is cut where most languages would cut it. Spellings found
this way are only ever tried on the real lexer, or used to name a keyword that they resemble.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from merrbuild.lr.automaton import END, UNDEFINED, Automaton, character_code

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
    wanted = _typed(automaton, tokens)
    spans = _spans(automaton, text, wanted)
    if len(spans) < len(wanted) and not partly:
        return {}
    pairs = reversed(list(zip(wanted, spans, strict=False)))
    return {t: text[start:end] for t, (start, end) in pairs if t[0] != "'" and t != UNDEFINED}


def lines_of(automaton: Automaton, text: str, tokens: Sequence[str]) -> list[int]:
    """Empty unless all fit."""
    wanted = _typed(automaton, tokens)
    spans = _spans(automaton, text, wanted)
    if len(spans) < len(wanted) or tokens[: len(wanted)] != tuple(wanted):
        return []
    starts = [0, *(start for start, _ in spans), len(text)]
    return list(accumulate((text.count("\n", *gap) for gap in pairwise(starts)), initial=1))[1:]


def _typed(automaton: Automaton, tokens: Sequence[str]) -> list[str]:
    return [t for t in tokens[:_MAX_TOKENS] if t != END and t not in automaton.start_tokens]


def _spans(automaton: Automaton, text: str, wanted: Sequence[str]) -> list[tuple[int, int]]:
    """Of as many tokens as can be fitted."""
    trail: list[tuple[Iterator[tuple[int, int]], tuple[int, int]]] = []
    furthest: list[tuple[int, int]] = []
    position, budget = 0, _MAX_TRIES * len(wanted) + 50
    pieces: Iterator[tuple[int, int]] | None = None
    while len(trail) < len(wanted) and (budget := budget - 1):
        pieces = pieces or _pieces(automaton, text, position, wanted[len(trail)])
        if span := next(pieces, None):
            trail.append((pieces, span))
            position, pieces = span[1], None
        elif trail:
            if len(trail) > len(furthest):
                furthest = [span for _, span in trail]
            pieces = trail.pop()[0]
        else:
            break
    return [span for _, span in trail] if len(trail) == len(wanted) else furthest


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
