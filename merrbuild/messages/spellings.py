"""All that is known of how tokens are written."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from merrbuild.grammar.positions import Reading


class Lexing(NamedTuple):
    """What trials on the real lexer proved."""

    samples: Mapping[str, str] = {}
    """A text for each token that has many."""
    varied: tuple[str, ...] = ()
    """Tokens with a few fixed spellings, as `and` and `&&`."""
    strays: tuple[str, ...] = ()
    """Tokens that it returns for characters of no meaning."""
    text: Reading | None = None
    line: Reading | None = None
    misread: tuple[str, ...] = ()
    """Tokens for which `text` is not what was typed."""
    caseless: bool = False
    counts_newline: bool = False
    """When it returns a newline, `line` is already the next one."""
    ends_early: bool = False
    """It returns a byte above 127 as a negative code, which the parser takes for the end."""
    implied: Mapping[str, str] = {}
    """For a separator that it makes up, the characters at which it does."""


class Spellings(NamedTuple):
    fixed: Mapping[str, str] = {}
    """Tokens that have one text, or one usual text."""
    samples: Mapping[str, str] = {}
    """Texts that were seen for tokens, which may have others."""
    stated: Mapping[str, str] = {}
    """The spec's own."""
    lexing: Lexing | None = None
    """None if the lexer was not tried."""

    @property
    def texts(self) -> dict[str, str]:
        """The best text for each token."""
        tried = self.lexing.samples if self.lexing else {}
        return {**self.samples, **tried, **self.fixed, **self.stated}


def usual_samples(sightings: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """One for each token, less those that are seen as several different signs."""
    seen: dict[str, set[str]] = {}
    for spellings in sightings:
        for token, text in spellings.items():
            seen.setdefault(token, set()).add(text)
    return {
        token: min(texts)
        for token, texts in seen.items()
        if len(texts) == 1 or any(re.search(r"\w", text) for text in texts)
    }
