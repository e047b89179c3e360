"""A short, true sentence for a state, from its items.

A draft answers for every stack that ends in its state, so it names only what can come next on all
of them. What may follow a finished construct depends on the stack, and is never named.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

from merrbuild.automaton.model import END, ERROR, Item, Stack, StateId, is_midrule
from merrbuild.messages.english import CONSTRUCTS, EXPRESSION, either
from merrbuild.messages.phrasebook import Phrasebook
from merrbuild.messages.vocabulary import SOMETHING_ELSE

OPEN_DRAFT = "expected ${expected}, found ${found}"
"""For a state in which what can come next depends on the stack."""
MOST_ALTERNATIVES = 7
_FEW_TOKENS = 2
_CLOSERS = (";", "\n", ")", "]", "}")


class _Outlook(NamedTuple):
    alternatives: list[str]
    items: list[Item]
    """Those behind the alternatives, less the operators'."""
    ending: list[str]
    """Set if a construct may also end here."""


class Wording:
    def __init__(self, book: Phrasebook) -> None:
        self.automaton, self.words, self.nouns = book.automaton, book.words, book.nouns
        self._first = cache(lambda symbol: sorted(book.first(symbol)))
        self._outlook = cache(self._find_outlook)

    @cached_property
    def _closers(self) -> list[str]:
        return [t for t in self.automaton.input_tokens if self.words.literal(t) in _CLOSERS[2:]]

    def expected(self, state: StateId) -> str:
        """What the state accepts."""
        outlook = self._outlook(state)
        return either([*outlook.alternatives, *outlook.ending]) or SOMETHING_ELSE

    def is_complete(self, number: StateId) -> bool:
        """Does the state's draft say all that can come, as the parser's verbose text would?"""
        outlook = self._outlook(number)
        if self._refuses_chains(number):
            return True
        vague = outlook.alternatives in ([], [SOMETHING_ELSE], [self.words.token(END)])
        return not (vague or outlook.ending or len(outlook.alternatives) > MOST_ALTERNATIVES)

    def best_draft(self, number: StateId) -> str:
        if number not in self._best:
            self._best[number] = self.draft(number) if self.is_complete(number) else OPEN_DRAFT
        return self._best[number]

    @cached_property
    def _best(self) -> dict[StateId, str]:
        """Shared by all that word this automaton with the same spellings and names."""
        name = f"drafts {self.words.spellings} {self.words.names}"
        drafts: dict[StateId, str] = self.automaton.findings.setdefault(name, {})
        return drafts

    def _refuses_chains(self, number: StateId) -> bool:
        state = self.automaton.states[number]
        return bool(
            state.forbidden and state.default is not None and not self.automaton.checks_lookahead
        )

    def draft(self, number: StateId) -> str:
        state, outlook = self.automaton.states[number], self._outlook(number)
        previous = self._previous(state.kernel[0])
        if state.default is not None and self._refuses_chains(number):
            right = self.automaton.rules[state.default].right
            labels = [self.words.label(part) for part in right if part in self.automaton.tokens]
            return (
                f"this operator cannot be chained with {(labels or [None])[-1] or 'the one before'}"
            )
        if outlook.alternatives == [self.words.token(END)]:
            return "unexpected token where the input could end"
        if (
            outlook.alternatives in ([], [SOMETHING_ELSE])
            or len(outlook.alternatives) > MOST_ALTERNATIVES
        ):
            return f"unexpected token {self._after(previous) or 'here'}"
        expected = either([*outlook.alternatives, *outlook.ending])
        return f"expected {expected} {self._place(outlook, previous)}".rstrip()

    def _place(self, outlook: _Outlook, previous: str | None) -> str:
        if previous in self.automaton.tokens:
            keywords = {self._keyword(item) for item in outlook.items if not self._just_begun(item)}
            named = len(keywords) == 1 and None not in keywords
            return f"{self._after(previous)} {self._inside(outlook.items) * named}".strip()
        if outlook.ending or previous is None or self.words.token(END) in outlook.alternatives:
            return ""
        inside = self._inside(outlook.items)
        repeats = any(phrase.endswith(inside[2:]) for phrase in outlook.alternatives)
        return self._after(previous) if repeats else inside

    def _just_begun(self, item: Item) -> bool:
        return all(map(is_midrule, self.automaton.rules[item.rule].right[1 : item.dot]))

    def _after(self, symbol: str | None) -> str:
        # What may be empty may not be there at all.
        phrase = symbol and symbol not in self.automaton.nullable and self._phrase(symbol)
        many = symbol and symbol in self.automaton.rules_of and self.nouns.is_plural(symbol)
        return f"after {phrase}" if phrase and phrase != SOMETHING_ELSE and not many else ""

    def _inside(self, items: Sequence[Item]) -> str:
        """The widest construct, if the items agree on it and a user would know its name."""
        widest = max((item.dot for item in items), default=0)
        names = {self._construct(item) for item in items if item.dot == widest}
        return f"in {names.pop()}" if len(names) == 1 and None not in names else ""

    def _construct(self, item: Item) -> str | None:
        left = self.automaton.rules[item.rule].left
        noun, keyword = self.nouns.noun(left), self._keyword(item)
        head = (noun.split() if noun else self.words.words_of(left))[-1]
        general = head in ("statement", EXPRESSION)
        if keyword and general:
            return f"{keyword} {head}"
        if noun and head in CONSTRUCTS and not general:
            return noun
        return keyword and f"this '{keyword}'"

    def _keyword(self, item: Item) -> str | None:
        first = self.nouns.element_of(self.automaton.rules[item.rule].right[0])
        text = self.words.literal(first) if first in self.automaton.tokens else None
        return text if text and text.isalpha() else None

    def _previous(self, item: Item) -> str | None:
        """The last symbol read that the reader can see; a wrapper counts as its token."""
        for symbol in reversed(self.automaton.rules[item.rule].right[: item.dot]):
            if symbol == ERROR or symbol in self.automaton.start_tokens or is_midrule(symbol):
                continue
            element = self.nouns.element_of(symbol)
            wraps = element in self.automaton.tokens and self._is_padded(symbol, element)
            return element if wraps else symbol
        return None

    def _is_padded(self, symbol: str, token: str) -> bool:
        """Is the symbol that one token, with at most newlines after it?"""
        rights = (rule.right for rule in self.automaton.rules_of.get(symbol, ()))
        return all(
            right[:1] in ((symbol,), (token,)) and all(map(self._is_padding, right[1:]))
            for right in rights
        )

    def _is_padding(self, symbol: str) -> bool:
        return all(self.words.token(token) == "a newline" for token in self._first(symbol))

    def _phrase(self, symbol: str) -> str:
        if symbol in self.automaton.tokens:
            return self.words.token(symbol)
        return self.nouns.phrase(symbol) or SOMETHING_ELSE

    def _find_outlook(self, number: StateId) -> _Outlook:
        named: list[str] = []
        operators: list[str] = []
        items, finished, barred = [], set(), False
        kernel = self.automaton.states[number].kernel
        for item in kernel:
            left, right = self.automaton.rules[item.rule]
            rest = right[item.dot :]
            symbols = list(self._next_symbols(number, rest, set()))
            if self._is_operator(item):
                operators += symbols
                barred |= not symbols and not self._reduces_on(number, rest[0])
            elif symbols and not (right[0] == left and all(map(self._is_padding, rest))):
                named += symbols
                items.append(item)
            if self.automaton.nullable.issuperset(rest):
                finished.add(self.nouns.noun(left) or "construct")
        named += self._list_element(kernel[0])
        named += [token for token in self._closers if self._goes_on(number, token)]
        # "an expression or '('" says one thing twice.
        implied = {t for s in named if s not in self.automaton.tokens for t in self._first(s)}
        kept = sorted((s for s in named if s not in implied), key=self._reading_order)
        extra = list(dict.fromkeys(self._phrase(s) for s in operators if s not in named))
        if len(extra) > 1 or extra == ["','"]:
            extra = ["another kind of operator" if barred else "an operator"]
        phrases = sorted(
            dict.fromkeys([*map(self._phrase, kept), *extra]), key=SOMETHING_ELSE.__eq__
        )
        shortest = sorted(finished, key=lambda noun: (len(noun), noun))[:1]
        return _Outlook(list(phrases), items, [f"the end of the {noun}" for noun in shortest])

    def _reduces_on(self, state: StateId, symbol: str) -> bool:
        return any(map(self.automaton.states[state].reductions_on, self._first(symbol)))

    def _list_element(self, item: Item) -> list[str]:
        """A list that ends in an empty rule was closed only because no element came."""
        last = self.automaton.rules[item.rule].right[item.dot - 1] if item.dot else ""
        rights = [rule.right for rule in self.automaton.rules_of.get(last, ())]
        if len(rights) < 2 or any(right[-1:] not in ((), (last,)) for right in rights):
            return []
        elements = {right[0] for right in rights if right} - {ERROR}
        return sorted(element for element in elements if not self._is_padding(element))

    def _reading_order(self, symbol: str) -> int:
        """Constructs, then what continues, then what closes."""
        if symbol not in self.automaton.tokens:
            return 0
        return 3 if symbol == END else 1 + (self.words.literal(symbol) in _CLOSERS)

    def _is_operator(self, item: Item) -> bool:
        left, right = self.automaton.rules[item.rule]
        if item.dot != 1 or len(right) < 2 or right[0] in self.automaton.tokens:
            return False
        if right[1] in self.automaton.tokens and self.words.literal(right[1]) in _CLOSERS:
            return False
        return self.nouns.expressions.issuperset((left, right[0]))

    def _next_symbols(self, state: StateId, rest: Sequence[str], seen: set[str]) -> Iterator[str]:
        """The symbols to name for what can start `rest`."""
        for symbol in rest:
            optional = symbol in self.automaton.nullable
            if optional and self._is_padding(symbol):
                continue
            usable = (token for token in self._first(symbol) if self._goes_on(state, token))
            few = list(islice(usable, _FEW_TOKENS + 1))
            element = self.nouns.element_of(symbol)
            given = few and symbol in self.words.names and symbol in self.automaton.rules_of
            if given:
                yield symbol
            elif element in self.automaton.tokens or len(few) <= _FEW_TOKENS:
                yield from few
            elif named := next(filter(self.nouns.noun, (element, symbol)), None):
                yield named
            elif symbol not in seen:
                # Its name means nothing outside the grammar, so name what it starts with.
                seen.add(symbol)
                for rule in self.automaton.rules_of[symbol]:
                    yield from self._next_symbols(state, rule.right, seen)
            if not optional:
                return

    def _goes_on(self, number: StateId, token: str) -> bool:
        """Is the token shifted before this state is popped? A conflict may have decided not."""
        stack: Stack = (number,)
        for _ in range(len(self.automaton.rules)):
            state = self.automaton.states[stack[-1]]
            if token in state.shifts:
                return True
            choices = state.reductions_on(token)
            if not choices or len(self.automaton.rules[choices[0]].right) >= len(stack):
                return False
            stack = self.automaton.reduced(stack, choices[0])
        return False
