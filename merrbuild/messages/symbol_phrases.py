"""All that a message can say of a grammar, worked out once at build time.

At the error each token that could come next gets a *label*. It is the label of a *group*, such as
"an expression", if the state that would shift the token offers that group; else the token's own.
"""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

from merrbuild.lr.automaton import ACCEPT, END, Automaton, StateId, is_midrule
from merrbuild.lr.error_places import Places
from merrbuild.messages.brackets import Bracket, Brackets, Effect
from merrbuild.messages.nonterminal_names import NAME, Nouns
from merrbuild.messages.token_record import NEWLINE, SOMETHING_ELSE
from merrbuild.messages.vocabulary import Vocabulary
from merrbuild.system.files import to_bytes
from merrbuild.system.runtime import limit

OPERATOR, ANOTHER_KEYWORD, THIS_TOKEN = "an operator", "another keyword", "this token"
_SEPARATORS = (";", NEWLINE, ",", ":", ".")
_FEW_NEEDED = 2
FEW_OPERATORS = limit("FEW_OPERATORS")
# The order in which labels are listed.
CONSTRUCTS, KINDS, ENDINGS, SIGNS, KEYWORDS, REST = range(6)


class Group(NamedTuple):
    label: str
    tokens: frozenset[str]
    least: int = 2
    """With fewer of its tokens expected, they are named one by one."""
    plain: bool = False
    """It stands for one token, as "a name" does, and not for a construct."""


