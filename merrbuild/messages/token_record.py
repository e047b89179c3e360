"""The record of one token. Messages know a token by this alone."""

from collections.abc import Sequence
from typing import NamedTuple

NEWLINE = "\n"
SOMETHING_ELSE = "something else"


class Sighting(NamedTuple):
    """What the running program showed."""

    sample: str = ""
    """One text for it."""
    varied: bool = False
    """It has a few fixed spellings, as `and` and `&&`."""
    stray: bool = False
    """The lexer returns it for characters of no meaning."""
    misread: bool = False
    """The text that the parser can read for it is not what was typed."""
    made_up_at: str = ""
    """The characters at which the lexer returns it though it was not typed."""
    counted: bool = False
    """When the lexer returns it, the line is already the next one."""
    shapes: Sequence[str] = ()
    """Which kinds of text it matches, if it has many."""
    variants: Sequence[str] = ()
    """Some of its texts, if it is varied."""
    end: bool = False
    private: bool = False
    """Its text may be a string's contents."""
    spans: bool | None = None
    """None if it stays on one line. Else whether its lines can be counted."""
    unheard: bool = False
    """After a name, the lexer may take it for another name."""


class Declared(NamedTuple):
    """What the spec says."""

    name: str = ""
    spelling: str = ""
    text: str = ""
    """The C that gives its text."""
    end: bool = False
    hidden: bool = False


class Word(NamedTuple):
    seen: Sighting
    declared: Declared
    literal: str | None = None
    """Its text, if it has only one, or one usual one."""
    label: str | None = None
    """With its article or its quotes; None if it has no name that a reader would know."""
    as_found: str = SOMETHING_ELSE
    """What to call it in the input, where its text is not known."""
    is_keyword: bool = False
    is_name: bool = False
    """It is what the lexer returns for a word that is no keyword."""
    is_operator_class: bool = False
    is_open_class: bool = False
    """A name, a number or the like."""
    is_quotable: bool = False
    """The parser notes what was typed for it. Never for a string."""
    is_private: bool = False
    """That text serves only to notice a misspelt keyword."""
    is_hidden: bool = False
    """It is never offered."""

    @property
    def is_end(self) -> bool:
        return self.seen.end or self.declared.end

    @property
    def called(self) -> str:
        return self.label or SOMETHING_ELSE

    @property
    def sample(self) -> str:
        return self.declared.spelling or self.seen.sample


def quoted(text: str) -> str:
    return f'"{text}"' if "'" in text else f"'{text}'"
