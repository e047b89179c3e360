"""A short, true sentence for a state, from its items.

A draft answers for every stack that ends in its state, so it names only what can come next on all
of them. What may follow a finished construct depends on the stack, and is never named.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from merrbuild.automaton.model import END, ERROR, Automaton, Item, Stack, StateId, is_midrule
from merrbuild.messages.vocabulary import EXPRESSION, Vocabulary, with_article

MOST_ALTERNATIVES = 7
_FEW_TOKENS = 2
_EXPANSIONS = 2
_MOST_RULES = 12
_CLOSERS = (";", "\n", ")", "]", "}")


class _Outlook(NamedTuple):
    alternatives: list[str]
    items: list[Item]
    """Those behind the alternatives, less the operators'."""
    ending: list[str]
    """Set if a construct may also end here."""


class Wording:
    def __init__(
        self, automaton: Automaton, spellings: Mapping[str, str], keywords: Mapping[str, str]
    ) -> None:
        self.automaton = automaton
        self.words = Vocabulary(automaton, spellings, keywords)
        self._first = cache(lambda symbol: sorted(automaton.first_tokens(symbol)))

    def expected(self, state: StateId) -> str:
        """What the state accepts."""
        outlook = self._outlook(state)
        return _either([*outlook.alternatives, *outlook.ending]) or "something else"

    def draft(self, number: StateId) -> str:
        state, outlook = self.automaton.states[number], self._outlook(number)
        previous = self._previous(state.kernel[0])
        if state.forbidden and state.default is not None and not self.automaton.checks_lookahead:
            right = self.automaton.rules[state.default].right
            tokens = [self.words.token(part) for part in right if part in self.automaton.tokens]
            return f"this operator cannot be chained with {(tokens or ['the one before'])[-1]}"
        if outlook.alternatives == [self.words.token(END)]:
            return "unexpected token where the input could end"
        if not outlook.alternatives or len(outlook.alternatives) > MOST_ALTERNATIVES:
            return f"unexpected token {self._after(previous) or 'here'}"
        expected = _either([*outlook.alternatives, *outlook.ending])
        return f"expected {expected} {self._place(outlook, previous)}".rstrip()

    def _place(self, outlook: _Outlook, previous: str | None) -> str:
        if previous in self.automaton.tokens:
            keywords = {self._keyword(item) for item in outlook.items if not self._just_begun(item)}
            named = len(keywords) == 1 and None not in keywords
            return f"{self._after(previous)} {self._inside(outlook.items) * named}"
        if outlook.ending or previous is None or self.words.token(END) in outlook.alternatives:
            return ""
        inside = self._inside(outlook.items)
        repeats = any(phrase.endswith(inside[2:]) for phrase in outlook.alternatives)
        return self._after(previous) if repeats else inside

    def _just_begun(self, item: Item) -> bool:
        return all(map(is_midrule, self.automaton.rules[item.rule].right[1 : item.dot]))

    def _after(self, symbol: str | None) -> str:
        if symbol is None or not (
            symbol in self.automaton.tokens or self.words.is_familiar(symbol)
        ):
            return ""
        if symbol in self.automaton.tokens:
            return f"after {self.words.token(symbol)}"
        if symbol in self.automaton.nullable:
            return ""  # It may not be there at all.
        return f"after {with_article(self.words.noun(symbol))}"

    def _inside(self, items: Sequence[Item]) -> str:
        """The widest construct, if the items agree on it and a user would know its name."""
        widest = max((item.dot for item in items), default=0)
        names = {self._construct(item) for item in items if item.dot == widest}
        return f"in {names.pop()}" if len(names) == 1 and None not in names else ""

    def _construct(self, item: Item) -> str | None:
        left = self.automaton.rules[item.rule].left
        noun, keyword = self.words.noun(left), self._keyword(item)
        general = noun.split()[-1] in ("statement", EXPRESSION)
        if keyword and general:
            return f"{keyword} {noun.split()[-1]}"
        if self.words.is_construct(left) and not general:
            return noun
        return keyword and f"this '{keyword}'"

    def _keyword(self, item: Item) -> str | None:
        first = self.words.element_of(self.automaton.rules[item.rule].right[0])
        text = self.words.literal(first) if first in self.automaton.tokens else None
        return text if text and text.isalpha() else None

    def _previous(self, item: Item) -> str | None:
        """The last symbol read that the reader can see; a wrapper counts as its token."""
        for symbol in reversed(self.automaton.rules[item.rule].right[: item.dot]):
            if symbol == ERROR or symbol in self.automaton.start_tokens or is_midrule(symbol):
                continue
            element = self.words.element_of(symbol)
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
        return with_article(self.words.one_of(symbol))

    def _outlook(self, number: StateId) -> _Outlook:
        named: list[str] = []
        operators: list[str] = []
        items, finished, barred = [], set(), False
        kernel = self.automaton.states[number].kernel
        for item in kernel:
            left, right = self.automaton.rules[item.rule]
            rest = right[item.dot :]
            symbols = list(self._next_symbols(number, rest, _EXPANSIONS))
            if self._is_operator(item):
                operators += symbols
                barred |= not symbols and not self._reduces_on(number, rest[0])
            elif symbols and not (right[0] == left and all(map(self._is_padding, rest))):
                named += symbols
                items.append(item)
            if self.automaton.nullable.issuperset(rest):
                finished.add(self.words.noun(left) if self.words.is_familiar(left) else "construct")
        named += self._list_element(kernel[0])
        # "an expression or '('" says one thing twice.
        implied = {t for s in named if s not in self.automaton.tokens for t in self._first(s)}
        kept = sorted((s for s in named if s not in implied), key=self._reading_order)
        extra = list(dict.fromkeys(self._phrase(s) for s in operators if s not in named))
        if len(extra) > 1 or extra == ["','"]:
            extra = ["another kind of operator" if barred else "an operator"]
        phrases = dict.fromkeys([*map(self._phrase, kept), *extra])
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
        return self.words.noun(left) == self.words.noun(right[0]) == EXPRESSION

    def _next_symbols(self, state: StateId, rest: Sequence[str], depth: int) -> Iterator[str]:
        """The symbols to name for what can start `rest`."""
        for symbol in rest:
            optional = symbol in self.automaton.nullable
            if optional and self._is_padding(symbol):
                continue
            usable = (token for token in self._first(symbol) if self._goes_on(state, token))
            few = list(islice(usable, _FEW_TOKENS + 1))
            element = self.words.element_of(symbol)
            if element in self.automaton.tokens or len(few) <= _FEW_TOKENS:
                yield from few
            else:
                yield from self._plainer(state, element, depth) or [element]
            if not optional:
                return

    def _plainer(self, state: StateId, symbol: str, depth: int) -> list[str]:
        """For a name that means little outside the grammar: what it starts with, if short."""
        if not depth or self.words.is_familiar(symbol):
            return []
        rights = (rule.right for rule in self.automaton.rules_of[symbol])
        starts = {right[: self._visible_start(right)] for right in rights if right[:1] != (symbol,)}
        if len(starts) > _MOST_RULES:
            return []
        parts = [s for start in sorted(starts) for s in self._next_symbols(state, start, depth - 1)]
        clear = all(s in self.automaton.tokens or self.words.is_familiar(s) for s in parts)
        return parts if clear and len(set(map(self._phrase, parts))) <= _FEW_TOKENS + 2 else []

    def _visible_start(self, right: Sequence[str]) -> int:
        solid = (at for at, symbol in enumerate(right, 1) if symbol not in self.automaton.nullable)
        return next(solid, len(right))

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


def _either(phrases: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))
