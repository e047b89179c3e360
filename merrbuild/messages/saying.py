"""Filling in a message's fields, word for word as c_templates/runtime/saying.h does."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from merrbuild.automaton.model import END
from merrbuild.messages import lists
from merrbuild.messages.facts import Facts, Seen
from merrbuild.messages.guesses import ON_LINE, guess_at
from merrbuild.messages.rules import Rule
from merrbuild.spec.fields import AUTO, FIELD, ORIGINAL
from merrbuild.system.files import to_bytes, to_text
from merrbuild.system.runtime import limit
from merrbuild.tokens.english import either
from merrbuild.tokens.word import SOMETHING_ELSE, quoted

THIS_TOKEN = "this token"
AUTOMATIC_BYTES = 199
SHOWN_BYTES = limit("SHOWN_BYTES")
_CHARACTER = re.compile(
    rb"[ -~]|\xc2[\xa1-\xbf]|[\xc3-\xdf][\x80-\xbf]"
    # Not those that are invisible or that reorder the text around them.
    rb"|(?!\xe2\x80[\x80-\x8f\xa8-\xaf]|\xe2\x81[\x9f-\xaf]|\xef\xbb\xbf|\xe0[\x80-\x9f]|\xed[\xa0-\xbf])"
    rb"[\xe0-\xef][\x80-\xbf]{2}|(?!\xf0[\x80-\x8f]|\xf4[\x90-\xbf])[\xf0-\xf4][\x80-\xbf]{3}"
)

_ANY_CHARACTER = re.compile(rb"\xc2[\x80-\xa0]|\xe2[\x80\x81][\x80-\xbf]|\xef\xbb\xbf")
"""Those that are left out above, and are whole."""


def shown(text: str) -> str:
    """Hostile input, made safe to print and cut short."""
    data, out, at = to_bytes(text), b"", 0
    while at < len(data):
        found = _CHARACTER.match(data, at)
        unseen = None if found else _ANY_CHARACTER.match(data, at)
        piece = found[0] if found else b"\\x%02x" % data[at]
        if unseen:
            found, piece = unseen, b"<U+%04X>" % ord(unseen[0].decode())
        if len(out) + len(piece) > SHOWN_BYTES:
            return quoted(to_text(out) + "...")
        out, at = out + piece, at + (len(found[0]) if found else 1)
    return quoted(to_text(out))


@dataclass(frozen=True)
class Speaker:
    facts: Facts
    automatic: Sequence[Rule]
    room: int = AUTOMATIC_BYTES
    """For an automatic message."""
    doubles: bool = False
    """Each `%` takes two bytes."""

    def apply(self, rule: Rule) -> str | None:
        """The rule's message, if its conditions hold and its fields have values."""
        if not all(test.holds(self.facts) for test in rule.tests):
            return None
        return self.say(rule.message, own=rule.example is None)

    def say(self, message: str, *, own: bool = False) -> str | None:
        pieces = FIELD.split(message)
        for at in range(1, len(pieces), 2):
            value = (
                self.diagnosis(nested=own)
                if pieces[at] == "auto"
                else self._field(pieces[at], own=own)
            )
            if value is None:
                return None
            pieces[at] = value
        return "".join(pieces)

    def diagnosis(self, *, nested: bool = False) -> str | None:
        for rule in self.automatic:
            text = None if nested and AUTO in rule.message else self.apply(rule)
            if text and len(to_bytes(text)) + self.doubles * text.count("%") <= self.room:
                return text
        return None

    def _field(self, name: str, *, own: bool) -> str | None:
        facts, words = self.facts, self.facts.book.words
        subject, _, part = name.partition(".")
        if name == "original":
            return ORIGINAL
        if subject == "fix":
            return None  # Only the program searches for one.
        if name in lists.FIELDS:
            return facts.choices.listed(name)
        if subject == "guess":
            return self._guess(part)
        if name == "keyword":
            return self._keyword()
        if subject in ("opener", "closer"):
            moot = facts.may_be_closed or facts.is_being_closed
            if not facts.opener or (own and subject == "opener" and moot):
                return None
            (opener, closer), line, _ = facts.opener
            return (
                (str(line) if line else None)
                if part
                else words[opener if name == "opener" else closer].label
            )
        if subject in ("misspelt", "meant"):
            if not facts.misspelt:
                return None
            if subject == "meant":
                return words[facts.misspelt.keyword].label
            seen = facts.back(facts.misspelt.back)
        else:
            seen = facts.back(subject == "previous")
        if not seen or not facts.found:
            return None
        if part in ("line", "above"):
            line = seen.line if part == "line" else seen.last_line
            return str(line) if line > 0 and (part == "line" or line < facts.found.line) else None
        if part:
            return None if words[seen.token].is_private else self._typed(seen)
        nameless = THIS_TOKEN if subject == "found" and not own else None
        return self._token(seen, even_if_private=subject == "misspelt") or nameless

    def _token(self, seen: Seen, *, even_if_private: bool) -> str | None:
        word = self.facts.book.words[seen.token]
        typed = self._typed(seen) if even_if_private or not word.is_private else None
        return typed or (None if word.as_found == SOMETHING_ELSE else word.as_found)

    def _guess(self, part: str) -> str | None:
        guess, found = guess_at(self.facts), self.facts.found
        if guess and part == "cure":
            few = len(guess.cures) <= lists.MOST_LIKELY
            cut = [*guess.cures[: lists.MOST_LIKELY - 1], lists.ANOTHER_KEYWORD]
            return either([*guess.cures] if few else cut) if guess.cures else None
        if not (guess and found and guess.back >= 0 and (seen := self.facts.back(guess.back))):
            return None
        if part == "line":
            return str(seen.last_line) if seen.line else None
        is_known = guess.kind in ("plain-word", "other-word")
        token = guess.shown or self._token(seen, even_if_private=is_known)
        return token and token + f"{ON_LINE}{seen.line}" * (0 < seen.line < found.line)

    def _keyword(self) -> str | None:
        """The one before a run of values, if the last of those cannot be shown."""
        facts, words, back = self.facts, self.facts.book.words, 1
        previous = facts.back(1)
        if not previous or (self._typed(previous) and not words[previous.token].is_private):
            return None
        while (seen := facts.back(back)) and words[seen.token].is_open_class:
            back += 1
        word = words[seen.token] if seen and back > 1 else None
        return word.label if word and word.is_keyword and word.literal else None

    def _typed(self, seen: Seen) -> str | None:
        words, text = self.facts.book.words, seen.text
        if not text or seen.token == END:
            return None
        if words[seen.token].seen.stray:
            return shown(text)
        literal = words[seen.token].literal
        if literal and not (words[seen.token].seen.varied or words[seen.token].seen.made_up_at):
            same = to_bytes(text).lower() == to_bytes(literal).lower()
            return shown(text) if same else None
        return None if re.search(r"""["' \t\r\n]""", text) else shown(text)
