"""A guess at the mistake behind an error. c_templates/runtime/guessing.h makes the same one.

Each kind is a mistake that people make in many languages, and that the parser notices late or that
a list of tokens does not explain. Most are tried on the automaton: with the mistake undone, the
offending token must fit.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from merrbuild.automaton.stacks import Node
from merrbuild.messages.facts import Facts, slips_between
from merrbuild.messages.supposing import Supposer
from merrbuild.system.files import to_bytes
from merrbuild.system.runtime import limit

ON_LINE = " on line "
_CURLY_QUOTES = ("\u2018", "\u201c")
_MOST_LEADS, _DEEPEST = limit("MOST_LEADS"), limit("KEPT")


class Guess(NamedTuple):
    kind: str
    back: int
    """How far before the offending token the one that it speaks of stands, or -1."""
    cures: Sequence[str] = ()
    """Labels."""
    shown: str = ""
    """What was typed there, if that is more than one token."""


@lru_cache(maxsize=1)
def guess_at(facts: Facts) -> Guess | None:
    return next(_Guesser(facts).guesses(), None) if facts.exact and facts.found else None


class _Guesser(Supposer):
    def guesses(self) -> Iterator[Guess]:
        """The surest first."""
        yield from self._plain_word()
        yield from self._quoted()
        yield from self._borrowed_word()
        yield from self._similar_keyword()
        yield from self._longer_keyword()
        yield from self._extra()
        yield from self._reserved()
        yield from self._unended()
        yield from self._half_a_sign()
        yield from self._late()
        yield from self._swapped()
        yield from self._unled()
        yield from self._unled_inside()
        yield from self._unopened()
        yield from self._stranded()
        yield from self._miscounted()
        yield from self._unquoted()
        yield from self._no_string()

    def _plain_word(self) -> Iterator[Guess]:
        """As the `do` in a shell's `for i in a b do`.

        A closing word below its opener's line is more likely meant as it was read: `echo done`.
        """
        opened = self.facts.opener.line if self.facts.opener else 0
        closing, ends = self.classes["keyword"] & self.book.endings, self._separators
        for back, seen in enumerate(self.seen):
            if seen.token not in self.classes["name"] or not self._follows_a_name(back):
                continue
            for token in self.usage.spelt.get(seen.text, ()):
                cures = self._labels(e for e in ends if self._gets_past(back, (e, token), 1))
                if cures and not (token in closing and opened < seen.line):
                    yield Guess("plain-word", back, cures[:1])

    def _borrowed_word(self) -> Iterator[Guess]:
        # A line with no end explains the next one's first word, but not a `{` on a line by itself.
        unended = self.lacks_end and self._starts_a_line(0)
        found = self.words[self.found]
        if unended and (found.is_keyword or found.is_open_class or self.found in self.book.endings):
            return
        for back in range(len(self.seen)):
            texts = [to_bytes(self._text(each)).lower() for each in range(back, -1, -1)[:2]]
            for each in self.usage.borrowings:
                count = len(each.typed)
                if (
                    texts[:count] == [*map(to_bytes, each.typed)]
                    and (count > 1 or self.seen[back].token in self.classes["name"])
                    and not (count > 1 and self._starts_a_line(back - 1))
                    and not (self.words[each.meant[0]].seen.unheard and self._follows_a_name(back))
                    and self._gets_past(back, each.meant, count)
                ):
                    named = back if count == 1 or each.shown else -1
                    yield Guess("other-word", named, [each.label], each.shown)

    def _similar_keyword(self) -> Iterator[Guess]:
        """With a letter more or less, as `dport` for `port`. A changed one makes another word."""
        typed = to_bytes(self.words[self.found].literal or "")
        if self.found in self.classes["keyword"] and len(typed) > 3 and not self.lacks_end:
            fitting = (each for each in self.book.keywords if each[0] in self.facts.expected)
            near = (
                t for t, own in fitting if slips_between(typed, own) <= (len(typed) != len(own))
            )
            if cures := self._labels(near):
                yield Guess("other-word", 0, cures)

    def _longer_keyword(self) -> Iterator[Guess]:
        """As `certificate` for `cert`."""
        typed = to_bytes(self.seen[0].text)
        starts = (
            t
            for t, text in self.book.keywords
            if typed.startswith(text) and typed != text and text[3:]
        )
        cures = self._labels(token for token in starts if token in self.facts.expected)
        shown = not (self.words[self.found].is_private or re.search(rb"[\"' \t\r\n]", typed))
        if cures and shown and self._is_at_an_unwanted_name and not self.facts.misspelt:
            yield Guess("other-word", 0, cures)

    def _extra(self) -> Iterator[Guess]:
        """As the comma in `f(a, )`."""
        back = self._before_newlines(1)
        if (
            back > 0
            and self.seen[back].token in self.usage.partings - {self.found}
            and self.found in self.book.endings | self.classes["keyword"]
            and self._gets_past(back, (), 1)
        ):
            yield Guess("extra", back)

    def _reserved(self) -> Iterator[Guess]:
        """As in `length = 5`. Where a value could come, the `=` may be what is too much."""
        if (
            self.seen[1:]
            and self.seen[1].token in self.classes["keyword"]
            and self.found in self.usage.assigning
            and not any(self.words[token].is_open_class for token in self.facts.expected)
            and not self._fits(self.classes["keyword"])
            and not self.facts.mending
            and any(self._gets_past(1, [name], 1) for name in self.classes["name"])
        ):
            yield Guess("reserved", 1)

    def _unended(self) -> Iterator[Guess]:
        """The line before has run on into this one."""
        back = next((n for n in range(len(self.seen)) if self._starts_a_line(n)), 0)
        last = self._before_newlines(back + 1)
        if back and last > 0 and self.seen[last].line and not self.lacks_end:
            ends = (end for end in self.usage.partings if self._gets_past(back, [end], 0))
            if cures := self._labels(ends)[:1]:
                yield Guess("unended", last, cures)

    def _half_a_sign(self) -> Iterator[Guess]:
        """As `=` for `==`."""
        cures = self._labels(t for t in self.usage.spelt.get("==", ()) if t in self.facts.expected)
        if cures and self._text(0) == "=" and not self.lacks_end:
            yield Guess("other-word", 0, cures)

    def _can_close(self, node: Node | None) -> bool:
        opener = self.facts.opener
        closers = [opener.bracket.closer] if opener else self.book.ends
        return bool(node) and any(node and self._after(node, each) for each in closers)

    def _in_time(self) -> Node | None:
        """The stack after the offending keyword, had it come in its part of an open construct."""
        stacks, opener, node = self.facts.stacks, self.facts.opener, self.facts.stack_before(0)
        lowest = max(opener.height if opener else 0, stacks.height[node] - _DEEPEST)
        while stacks.height[node] > lowest:
            if self.found in self.usage.passed_in(stacks.top[node]):
                return self._after(node, self.found) or self._after(stacks.below[node], self.found)
            node = stacks.below[node]
        return None

    def _late(self) -> Iterator[Guess]:
        """All is complete, and the keyword's part of the construct is over."""
        facts, stacks, node = self.facts, self.facts.stacks, self.facts.stack_before(0)
        ended = (self._after(node, end) for end in self._separators)
        if facts.mending or not (there := self._in_time()):
            return
        if not any(map(self._can_close, (node, *ended))):
            return
        for back in range(1, len(self.seen)):
            earlier = self._after(facts.stack_before(back), self.found)
            if earlier and stacks.height[earlier] == stacks.height[there]:
                if self.seen[back].token != self.found:
                    yield Guess("late", back, self._labels([self.found]))
                return
        yield Guess("late", -1, self._labels([self.found]))

    def _swapped(self) -> Iterator[Guess]:
        """A keyword that may be a name was taken for one, since it comes a word too late."""
        for back in range(2, len(self.seen) * (not self.lacks_end)):
            pair = self.seen[back - 1].token, self.seen[back].token
            if (
                pair[0] in self.classes["keyword"]
                and self.words[pair[0]].literal
                and pair[1] in self.classes["keyword"] | self.classes["name"]
                and self.book.endings.isdisjoint(pair)
                and not any(map(self._starts_a_line, range(1, back)))
                and self._gets_past(back, pair, 2)
                and not any(
                    self._gets_past(back, (name, pair[1]), 2) for name in self.classes["name"]
                )
            ):
                yield Guess("late", back, self._labels(pair[:1]))

    def _unled(self) -> Iterator[Guess]:
        """Only a few keywords would mend it, and the list has "a statement" for them.

        One that a name could follow too says nothing: the token may be meant as a name.
        """
        mending, keywords = self.facts.mending, self.classes["keyword"] - self.book.endings
        cures = self._labels(mending)
        if (
            cures
            and len(mending) <= _MOST_LEADS
            and keywords >= {self.found, *mending}
            and self.facts.choices.ranks.keys().isdisjoint(cures)
            and not any(
                self._gets_past(0, (k, n), 1) for k in mending for n in self.classes["name"]
            )
        ):
            yield Guess("unled", 0, cures)

    def _unled_inside(self) -> Iterator[Guess]:
        """The open bracket could close here, but a keyword of its construct would mend it too."""
        facts, keywords = self.facts, self.classes["keyword"] - self.book.endings
        closes = facts.opener and facts.opener.bracket.closer in facts.mending
        if closes and self.words[self.found].is_open_class and not self._starts_a_line(0):
            due = (
                t
                for t in facts.mending & keywords
                if t in self.book.needed_in(facts.expected[t][1])
            )
            if cures := [label for label in self._labels(due) if label in facts.choices.ranks]:
                yield Guess("unled", 0, cures)

    def _unopened(self) -> Iterator[Guess]:
        """It has uses with no opener, so it cannot be called unmatched.

        Those are inside constructs of keywords, as in a shell's `case`.
        """
        facts, doubtful = self.facts, self.book.endings - self.book.brackets.sure_closers
        if self._text(0) not in (")", "]", "}") or self.found not in doubtful:
            return
        closer = facts.opener.bracket.closer if facts.opener else ""
        known = facts.inside(frozenset()) is not None and not facts.recovered
        if known and closer not in {self.found, *self.classes["keyword"]} and not self.lacks_end:
            yield Guess("extra", 0)

    def _stranded(self) -> Iterator[Guess]:
        """It starts a call of the parser, and the call before has read a whole line."""
        first = self.facts.whole and not self.seen[1:]
        if first and self.seen[0].line > 1 and self.found in self.usage.continuing:
            yield Guess("stranded", 0)

    def _miscounted(self) -> Iterator[Guess]:
        """One more name would mend it, and nobody can tell which is the missing one."""
        if (
            self._follows_a_name(0)
            and self.seen[1].token in self.facts.mending
            and not self.lacks_end
        ):
            wordy = (
                self.seen[2:]
                and self.seen[2].token in self.classes["name"] | self.classes["keyword"]
            )
            yield Guess("too-many" if wordy and self._gets_past(1, (), 1) else "too-few", 1)

    def _unquoted(self) -> Iterator[Guess]:
        """A bare value breaks off at a blank or a sign, and only its end could come."""
        loose = self.usage.loose
        if (
            self.seen[1:]
            and self.seen[1].token in loose
            and self.found in loose | self.classes["stray"]
            and self.seen[0].text != ";"
            and not self._starts_a_line(0)
            and self.facts.expected.keys() <= loose | self.book.endings | self.book.ends
        ):
            yield Guess("unquoted", 1)

    def _no_string(self) -> Iterator[Guess]:
        """It has other quotes than a string, or it is a word where only a string could come."""
        text, strings = self.seen[0].text, self.usage.strings
        quotes = _CURLY_QUOTES + ("'",) * (not self.usage.has_single_quotes)
        misquoted = self.found in self.classes["stray"] and text in quotes
        only = self.facts.expected.keys() <= strings and not self._starts_a_line(0)
        bare = only and self._is_at_an_unwanted_name and not "0" <= text[:1] <= "9"
        if self._fits(strings) and (misquoted or bare):
            yield Guess("no-string", 0)

    def _quoted(self) -> Iterator[Guess]:
        """It reads just like something that could come, so it may have lost its quotes."""
        text, expected = self.seen[0].text, self.facts.expected
        if self.found in self.usage.loose and (
            (text.isascii() and text.isdigit() and self._fits(self.usage.numbers))
            or any(self.words[token].literal == text for token in expected if text.strip())
        ):
            yield Guess("quoted", 0)
