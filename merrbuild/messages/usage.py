"""How the grammar's rules use a token, as far as a guess needs to know."""

from __future__ import annotations

from functools import cache, cached_property, lru_cache

from merrbuild.automaton.model import Item, StateId, is_midrule
from merrbuild.messages.borrowings import Borrowing, borrowings_for
from merrbuild.messages.phrasebook import Phrasebook
from merrbuild.tokens.sightings import NUMBER, QUOTED, WORD

_MOST_LEADERS = 2
_FEW_KEYWORDS = 4


@lru_cache(maxsize=1)
def usage_of(book: Phrasebook) -> Usage:
    return Usage(book)


class Usage:
    def __init__(self, book: Phrasebook) -> None:
        self._book, self._automaton = book, book.automaton
        self._passed_at = cache(self._find_passed)
        self._rules = [
            (left, right) for left in book.automaton.rules_of for right in book.nouns.rights(left)
        ]

    @cached_property
    def borrowings(self) -> list[Borrowing]:
        return borrowings_for(self._book.words)

    @cached_property
    def partings(self) -> frozenset[str]:
        """Signs that part or end the items of a list: `,` and `;`, or a shell's `;;` and `&`."""
        book, words, tokens = self._book, self._book.words, self._automaton.input_tokens
        signs = {t: text for t in tokens if (text := words[t].literal) and not words[t].is_hidden}
        slots: dict[object, set[str]] = {}
        for left, right in self._rules:
            for at, symbol in enumerate(right):
                if symbol in signs:
                    slots.setdefault((left, right[:at], right[at + 1 :]), set()).add(symbol)
        plain = {token for token, text in signs.items() if text == "," or text[0] == ";"}
        # What may stand in the place of a semicolon does its job.
        alike = {t for each in slots.values() if ";" in map(signs.get, each) for t in each}
        others = book.endings | book.classes["keyword"] | book.nouns.continuations
        return frozenset(plain | (alike - others - book.classes["opener"]))

    def passed_in(self, state: StateId) -> frozenset[str]:
        """The keywords of an optional part that has just ended, unless they may start the next."""
        kernel = self._automaton.kernel_of(state)
        return frozenset().union(*(self._passed_at(item) for item in kernel))

    def _find_passed(self, item: Item) -> frozenset[str]:
        book, (left, right) = self._book, self._automaton.rules[item.rule]
        part = right[item.dot - 1] if item.dot else left
        if part == left or part not in self._automaton.nullable:
            return frozenset()
        rest = (s for s in right[item.dot :] if not (is_midrule(s) or book.nouns.is_padding(s)))
        if not (later := next(rest, "")) or book.first(later) <= book.endings | book.ends:
            return frozenset()
        keywords = (book.first(part) - book.first(later)) & book.classes["keyword"]
        return frozenset(token for token in keywords if book.words[token].literal)

    @cached_property
    def loose(self) -> frozenset[str]:
        """Tokens that are a bare word or a string, as one likes."""
        words, tokens = self._book.words, self._automaton.input_tokens
        return frozenset(t for t in tokens if {WORD, QUOTED} <= {*words[t].seen.shapes})

    @cached_property
    def strings(self) -> frozenset[str]:
        """Tokens that were seen in double quotes, and never bare."""
        words = self._book.words
        quoted = (t for t in self._automaton.input_tokens if QUOTED in words[t].seen.shapes)
        return frozenset(token for token in quoted if words[token].sample[:1] == '"') - self.loose

    @cached_property
    def numbers(self) -> frozenset[str]:
        words, tokens = self._book.words, self._automaton.input_tokens
        return frozenset(t for t in tokens if [*words[t].seen.shapes] == [NUMBER])

    @cached_property
    def leaders(self) -> dict[str, tuple[str, ...]]:
        """For a keyword or an opener that only ever follows one or two tokens, those."""
        book, words, classes = self._book, self._book.words, self._book.classes
        found = {}
        for token in sorted((classes["keyword"] | classes["opener"]) - book.endings):
            before = self._tokens_before(token)
            named = all(words[each].label and not words[each].is_hidden for each in before)
            if before and named and classes["separator"].isdisjoint(before):
                found[token] = tuple(sorted(before))
        return found

    @cached_property
    def _uses(self) -> dict[str, list[tuple[str, tuple[str, ...]]]]:
        """For each symbol, the left side of each rule that has it, and what stands before it.

        Where most keywords may serve as names, that use is left out.
        """
        keywords = self._book.classes["keyword"]
        uses: dict[str, list[tuple[str, tuple[str, ...]]]] = {}
        counts = dict.fromkeys(self._automaton.rules_of, 0)
        for left, right in self._rules:
            counts[left] += len(right) == 1 and right[0] in keywords
        for left, right in self._rules:
            if len(right) > 1 or counts[left] < max(_FEW_KEYWORDS, len(keywords) / 2):
                for at, symbol in enumerate(right):
                    uses.setdefault(symbol, []).append((left, right[:at]))
        return uses

    def _tokens_before(self, token: str) -> set[str]:
        """Empty if they are many, or if it may start the input."""
        automaton, found = self._automaton, set[str]()
        waiting, seen = [(token, False)], {(token, False)}
        for symbol, by_its_end in waiting:
            more: list[tuple[str, bool]] = []
            if by_its_end and symbol in automaton.tokens:
                found.add(symbol)
            elif by_its_end:
                more = [e for right in self._book.nouns.rights(symbol) for e in self._ends(right)]
            elif symbol not in self._uses:
                return set()
            else:
                for left, before in self._uses[symbol]:
                    more += self._ends(before)
                    more += [(left, False)] * automaton.nullable.issuperset(before)
            if len(found) > _MOST_LEADERS:
                return set()
            waiting += [each for each in dict.fromkeys(more) if each not in seen]
            seen.update(more)
        return found

    def _ends(self, symbols: tuple[str, ...]) -> list[tuple[str, bool]]:
        """Those of them that may give the last token."""
        last = len(symbols) - 1
        while last > 0 and symbols[last] in self._automaton.nullable:
            last -= 1
        return [(symbol, True) for symbol in symbols[max(last, 0) :]]
