"""The grammar's brackets, read from its rules, and the one that each state opens or closes.

A symbol *opens* if all of its rules leave one bracket open, as `lbrace: '{' | lbrace NL` does, and
*closes* likewise. A token counts only where its partner is there too, so the `<` of a comparison
opens nothing. Going down a stack and counting then finds the brackets that are still open.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from merrbuild.lr.automaton import ERROR, Automaton, Item, RuleId
from merrbuild.messages.nonterminal_names import Nouns

_MIRROR = str.maketrans("([{<", ")]}>")
_CLOSING_WORD = re.compile(r"(?i)[%#@.]?(end_?\w*|fi|done|esac|od|wend|until)")


class Bracket(NamedTuple):
    opener: str
    closer: str


class Effect(NamedTuple):
    """Of the symbol by which a state is entered."""

    opens: Bracket | None = None
    closes: bool = False
    sure: bool = True
    """If not, the state's items disagree."""
    at_start: bool = True
    """The opener is the symbol's first token, so its line was noted at this height."""


class _Left(NamedTuple):
    """What a symbol leaves unmatched."""

    token: str
    opens: bool


class Brackets:
    def __init__(self, nouns: Nouns, given: Sequence[Bracket]) -> None:
        self.nouns, self.words = nouns, nouns.words
        self.automaton: Automaton = nouns.automaton
        self._partners: dict[str, set[str]] = {}
        for opener, closer in (*self._signs(), *self._words(), *given):
            self._partners.setdefault(opener, set()).add(closer)
        closers = {closer for each in self._partners.values() for closer in each}
        self._left: dict[str, _Left] = {closer: _Left(closer, False) for closer in closers}
        self._left |= {opener: _Left(opener, True) for opener in self._partners}
        self._settle_nonterminals()
        self._roles: dict[tuple[RuleId, int], Bracket | None] = {}
        """A bracket where one opens, None where one closes."""
        self._unsure: set[str] = set()
        for number in self.automaton.rules:
            self._assign_roles(number)
        self.all = sorted({role for role in self._roles.values() if role})
        self.openers = {bracket.opener for bracket in self.all}
        used = {closer for opener in self.openers for closer in self._partners[opener]}
        self._unsure |= {
            c for o in self.openers if len(self._partners[o]) > 1 for c in self._partners[o]
        }
        self.sure_closers = used - self._unsure - self._partners.keys()
        """Those that never stand without an opener."""
        self.closers = {c for c in used if c in self.sure_closers or self._text(c) != ">"}
        self.closers |= {t for t in self.automaton.input_tokens if self._text(t) in (")", "]", "}")}
        self.closers |= set(self._closing_words)

    def _text(self, token: str) -> str:
        return self.words[token].literal or ""

    def _signs(self) -> list[Bracket]:
        by_text = {self._text(token): token for token in self.automaton.input_tokens}
        pairs = []
        for text, opener in by_text.items():
            if re.search(r"[(\[{]|^<+$", text):
                # `${` ends with `}`, and `[|` with `|]`.
                mirrors = text[::-1].translate(_MIRROR), text[-1].translate(_MIRROR)
                closer = next((by_text[m] for m in mirrors if m in by_text and m != text), None)
                pairs += [Bracket(opener, closer)] if closer else []
        return pairs

    def _words(self) -> list[Bracket]:
        """A closing word belongs to the first keyword of its rule, or to the nearest `begin`."""
        spelt = {t: self._text(t) or self.words[t].label or "" for t in self.automaton.input_tokens}
        wordy = {t for t, text in spelt.items() if re.fullmatch(r"[%#@.]?[^\W\d]\w+", text)}
        reverses = {spelt[token][::-1] for token in wordy if len(spelt[token]) > 3}
        # `case` is as much the reverse of `esac`.
        reverses -= {spelt.get(r.right[0]) for r in self.automaton.rules.values() if r.right[1:]}
        candidates = {t for t in wordy if _CLOSING_WORD.fullmatch(spelt[t]) or spelt[t] in reverses}
        candidates |= self._nesting_ends(wordy)
        ends = {token: token for token in candidates}
        for left in self.automaton.rules_of:
            bare = [r[0] for r in self.nouns.rights(left) if r and r[0] in candidates]
            if bare and all(bare[0] in r or r[-1:] == (left,) for r in self.nouns.rights(left)):
                ends[left] = bare[0]
        # Lua's `function` has its `end` inside the function's body.
        bodies = {
            left: rights[0][-1]
            for left in self.automaton.rules_of.keys() - ends.keys()
            if (rights := self.nouns.rights(left))
            and all(r[1:] and r[-1] == rights[0][-1] and wordy.isdisjoint(r[:-1]) for r in rights)
            and rights[0][-1] in candidates
        }
        ends |= bodies
        # A helper rule, such as `head: IF test`, stands for its first word.
        heads = {
            left: rights[0][0]
            for left in self.automaton.rules_of.keys() - ends.keys()
            if (rights := self.nouns.rights(left))
            and all(r and r[0] == rights[0][0] and ends.keys().isdisjoint(r) for r in rights)
            and rights[0][0] in wordy
        }
        pairs = set()
        for left in self.automaton.rules_of.keys() - ends.keys():
            for whole in self.nouns.rights(left):
                right = (*(heads.get(first, first) for first in whole[:1]), *whole[1:])
                start = 0
                for at, symbol in enumerate(right):
                    before = [s for s in right[start:at] if s in wordy and s not in candidates]
                    if symbol in bodies and before:
                        pairs.add(Bracket(before[-1], ends[symbol]))
                        start = at + 1
                    elif symbol in ends and before and right[at - 1] not in before[:1]:
                        begins = [s for s in before if spelt[s].lower() == "begin"]
                        pairs.add(Bracket((begins or before)[0], ends[symbol]))
                        start = at + 1
        self._closing_words = {pair.closer for pair in pairs}
        return sorted(pairs)

    def _nesting_ends(self, wordy: set[str]) -> set[str]:
        """Keywords that only ever end a rule which starts with a keyword and holds a list."""
        ending: set[str] = set()
        elsewhere: set[str] = set()
        for left in self.automaton.rules_of:
            rights = self.nouns.rights(left)
            for right in rights:
                holds = len(right) > 2 and right[0] in wordy and self._is_sequence(right[-2])
                if holds and all(r[-1] == right[-1] for r in rights if r[:1] == right[:1]):
                    ending.add(right[-1])
                    right = right[:-1]
                elsewhere.update(right)
        return ending & wordy - elsewhere

    def _is_sequence(self, symbol: str) -> bool:
        element = self.nouns.element_of(symbol)
        noun = self.nouns.noun(element) if element in self.automaton.rules_of else None
        return element != symbol and noun in ("statement", "command", "declaration")

    def _match(self, right: Sequence[str]) -> tuple[list[tuple[int, int]], list[int]]:
        """The positions that pair up, and those left over."""
        pairs: list[tuple[int, int]] = []
        waiting: list[int] = []
        for at, symbol in enumerate(right):
            if not (left := self._left.get(symbol)):
                continue
            openers = [
                each
                for each in waiting
                if (before := self._left[right[each]]).opens
                and left.token in self._partners[before.token]
            ]
            if openers:
                pairs.append((openers[-1], at))
                waiting = waiting[: waiting.index(openers[-1])]
            else:
                waiting.append(at)
        return pairs, waiting

    def _settle_nonterminals(self) -> None:
        waiting = {left: self.nouns.rights(left) for left in self.automaton.rules_of}
        changed = True
        while changed:
            changed = False
            for left, rights in list(waiting.items()):
                plain = next((right for right in rights if left not in right), ())
                if self._left.keys().isdisjoint(plain) or len(over := self._match(plain)[1]) != 1:
                    continue
                guess = self._left[left] = self._left[plain[over[0]]]
                if all([self._left[r[at]] for at in self._match(r)[1]] == [guess] for r in rights):
                    del waiting[left]
                    changed = True
                else:
                    del self._left[left]

    def _assign_roles(self, number: RuleId) -> None:
        left, right = self.automaton.rules[number]
        if ERROR in right or self._left.keys().isdisjoint(right):
            return
        pairs, over = self._match(right)
        for start, end in pairs:
            opener, closer = self._left[right[start]].token, self._left[right[end]].token
            self._roles[number, start], self._roles[number, end] = Bracket(opener, closer), None
        for at in over:
            token, opens = self._left[right[at]]
            if left in self._left:
                self._roles[number, at] = (
                    Bracket(token, min(self._partners[token])) if opens else None
                )
            else:
                # Its partner may be in another rule, where the count would miss it.
                self._unsure |= self._partners[token] if opens and self._is_sign(token) else {token}

    def _is_sign(self, token: str) -> bool:
        return self._text(token)[-1:] in ("(", "[", "{")

    def effect_of(self, kernel: Sequence[Item]) -> Effect:
        rules = self.automaton.rules
        symbol = rules[kernel[0].rule].right[kernel[0].dot - 1] if kernel[0].dot else ""
        if symbol not in self._left:
            return Effect()
        spots = [(rule, dot - 1) for rule, dot in kernel if ERROR not in rules[rule].right]
        if not spots:
            return Effect(closes=True, sure=False)  # Only recovery leads here.
        roles = [self._roles[spot] for spot in spots if spot in self._roles]
        if not roles:
            return Effect()
        sure = len(roles) == len(spots) and len(set(roles)) == 1
        return Effect(roles[0], roles[0] is None, sure, self._starts_with_its_bracket(symbol))

    def _starts_with_its_bracket(self, symbol: str) -> bool:
        firsts = (rule.right[:1] for rule in self.automaton.rules_of.get(symbol, ()))
        return all(first in ((symbol,), (self._left[symbol].token,)) for first in firsts)