class Phrasebook:
    def __init__(self, words: Vocabulary, pairs: Sequence[Bracket] = ()) -> None:
        self.words, self._pairs = words, pairs
        self.automaton: Automaton = words.automaton
        self.nouns = Nouns(words)
        self.places = Places(self.automaton)
        self.offers = cache(self._offers)
        self.minor_in = cache(self._minor_in)
        self.needed_in = cache(self._needed_in)
        self.effect = cache(self._effect)
        self.first = cache(lambda symbol: frozenset(self.automaton.first_tokens(symbol)))
        self.groups_for = cache(self._find_groups)

    @cached_property
    def brackets(self) -> Brackets:
        return Brackets(self.nouns, self._pairs)

    def _effect(self, state: StateId) -> Effect:
        return self.brackets.effect_of(self.automaton.kernel_of(state))

    @cached_property
    def classes(self) -> dict[str, frozenset[str]]:
        """The built-in ones."""
        words, tokens = self.words, self.automaton.input_tokens
        lasts = {rule.right[-1] for rule in self.automaton.rules.values() if rule.right[1:]}
        separators = {
            token
            for token in tokens
            if words[token].literal in _SEPARATORS
            and (words[token].literal != "." or token in lasts)
        }
        closers, openers = self.brackets.closers, self.brackets.openers
        calls = {token for token in openers if words[token].literal != "<"}
        found = {
            "keyword": (token for token in tokens if words[token].is_keyword),
            "name": (token for token in tokens if words[token].is_name),
            "stray": (token for token in tokens if words[token].seen.stray),
            "newline": (token for token in tokens if words[token].literal == NEWLINE),
            "separator": separators,
            "opener": openers,
            "closer": closers,
            "operator": self.nouns.continuations - separators - closers - calls,
        }
        return {name: frozenset(members) for name, members in found.items()}

    @cached_property
    def keywords(self) -> tuple[tuple[str, bytes], ...]:
        """Those that can be misspelt, with their text."""
        spelt = (
            (t, to_bytes(self.words[t].literal or "")) for t in sorted(self.classes["keyword"])
        )
        return tuple(each for each in spelt if len(each[1]) > 1)

    @cached_property
    def ends(self) -> frozenset[str]:
        """Of the input."""
        return frozenset(token for token in self.automaton.input_tokens if self.words[token].is_end)

    @cached_property
    def endings(self) -> frozenset[str]:
        """What people leave out at the end of something."""
        return self.classes["separator"] | self.classes["closer"]

    @cached_property
    def heralded(self) -> frozenset[str]:
        """Tokens before which the lexer makes up a separator, as some do before `}`."""
        signs = {sign for token in self.endings for sign in self.words[token].seen.made_up_at}
        return frozenset(t for t in self.automaton.input_tokens if self.words[t].literal in signs)

    def _minor_in(self, state: StateId) -> frozenset[str]:
        """What would only carry on a finished operand, as a call's bracket or a field does.

        In a short list, "an operator" will do for these.
        """
        expressions, kernel = self.nouns.operands, self.automaton.kernel_of(state)
        items = [(self.automaton.rules[rule], dot) for rule, dot in kernel]
        if expressions.isdisjoint(rule.left for rule, _ in items):
            return frozenset()
        finished = any(dot == len(rule.right) and rule.left in expressions for rule, dot in items)
        optional, needed = set[str](), set[str]()
        for (left, right), dot in items:
            if dot < len(right):
                carries_on = (
                    dot == 1 and left in expressions and (finished or right[0] in expressions)
                )
                (optional if carries_on else needed).update(self.first(right[dot]))
        calls = self.nouns.continuations & (optional | needed) if finished or optional else set()
        return frozenset({*calls, *(optional - needed)}) - self.classes["operator"] - self.endings

    def _needed_in(self, state: StateId) -> frozenset[str]:
        """What moves an open construct on, as `then` does, and does not just make a list longer."""
        needed = set[str]()
        for rule, dot in self.automaton.kernel_of(state):
            left, right = self.automaton.rules[rule]
            if 0 < dot < len(right) and left not in (right[0], ACCEPT):
                first = self.first(right[dot])
                if len(first) <= _FEW_NEEDED and right[dot] not in self.automaton.nullable:
                    needed |= first
        return frozenset(needed)

    @cached_property
    def _sign_classes(self) -> frozenset[str]:
        """Tokens that each stand for several signs."""
        tokens = self.automaton.input_tokens
        return frozenset(t for t in tokens if self.words[t].called.startswith(f"{OPERATOR} such"))

    def _offers(self, state: StateId) -> tuple[Group, ...]:
        groups: dict[Group, None] = {}
        direct, operators = set(), False
        for item in sorted(self.automaton.kernel_of(state)):
            left, right = self.automaton.rules[item.rule]
            if item.dot == len(right):
                continue
            if item.dot == 1 and self.nouns.continues(left, right):
                operators = True
                if self.first(right[1]) <= self.nouns.continuations:
                    continue
            if right[item.dot] in self.automaton.tokens:
                direct.add(right[item.dot])
            else:
                groups |= dict.fromkeys(self.groups_for(right[item.dot]))
        # The widest goes first, so that a statement's first word is not called an expression.
        ordered = sorted(groups, key=lambda group: -len(group.tokens))
        if operators:
            ordered.insert(0, Group(OPERATOR, self.classes["operator"], FEW_OPERATORS))
        if len(self._sign_classes) > 1:
            ordered.append(Group(OPERATOR, self._sign_classes))
        if own := direct & self.endings:
            ordered = [group._replace(tokens=group.tokens - own) for group in ordered]
        return tuple(ordered)

    def _find_groups(self, nonterminal: str) -> tuple[Group, ...]:
        """Itself if it has a name, or else the named constructs with which it starts."""
        groups, seen = [], [nonterminal]
        for symbol in seen:
            if label := self.nouns.phrase(symbol):
                plain = self.nouns.noun(symbol) in (NAME, "identifier") or self.nouns.is_any_name(
                    symbol
                )
                least = 1 if symbol in self.words.names else 2
                groups.append(Group(label, self.first(symbol), least, plain))
                continue
            starts = (rule.right[0] for rule in self.automaton.rules_of[symbol] if rule.right)
            seen += [
                s for s in dict.fromkeys(starts) if s not in seen and s in self.automaton.rules_of
            ]
        return tuple(groups)

    def order(self, label: str) -> tuple[int, int, str]:
        return *self._orders.get(label, (CONSTRUCTS, 0)), label

    @cached_property
    def _orders(self) -> dict[str, tuple[int, int]]:
        def order(token: str) -> tuple[int, int]:
            text = self.words[token].literal
            if token in self.endings:
                # Closers come after what ends a statement, and before commas.
                return ENDINGS, 2 * _SEPARATORS.index(text) if text in _SEPARATORS else 3
            if token in self.classes["keyword"]:
                return KEYWORDS, 0
            return (KINDS, 0) if text is None else (SIGNS, 0)

        places = self._places_by_use()
        orders: dict[str, tuple[int, int]] = {}
        for symbol in sorted(places, key=places.__getitem__, reverse=True):
            if symbol in self.automaton.rules_of and (phrase := self.nouns.phrase(symbol)):
                orders[phrase] = CONSTRUCTS, places[symbol]
        for token in sorted(self.automaton.input_tokens, key=places.__getitem__, reverse=True):
            kind, place = order(token)
            orders[self.words[token].called] = kind, place * len(places) + places[token]
        last = [OPERATOR, self.words[END].called, SOMETHING_ELSE]
        return orders | {label: (REST, place) for place, label in enumerate(last)}

    def _places_by_use(self) -> dict[str, int]:
        """The commonest in the corpus first, and then as the grammar's rules bring them in."""
        rules = (rule for _, rule in sorted(self.automaton.rules.items()))
        used = (symbol for rule in rules for symbol in rule.right if not is_midrule(symbol))
        symbols = dict.fromkeys([*self.words.usual, *used, *self.automaton.input_tokens])
        return {symbol: place for place, symbol in enumerate(symbols)}
