"""A slip in the spec's own syntax, and the characters that editors put in place of plain ones.

The cure is only shown, never applied: a spec that builds keeps the messages that it has.
"""

import re
import unicodedata
from typing import NamedTuple

LONGEST_LINE = 2000
"""Longer ones were not typed, and are not searched for slips."""
SMALL_WORDS = (
    "a|an|the|of|for|to|in|on|by|as|at|or|and|with|is|are|be|it|its|this|that|these|each|all|every"
)
"""A pattern for words that show a text to be prose."""
OPENING_QUOTES = "'\"`´‘’‚“”„«‹「"
CLOSING_QUOTES = "'\"`´‘’“”»›」"
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_LOOKALIKES = dict(zip("‘’“”–—−；，", "''\"\"---;,", strict=True))


class Typo(NamedTuple):
    problem: str
    remedy: str


def rewrite(problem: str, *lines: str) -> Typo:
    return Typo(problem, "write: " + "\n       ".join(lines))


def plain_character(character: str) -> str | None:
    """What it stands in for; None if it stands for itself."""
    category = unicodedata.category(character)
    if character in " \t\n\f\v":
        return None
    if category in ("Zs", "Zl", "Zp", "Cf", "Cc"):
        return " " if category[0] == "Z" else ""
    return _LOOKALIKES.get(character)


def plain(text: str) -> str:
    """For the spec's own syntax, in which no full-width form has a meaning either."""
    if text.isascii() and text.isprintable():
        return text
    text = _COLOUR.sub("", text)
    narrow = (chr(ord(c) - 0xFEE0) if "\uff01" <= c <= "\uff5e" else c for c in text)
    return "".join(c if (meant := plain_character(c)) is None else meant for c in narrow)


def described(character: str) -> str:
    return f"U+{ord(character):04X} {unicodedata.name(character, '').lower()}".rstrip()


def oddity(text: str) -> str:
    """Names the first character that is not plain, if there is one."""
    odd = next((character for character in text if plain(character) != character), None)
    return f"it holds {described(odd)}" if odd else ""
