"""Where in a text the program found its error, learnt by running prefixes of that text.

A token is *settled* by the shortest prefix that gives it and all before it, whatever follows. The
text between one such point and the next is a *stretch*. It holds what was typed for a token, with
the blanks and comments before that. A token that the lexer made up shares the stretch of the text
that caused it. The end of the input is never settled, and its stretch is all that is left.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from merrbuild.corpus.text_mistakes import TextMistake
from merrbuild.lint.audit_runs import AuditRuns
from merrbuild.probe.record import ParserRun

_ATOM = re.compile(rb"\w+|[\xc0-\xff][\x80-\xbf]*|\n|\S")
_TAILS = (b"\n", b" zq")
"""No token is the first of both."""
_NONSENSE = b" ) zq ( ] ,\n"
_UNLIKE = (b" zq ", b" , ", b" = ", b" ; ")
"""No lexer gives one token for them all."""
_MOST_PLACES, _MOST_GLUED_BYTES, _MOST_BLANK_STRETCHES = 4, 24, 3


class Stretch(NamedTuple):
    start: int
    end: int
    token: int
    """The place, in the reading, of the last token that it gives."""


class Site:
    """One wrong text."""

    def __init__(self, trials: AuditRuns, mistake: TextMistake) -> None:
        self.trials, self.mistake, self.text = trials, mistake, mistake.text
        self._settled: dict[int, int] = {}

    @cached_property
    def reading(self) -> ParserRun:
        return self.trials.read(self.text)

    @cached_property
    def _cuts(self) -> list[int]:
        return [0, *(atom.end() for atom in _ATOM.finditer(self.text))]

    @cached_property
    def found(self) -> Stretch:
        return self.stretch(self.reading.taken)

    @cached_property
    def at_the_end(self) -> bool:
        return self._settle(self.reading.taken) == len(self._cuts)

    @cached_property
    def previous(self) -> list[Stretch]:
        """The stretches that a person could call the one before the error, nearest first."""
        found, stretches = self.found, []
        token = self._first_token_of(found.token) - 1
        if token < found.token - 1:
            stretches.append(found._replace(token=found.token - 1))
        for _ in range(_MOST_BLANK_STRETCHES):
            if token < 0:
                break
            stretches.append(self.stretch(token))
            if not self.is_blank(stretches[-1]):
                break
            token = self._first_token_of(token) - 1
        return stretches

    def known_stretches(self) -> list[Stretch]:
        """Those of one token each that have been found so far."""
        ends = {t: self._cuts[cut] for t, cut in self._settled.items() if cut < len(self._cuts)}
        return [
            Stretch(ends[token - 1], end, token)
            for token, end in ends.items()
            if ends.get(token - 1, end) < end != ends.get(token + 1)
        ]

    def key_of(self, stretch: Stretch) -> int:
        return self.reading.tokens[min(stretch.token, len(self.reading.tokens) - 1)]

    def typed(self, stretch: Stretch) -> bytes:
        return self.text[stretch.start : stretch.end]

    def line_at(self, offset: int) -> int:
        return self.text.count(b"\n", 0, offset) + 1

    def is_blank(self, stretch: Stretch) -> bool:
        """Or it holds only comments that run to the ends of their lines."""
        first, *others = map(bytes.strip, self.typed(stretch).split(b"\n"))
        # A comment's mark settles the newline after it, and so may lie in the stretch before.
        marks = (self.text[max(stretch.start - size, 0) : stretch.start] for size in range(3))
        signs = (mark for mark in marks if not re.search(rb"[\w\s]", mark))
        starts_blank = not first or any(self._is_ignored(sign + first) for sign in signs)
        return starts_blank and all(self._is_ignored(line) for line in others if line)

    def _is_ignored(self, line: bytes) -> bool:
        valid = self.mistake.valid.rstrip(b"\n") + b"\n"
        return not line[:1].isalnum() and self.trials.read(valid + line + _NONSENSE).valid

    def places(self) -> list[int]:
        """Where something could be typed ahead of the offending token."""
        start, end, token = self.found
        inside = [cut for cut in self._cuts if start < cut < end]
        blanks = [cut for cut in inside if self.text[cut : cut + 1].isspace()]
        bounds = [start, end] if self.at_the_end else [start]
        places = [*bounds, *blanks[:2], *inside[::-1][:_MOST_PLACES]]
        if self._first_token_of(token) < token:  # As in `2x`, one word may be two tokens.
            places += range(end - 1, max(start, end - _MOST_GLUED_BYTES), -1)
        return [*dict.fromkeys(places)]

    @cached_property
    def is_deaf(self) -> bool:
        """Whatever is typed ahead of the offending token is lost, as in a string left open."""
        texts = (self.text[:at] + each + self.text[at:] for at in self.places() for each in _UNLIKE)
        return all(self.trials.read(text) == self.reading for text in texts)

    def with_typed(self, literal: bytes) -> Iterator[bytes]:
        """The text with this in that place, in each of the ways that a lexer may insist on."""
        for place in self.places():
            before, after = self.text[:place], self.text[place:]
            yield before + b" " + literal + b" " + (after or b"\n")
            yield before + literal + (after or b"\n")
            yield before + b" " + literal + b"\n"
            if self.trials.read(before + b"\n" + after) == self.reading:
                yield before + b"\n" + literal + b"\n"

    def stretch(self, token: int) -> Stretch:
        first, end = self._first_token_of(token), self._settle(token)
        start = self._cuts[self._settle(first - 1)]
        return Stretch(start, self._cuts[end] if end < len(self._cuts) else len(self.text), token)

    def _first_token_of(self, token: int) -> int:
        """Of the stretch that gives this one."""
        end = self._settle(token)
        while token > 0 and self._settle(token - 1) == end:
            token -= 1
            if not end:  # All of them come before the text, as those of a prelude do.
                return 0
        return token

    def _settle(self, token: int) -> int:
        """The number of the cut that settles it, or one past the last."""
        if token < 0:
            return 0
        if token >= len(self.reading.tokens):
            return len(self._cuts)
        if token not in self._settled:
            hint = self._settled.get(token + 1, bisect_left(self._cuts, self.mistake.at) + 1)
            self._settled[token] = self._search(self.reading.tokens[: token + 1], hint - 1)
        return self._settled[token]

    def _search(self, tokens: tuple[int, ...], hint: int) -> int:
        def settles(cut: int) -> bool:
            prefix = self.text[: self._cuts[cut]]
            readings = (self.trials.read(prefix + tail) for tail in _TAILS)
            return all(each.tokens[: len(tokens)] == tokens for each in readings)

        # Steps away from the hint double, and then the gap is halved.
        low, high, step = -1, len(self._cuts), 1
        cut = min(max(hint, 0), high - 1)
        while high - low > 1:
            if settles(cut):
                high, cut = cut, cut - step
            else:
                low, cut = cut, cut + step
            step *= 2
            if not low < cut < high:
                cut, step = (low + high) // 2, len(self._cuts)
        return high
