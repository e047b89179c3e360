"""A short, true sentence for a state, from its items.

A draft answers for every stack that ends in its state, so it names only what that state can
itself go on with. What may follow a finished construct depends on the stack, and is never named.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from merrbuild.automaton.model import ACCEPT, END, ERROR, Automaton, Item, StateId, is_midrule
from merrbuild.automaton.vocabulary import EXPRESSION, Vocabulary, with_article

MOST_ALTERNATIVES = 5
_FEW_TOKENS = 2
_EXPANSIONS = 2
_MOST_RULES = 12
_OPERATOR = "an operator"
_SEPARATORS = (",", ";", "\n", ")", "]", "}")


class _Outlook(NamedTuple):
    alternatives: list[str]
    items: list[Item]
    """Those behind the alternatives, less the operators'."""
    finished: list[Item]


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
        return _either([*outlook.alternatives, *self._endings(outlook)]) or "something else"

    def draft(self, number: StateId) -> str:
        state, outlook = self.automaton.states[number], self._outlook(number)
        previous = self._previous(state.kernel[0])
        if state.forbidden and state.default is not None and not self.automaton.checks_lookahead:
            return "these operators cannot be chained"
        if not outlook.alternatives or len(outlook.alternatives) > MOST_ALTERNATIVES:
            if previous is None:
                return "unexpected token at the start of the input"
            return f"unexpected token after {self._phrase(previous)}"
        expected = _either([*outlook.alternatives, *self._endings(outlook)])
        return f"expected {expected} {self._place(outlook, previous)}".rstrip()

    def _endings(self, outlook: _Outlook) -> list[str]:
        nouns = {self.words.noun(self.automaton.rules[item.rule].left) for item in outlook.finished}
        if not nouns:
            return []
        return [f"the end of the {min(nouns, key=lambda noun: (len(noun), noun))}"]

    def _place(self, outlook: _Outlook, previous: str | None) -> str:
        if previous is None:
            return ""
        after = f"after {self._phrase(previous)}"
        if previous in self.automaton.tokens:
            keywords = {self._keyword(item) for item in outlook.items if item.dot > 1}
            if len(keywords) != 1 or None in keywords:
                return after
            return f"{after} {self._inside(outlook.items)}".rstrip()
        if outlook.finished or any(
            self.automaton.rules[i.rule].left == ACCEPT for i in outlook.items
        ):
            return ""
        return self._inside(outlook.items) or after

    def _inside(self, items: Sequence[Item]) -> str:
        """The widest construct, if the items agree on it."""
        widest = max((item.dot for item in items), default=0)
        names = set()
        for item in (item for item in items if item.dot == widest):
            noun = self.words.noun(self.automaton.rules[item.rule].left)
            keyword = self._keyword(item)
            if keyword and keyword.lower() not in noun.split():
                noun = f"{keyword} {noun.split()[-1]}"
            names.add(noun)
        return f"in {names.pop()}" if len(names) == 1 and EXPRESSION not in names else ""

    def _keyword(self, item: Item) -> str | None:
        first = self._sole_token(self.automaton.rules[item.rule].right[0])
        text = first and self.words.literal(first)
        return text if text and text.isalpha() else None

    def _sole_token(self, symbol: str) -> str | None:
        """The token that a symbol is, or merely wraps."""
        symbol = self.words.element_of(symbol)
        return symbol if symbol in self.automaton.tokens else None

    def _previous(self, item: Item) -> str | None:
        """The last symbol read that the reader can see."""
        for symbol in reversed(self.automaton.rules[item.rule].right[: item.dot]):
            if symbol == ERROR or symbol in self.automaton.start_tokens or is_midrule(symbol):
                continue
            if symbol in self.automaton.nullable or self._is_list(symbol):
                return symbol if self._first(symbol) else None
            return self._sole_token(symbol) or symbol
        return None

    def _is_list(self, symbol: str) -> bool:
        rules = self.automaton.rules_of.get(symbol, [])
        return any(symbol in rule.right and rule.right[-1] != symbol for rule in rules)

    def _phrase(self, symbol: str) -> str:
        if symbol in self.automaton.tokens:
            return self.words.token(symbol)
        return with_article(self.words.noun(symbol))

    def _outlook(self, number: StateId) -> _Outlook:
        named: list[str] = []
        operators: list[str] = []
        items, finished = [], []
        for item in self.automaton.states[number].kernel:
            rest = self.automaton.rest_of(item)
            symbols = list(self._next_symbols(number, rest, _EXPANSIONS))
            if self._is_operator(item):
                operators += symbols
            elif symbols:
                named += symbols
                items.append(item)
            if self.automaton.nullable.issuperset(rest):
                finished.append(item)
        # "an expression or '('" says one thing twice.
        implied = {t for s in named if s not in self.automaton.tokens for t in self._first(s)}
        kept = sorted((s for s in named if s not in implied), key=self._reading_order)
        extra = list(dict.fromkeys(self._phrase(s) for s in operators if s not in named))
        phrases = [*map(self._phrase, kept), *([_OPERATOR] if len(extra) > 1 else extra)]
        return _Outlook(list(dict.fromkeys(phrases)), items, finished)

    def _reading_order(self, symbol: str) -> int:
        """Constructs, then what continues, then what closes."""
        if symbol not in self.automaton.tokens:
            return 0
        return 3 if symbol == END else 1 + (self.words.literal(symbol) in _SEPARATORS[1:])

    def _is_operator(self, item: Item) -> bool:
        left, right = self.automaton.rules[item.rule]
        if item.dot != 1 or len(right) < 2 or right[0] in self.automaton.tokens:
            return False
        if right[1] in self.automaton.tokens and self.words.literal(right[1]) in _SEPARATORS:
            return False
        return self.words.noun(left) == self.words.noun(right[0]) == EXPRESSION

    def _next_symbols(self, state: StateId, rest: Sequence[str], depth: int) -> Iterator[str]:
        """The symbols to name for what can start `rest`."""
        for symbol in rest:
            usable = (token for token in self._first(symbol) if self._goes_on(state, token))
            few = list(islice(usable, _FEW_TOKENS + 1))
            element = self.words.element_of(symbol)
            if element in self.automaton.tokens or len(few) <= _FEW_TOKENS:
                yield from few
            else:
                yield from self._plainer(state, element, depth) or [element]
            if symbol not in self.automaton.nullable:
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
        return parts if clear and len(set(map(self._phrase, parts))) <= _FEW_TOKENS + 1 else []

    def _visible_start(self, right: Sequence[str]) -> int:
        solid = (at for at, symbol in enumerate(right, 1) if symbol not in self.automaton.nullable)
        return next(solid, len(right))

    def _goes_on(self, number: StateId, token: str) -> bool:
        """Is the token shifted before this state is popped? A conflict may have decided not."""
        stack = [number]
        for _ in range(len(self.automaton.rules)):
            state = self.automaton.states[stack[-1]]
            if token in state.shifts:
                return True
            choices = state.reductions_on(token)
            if not choices or len((rule := self.automaton.rules[choices[0]]).right) >= len(stack):
                return False
            del stack[len(stack) - len(rule.right) :]
            stack.append(self.automaton.states[stack[-1]].gotos[rule.left])
        return False


def _either(phrases: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))
