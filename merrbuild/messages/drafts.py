"""A short, true sentence for a state, in the diagnosis's own words.

A draft answers for every stack that ends in its state, so it names only what can come next on all
of them. What may follow a finished construct depends on the stack, and is "something else".
It is made at build time with no compiler, since it goes into the header.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cache

from merrbuild.grammar.english_words import either
from merrbuild.lr.automaton import END, ERROR, Stack, StateId, is_midrule
from merrbuild.messages.symbol_phrases import (
    ANOTHER_KEYWORD,
    FEW_OPERATORS,
    KEYWORDS,
    OPERATOR,
    Phrasebook,
)
from merrbuild.messages.token_record import SOMETHING_ELSE
from merrbuild.system.runtime import limit

OPEN_DRAFT = "expected ${expected}, found ${found}"
"""For a state in which what can come next depends on the stack."""
_MOST_EXPECTED = limit("MOST_EXPECTED")
_NEEDED, _POSSIBLE, _MINOR = range(3)
"""How much a label does for the open construct."""


class Drafts:
    def __init__(self, book: Phrasebook) -> None:
        self._book, self._automaton, self._nouns = book, book.automaton, book.nouns
        self._ranks = cache(self._find_ranks)

    def expected(self, state: StateId) -> str:
        """What the state accepts."""
        ranks, order = self._ranks(state), self._book.order
        labels = sorted(ranks, key=lambda label: (ranks[label] == _MINOR, order(label)))
        if len(labels) > _MOST_EXPECTED:
            labels.sort(key=lambda label: ranks[label])
            keywords = all(order(label)[0] == KEYWORDS for label in labels[_MOST_EXPECTED - 2 :])
            labels[_MOST_EXPECTED - 1 :] = [ANOTHER_KEYWORD if keywords else SOMETHING_ELSE]
        labels.sort(key=lambda label: label == SOMETHING_ELSE)
        return either([*dict.fromkeys(labels)]) if labels else SOMETHING_ELSE

    def is_complete(self, state: StateId) -> bool:
        """Does the state's draft say all that can come, as the parser's verbose text would?"""
        if self._refuses_chains(state):
            return True
        labels = {} if self._may_end(state) else self._ranks(state)
        named = labels.keys() - {SOMETHING_ELSE, self._book.words[END].called}
        return bool(named) and len(labels) <= _MOST_EXPECTED

    def best_draft(self, state: StateId) -> str:
        return self.draft(state) if self.is_complete(state) else OPEN_DRAFT

    def draft(self, state: StateId) -> str:
        words, default = self._book.words, self._automaton.states[state].default
        if default is not None and self._refuses_chains(state):
            right = self._automaton.rules[default].right
            labels = [words[part].label for part in right if part in self._automaton.tokens]
            before = (labels or [None])[-1] or "the one before"
            return f"this operator cannot be chained with {before}"
        expected, after = self.expected(state), self._after(state)
        if expected == words[END].called:
            return "unexpected token where the input could end"
        if expected == SOMETHING_ELSE:
            return f"unexpected token{after or ' here'}"
        return f"expected {expected}{after}"

    def _refuses_chains(self, number: StateId) -> bool:
        state = self._automaton.states[number]
        lazy = state.default is not None and not self._automaton.checks_lookahead
        return bool(state.forbidden and lazy)

    def _after(self, state: StateId) -> str:
        """The last token read, if it is the same on every stack."""
        rule, dot = self._automaton.kernel_of(state)[0]
        for symbol in reversed(self._automaton.rules[rule].right[:dot]):
            if symbol != ERROR and symbol in self._automaton.tokens:
                label = self._book.words[symbol].label
                typed = label and symbol not in self._automaton.start_tokens
                return f" after {label}" if typed else ""
            if not is_midrule(symbol):
                break
        return ""

    def _may_end(self, state: StateId) -> bool:
        automaton = self._automaton
        rests = map(automaton.rest_of, automaton.kernel_of(state))
        return any(map(automaton.nullable.issuperset, rests))

    def _find_ranks(self, state: StateId) -> dict[str, int]:
        """For the label of each token that could come."""
        tokens = (t for t in self._candidates(state) if not self._book.words[t].is_hidden)
        shifters = {t: found for t in tokens if (found := self._shifter(state, t)) is not None}
        more = self._list_elements(state) + ([SOMETHING_ELSE] if self._may_end(state) else [])
        return self._labelled(shifters) | dict.fromkeys(more, _POSSIBLE)

    def _labelled(self, shifters: Mapping[str, StateId]) -> dict[str, int]:
        """`shifters` has each token with the state that would shift it."""
        book, ranks = self._book, dict[str, int]()
        groups = {
            token: next((group for group in book.offers(state) if token in group.tokens), None)
            for token, state in shifters.items()
        }
        members = Counter(group.label for group in groups.values() if group)
        for token, group in groups.items():
            label = book.words[token].called
            if group and (members[group.label] >= group.least or not book.words[token].label):
                label = group.label
            rank = _NEEDED if token in book.needed_in(shifters[token]) else _POSSIBLE
            if members[OPERATOR] >= FEW_OPERATORS and token in book.minor_in(shifters[token]):
                rank = _MINOR
            ranks[label] = min(rank, ranks.get(label, rank))
        return ranks

    def _candidates(self, number: StateId) -> list[str]:
        """Trying every token in every state would take a large grammar minutes."""
        automaton, found = self._automaton, set[str]()
        for rest in map(automaton.rest_of, automaton.kernel_of(number)):
            for symbol in rest:
                found |= self._book.first(symbol)
                if symbol not in automaton.nullable:
                    break
        return sorted(found - {ERROR, *automaton.start_tokens})

    def _list_elements(self, state: StateId) -> list[str]:
        """A list that ends in an empty rule was closed only because no element came."""
        rule, dot = self._automaton.kernel_of(state)[0]
        last = self._automaton.rules[rule].right[dot - 1] if dot else ""
        rights = [rule.right for rule in self._automaton.rules_of.get(last, ())]
        if len(rights) < 2 or any(right[-1:] not in ((), (last,)) for right in rights):
            return []
        elements = {right[0] for right in rights if right} - {ERROR}
        return [
            self._book.words[each].called
            if each in self._automaton.tokens
            else self._nouns.phrase(each) or SOMETHING_ELSE
            for each in elements
            if not self._nouns.is_padding(each)
        ]

    def _shifter(self, number: StateId, token: str) -> StateId | None:
        """None if this state is popped first, or a conflict has decided against the token."""
        stack: Stack = (number,)
        for _ in range(len(self._automaton.rules)):
            state = self._automaton.states[stack[-1]]
            if token in state.shifts:
                return stack[-1]
            choices = state.reductions_on(token)
            if not choices or len(self._automaton.rules[choices[0]].right) >= len(stack):
                break
            stack = self._automaton.reduced(stack, choices[0])
        return None
