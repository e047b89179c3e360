"""The data with which a parser guesses at the mistake: how the grammar's rules use each token."""

import re
from collections.abc import Sequence
from functools import cache, cached_property

from merrbuild.emit.table_arrays import Row
from merrbuild.grammar.token_spellings import NUMBER, QUOTED, WORD
from merrbuild.lr.automaton import ACCEPT, Item, StateId, is_midrule
from merrbuild.messages.foreign_keywords import ForeignKeyword, borrowings_for
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.system.templates import c_string

ON_LINE = " on line "


class TokenUsage:
    def __init__(self, book: Phrasebook) -> None:
        self._book, self._automaton = book, book.automaton
        self._passed_at = cache(self._find_passed)
        self._rules = [
            (left, right) for left in book.automaton.rules_of for right in book.nouns.rights(left)
        ]

    @cached_property
    def borrowings(self) -> list[ForeignKeyword]:
        return borrowings_for(self._book.words, self._book.classes["closer"])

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
    def has_single_quotes(self) -> bool:
        return any(text[:1] == "'" for text in self._book.words.samples.values())

    @cached_property
    def assigning(self) -> frozenset[str]:
        words, tokens = self._book.words, self._automaton.input_tokens
        texts = {token: words[token].literal or words[token].sample for token in tokens}
        return frozenset(token for token in tokens if re.fullmatch(r"[-+*/:]?=", texts[token]))

    @cached_property
    def continuing(self) -> frozenset[str]:
        """Where a call of the parser reads one line, what could carry on a line that is whole."""
        book, automaton, rights = self._book, self._automaton, self._book.nouns.rights
        units = rights(automaton.rules_of[ACCEPT][0].right[0])
        lasts = [r[-2] for r in units if r[1:] and book.first(r[-1]) & book.classes["newline"]]
        found = set[str]()
        for left in lasts:
            for right in rights(left):
                for at, symbol in enumerate(right):
                    optional = automaton.nullable.issuperset(right[at:])
                    if at and (optional or (at == 1 and right[0] == left)):
                        found |= book.first(symbol)
                    if automaton.nullable.issuperset(right[at + 1 :]) and symbol not in lasts:
                        lasts.append(symbol)
        fixed = frozenset(token for token in found if book.words[token].literal)
        return fixed - book.endings - self.partings


class GuessData:
    def __init__(self, book: Phrasebook, labels: Sequence[str]) -> None:
        """`more_labels` must come right after `labels`."""
        self._usage = usage = TokenUsage(book)
        self._states = [*map(StateId, range(book.automaton.state_count))]
        self._word = {token: number for number, token in enumerate(book.automaton.input_tokens)}
        needed = [each.label for each in usage.borrowings]
        needed += [each.shown for each in usage.borrowings if each.shown]
        self.more_labels = [*sorted({ON_LINE, *needed}.difference(labels))]
        self._label = {label: n for n, label in enumerate([*labels, *self.more_labels])}
        self.flags = {"PARTING": usage.partings}
        self.has_single_quotes = usage.has_single_quotes
        self.sets = {
            "LOOSE_WORDS": usage.loose,
            "STRING_WORDS": usage.strings,
            "NUMBER_WORDS": usage.numbers,
            "ASSIGNING_WORDS": usage.assigning,
            "CONTINUING_WORDS": usage.continuing,
        }

    @property
    def borrowings(self) -> list[Row]:
        rows = []
        for each in self._usage.borrowings:
            typed = ", ".join([*map(c_string, each.typed), "MERR_NULL"][:2])
            meant = ", ".join([*(str(self._word[token]) for token in each.meant), "-1"][:2])
            shown = self._label[each.shown] if each.shown else -1
            code = f"{{{{{typed}}}, {{{meant}}}, {shown}, {self._label[each.label]}}}"
            rows.append(Row(code, each.label))
        return [*rows, Row("{{MERR_NULL, MERR_NULL}, {0, 0}, 0, 0}", "the end")]

    @property
    def passings(self) -> list[Row]:
        rows = [
            Row(f"{{{state}, {self._word[token]}}}", token)
            for state in self._states
            for token in sorted(self._usage.passed_in(state))
        ]
        return [*rows, Row("{0, -1}", "the end")]
