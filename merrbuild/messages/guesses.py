"""A guess at the mistake behind an error. c_templates/runtime/guessing.h makes the same one.

Each kind is a mistake that people make in many languages, and that the parser notices late or that
a list of tokens does not explain. Most are tried on the automaton: with the mistake undone, the
offending token must fit.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from merrbuild.automaton.model import END
from merrbuild.automaton.stacks import Node
from merrbuild.messages.facts import Facts, Seen, feed, slips_between
from merrbuild.messages.lists import MENDING_END
from merrbuild.messages.usage import usage_of
from merrbuild.system.files import to_bytes
from merrbuild.system.runtime import limit

ON_LINE = " on line "
_OTHER_QUOTES = ("'", "\u2018", "\u201c")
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


class _Guesser:
    def __init__(self, facts: Facts) -> None:
        self.facts, self.book, self.usage = facts, facts.book, usage_of(facts.book)
        self.words, self.classes = facts.book.words, facts.book.classes
        self.seen: list[Seen] = [s for n in range(facts.known + 1) if (s := facts.back(n))]
        """The latest first."""
        self.found = self.seen[0].token
        self.lacks_end = MENDING_END in facts.choices.ranks.values()

    def guesses(self) -> Iterator[Guess]:
        """The surest first."""
        yield from self._plain_word()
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
        yield from self._misplaced()
        yield from self._unquoted()
        yield from self._no_string()
        yield from self._quoted()

    def _after(self, node: Node, token: str) -> Node | None:
        return (fed := feed(self.book, node, token)) and fed[0]

    def _gets_past(self, back: int, put_in: Sequence[str], instead: int) -> bool:
        rest = [seen.token for seen in self.seen[: back + 1 - instead]][::-1]
        node, last = self.facts.stack_before(back), ""
        for token in (*put_in, *rest):
            if not (further := self._after(node, token)):
                # Some parsers are called anew for each line.
                ended = last in self.classes["newline"] and not self._after(node, last)
                return ended and bool(self._after(node, END))
            node, last = further, token
        return True

    def _labels(self, tokens: Iterable[str]) -> list[str]:
        shown = (self.words[token] for token in tokens)
        labels = {word.label for word in shown if word.label and not word.is_hidden}
        return sorted(labels, key=self.book.order)

    def _text(self, back: int) -> str:
        seen = self.seen[back]
        return seen.text or (self.words[seen.token].literal or "").strip("\n")

    def _starts_a_line(self, back: int) -> bool:
        if back + 1 >= len(self.seen):
            return False
        before = self.seen[back + 1]
        below = 0 < before.last_line < self.seen[back].line
        return below or before.token in self.classes["newline"]

    def _before_newlines(self, back: int) -> int:
        while back < len(self.seen) and self.seen[back].token in self.classes["newline"]:
            back += 1
        return back if back < len(self.seen) else -1

    def _plain_word(self) -> Iterator[Guess]:
        """As the `do` in a shell's `for i in a b do`."""
        for back, seen in enumerate(self.seen):
            if seen.token in self.classes["name"] and seen.text.strip("\n"):
                for token in self.book.automaton.input_tokens:
                    if self.words[token].literal == seen.text:
                        ends = (
                            e for e in self.book.endings if self._gets_past(back, (e, token), 1)
                        )
                        if cures := self._labels(ends)[:1]:
                            yield Guess("plain-word", back, cures)

    def _borrowed_word(self) -> Iterator[Guess]:
        # After a line with no end, any name may be the start of the next statement.
        for back in range(self.lacks_end and self._starts_a_line(0), len(self.seen)):
            texts = [to_bytes(self._text(each)).lower() for each in range(back, -1, -1)[:2]]
            for each in self.usage.borrowings:
                count = len(each.typed)
                if (
                    texts[:count] == [*map(to_bytes, each.typed)]
                    and (count > 1 or self.seen[back].token in self.classes["name"])
                    and not (count > 1 and self._starts_a_line(back - 1))
                    and self._gets_past(back, each.meant, count)
                ):
                    named = back if count == 1 or each.shown else -1
                    yield Guess("other-word", named, [each.label], each.shown)

    def _similar_keyword(self) -> Iterator[Guess]:
        typed = to_bytes(self.words[self.found].literal or "")
        if self.found in self.classes["keyword"] and len(typed) > 3 and not self.lacks_end:
            fitting = (each for each in self.book.keywords if each[0] in self.facts.expected)
            if cures := self._labels(t for t, text in fitting if slips_between(typed, text) < 2):
                yield Guess("other-word", 0, cures)

    def _fits(self, tokens: frozenset[str]) -> bool:
        return not tokens.isdisjoint(self.facts.expected)

    @property
    def _is_at_an_unwanted_name(self) -> bool:
        names = self.classes["name"]
        return self.found in names and not (self._fits(names) or self.lacks_end)

    def _longer_keyword(self) -> Iterator[Guess]:
        """As `certificate` for `cert`."""
        typed = to_bytes(self.seen[0].text)
        starts = (
            t
            for t, text in self.book.keywords
            if typed.startswith(text) and typed != text and text[3:]
        )
        cures = self._labels(token for token in starts if token in self.facts.expected)
        if cures and self._is_at_an_unwanted_name and not self.facts.misspelt:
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
        """As in `length = 5`."""
        found, endings = self.words[self.found], self.book.endings
        previous = self.seen[1].token if self.seen[1:] else ""
        is_sign = not (found.is_keyword or found.is_open_class or found.is_end or found.seen.stray)
        if (
            previous in self.classes["keyword"]
            and is_sign
            and self.found not in self.classes["newline"]
            and not (self.facts.mending or {previous, self.found} <= endings)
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
        text = self._text(0)
        whole = (token for token in self.facts.expected if self.words[token].literal == 2 * text)
        if text in ("=", "&", "|") and not self.lacks_end and (cures := self._labels(whole)):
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
        ended = (self._after(node, end) for end in self.usage.partings | self.classes["newline"])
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

    def _is_listed(self, labels: Iterable[str]) -> bool:
        return not self.facts.choices.ranks.keys().isdisjoint(labels)

    def _unled(self) -> Iterator[Guess]:
        """Only a few keywords would mend it, and the list has "a statement" for them."""
        mending, keywords = self.facts.mending, self.classes["keyword"] - self.book.endings
        cures = self._labels(mending)
        few = cures and len(mending) <= _MOST_LEADS
        if few and keywords >= {self.found, *mending} and not self._is_listed(cures):
            yield Guess("unled", 0, cures)

    def _misplaced(self) -> Iterator[Guess]:
        leaders = self.usage.leaders.get(self.found, ())
        led = self.seen[1:] and self.seen[1].token in leaders
        if leaders and not (led or self.lacks_end or self._is_listed(self._labels(leaders))):
            yield Guess("misplaced", 0, self._labels(leaders))

    def _unquoted(self) -> Iterator[Guess]:
        """A bare value breaks off at a blank or a sign, and only its end could come."""
        loose = self.usage.loose
        if (
            self.seen[1:]
            and self.seen[1].token in loose
            and self.found in loose | self.classes["stray"]
            and not self._starts_a_line(0)
            and self.facts.expected.keys() <= loose | self.book.endings | self.book.ends
        ):
            yield Guess("unquoted", 1)

    def _no_string(self) -> Iterator[Guess]:
        """A string could come, and this is a bare word or starts with another quote."""
        misquoted = self.found in self.classes["stray"] and self.seen[0].text in _OTHER_QUOTES
        bare = self._is_at_an_unwanted_name and not "0" <= self.seen[0].text[:1] <= "9"
        if self._fits(self.usage.strings) and (misquoted or bare):
            yield Guess("no-string", 0)

    def _quoted(self) -> Iterator[Guess]:
        """It reads just like something that could come, so it may have lost its quotes."""
        text, expected = self.seen[0].text, self.facts.expected
        if self.found in self.usage.loose and (
            (text.isascii() and text.isdigit() and self._fits(self.usage.numbers))
            or any(self.words[token].literal == text for token in expected if text.strip())
        ):
            yield Guess("quoted", 0)
