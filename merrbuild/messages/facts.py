"""The facts at a syntax error. c_templates/runtime works them out alike in the program."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from merrbuild.automaton.model import END, Stack, StateId
from merrbuild.automaton.simulation import Failure, reduced
from merrbuild.automaton.stacks import Node
from merrbuild.messages.brackets import Bracket
from merrbuild.messages.lists import Choices
from merrbuild.messages.phrasebook import Phrasebook
from merrbuild.system.files import to_bytes
from merrbuild.system.runtime import limit

HISTORY = limit("HISTORY")
"""So many tokens before the offending one are looked at."""
TEXT_BYTES = limit("TEXT_BYTES")
SLOTS = limit("SLOTS")
"""An opener's line is forgotten once another has been a multiple of this higher on the stack."""
_MOST_MOVES = 1_000_000


class Seen(NamedTuple):
    token: str
    text: str = ""
    """As it was typed, if the program can tell."""
    line: int = 0
    span: int = 0
    """The newlines in it."""

    @property
    def last_line(self) -> int:
        return self.line and self.line + self.span


class Scene(NamedTuple):
    failure: Failure
    seen: Sequence[Seen]
    """The last is the offending token."""
    start: Stack | None = None
    """The stack before the first of them. None if the parser's history is unknown."""
    whole: bool = False
    """No token came before the first."""
    slots: Mapping[int, tuple[int, int]] = {}
    """For the tokens in `start`, height and line, by height modulo SLOTS."""


class Open(NamedTuple):
    bracket: Bracket
    line: int
    height: int


class Misspelling(NamedTuple):
    back: int
    """How far before the offending token the word stands."""
    keyword: str


def feed(book: Phrasebook, node: Node, token: str) -> tuple[Node, StateId] | None:
    """The stack after the token and the state that shifted it. Of several readings, the first."""
    if (node, token) in book.moves:
        return book.moves[node, token]
    automaton, stacks, result = book.automaton, book.automaton.stacks, None
    start, known = node, automaton.token_for(token)
    for _ in range(min(_MOST_MOVES, 100 * (stacks.height[node] + automaton.state_count))):
        state = automaton.states[stacks.top[node]]
        if automaton.backtracks and known in state.alternatives:
            break
        if known in state.shifts:
            result = stacks.pushed(node, state.shifts[known]), stacks.top[node]
            break
        rule = state.reductions.get(known, None if known in state.forbidden else state.default)
        if rule is None:
            break
        node = reduced(automaton, node, rule)
    book.moves[start, token] = result
    return result


class Facts:
    def __init__(self, book: Phrasebook, scene: Scene) -> None:
        self.book, self.failure, self.stacks = book, scene.failure, book.automaton.stacks
        self.found = scene.seen[-1] if scene.failure.token else None
        self.recovered = False
        """From an earlier error, which may have thrown an opener away."""
        self.error_line = 0
        """Of that error, or -1 if it is unknown."""
        self._slots = dict(scene.slots)
        self._nodes = self._replayed(scene)
        self.exact = bool(self._nodes)
        self._nodes = self._nodes or [self.stacks.node_of(scene.failure.stack)]
        self._seen = list(scene.seen[-len(self._nodes) :])
        self.known = len(self._nodes) - 1
        """How many tokens before the offending one are known."""
        # Such a token's line is its last, and it may have started on any since the token before.
        unsure = self.known and book.words[self._seen[-1].token].seen.spans is False
        if unsure and self._seen[-1].line != self._seen[-2].line:
            self.found = self._seen[-1] = self._seen[-1]._replace(line=0)
        self.whole = self.exact and scene.whole and self.known == len(scene.seen) - 1

    def _replayed(self, scene: Scene) -> list[Node]:
        """The stack before each recent token."""
        if scene.start is None or not self.found or any(s.token == END for s in scene.seen[:-1]):
            return []
        nodes = [self.stacks.node_of(scene.start)]
        for seen in scene.seen[:-1]:
            if not (fed := feed(self.book, nodes[-1], seen.token)):
                return []
            nodes.append(fed[0])
            if seen.line and seen.token in self.book.brackets.openers:
                height = self.stacks.height[fed[0]]
                self._slots[height % SLOTS] = height, seen.line
        return nodes[-HISTORY - 1 :]

    def back(self, count: int) -> Seen | None:
        """The offending token, or one so many before it."""
        return self._seen[-1 - count] if count <= self.known and self.found else None

    def stack_before(self, back: int) -> Node:
        return self._nodes[-1 - back]

    @cached_property
    def expected(self) -> dict[str, tuple[Node, StateId]]:
        tokens = self.book.automaton.input_tokens
        return {t: fed for t in tokens if (fed := feed(self.book, self._nodes[-1], t))}

    @cached_property
    def mending(self) -> set[str]:
        """The tokens after which the offending one could come."""
        words = self.book.words
        return {
            token
            for token, (node, _) in self.expected.items()
            if self.found
            and not words[token].is_end
            and not words[token].is_hidden
            and feed(self.book, node, self.found.token)
        }

    @cached_property
    def choices(self) -> Choices:
        shifters = {token: state for token, (_, state) in self.expected.items()}
        heights = {t: self.stacks.height[node] for t, (node, _) in self.expected.items()}
        return Choices(
            self.book, shifters, self.mending, heights=heights, unreachable=self._unreachable
        )

    @cached_property
    def _unreachable(self) -> set[str]:
        """Those that fit, but that it would not help to type here.

        The lexer would take them for a name, or they would come without the separator that it has
        made up for the offending token.
        """
        book, previous = self.book, self.back(1)
        if not (self.found and previous):
            return set()
        offered = (token for token in self.expected if not book.words[token].is_hidden)
        if previous.token in book.classes["name"]:
            return {token for token in offered if book.words[token].seen.unheard}
        seen = book.words[previous.token].seen
        made_up = previous.token in book.endings and (seen.varied or seen.made_up_at)
        if made_up and self.found.token in book.heralded:
            return {token for token in offered if not feed(book, self._nodes[-2], token)}
        return set()

    @cached_property
    def _open_brackets(self) -> tuple[list[Open], bool]:
        """Innermost first, and whether these are all."""
        found: list[Open] = []
        closed, node = 0, self._nodes[-1]
        while node:
            effect, height = self.book.effect(self.stacks.top[node]), self.stacks.height[node]
            if effect.opens and closed:
                closed -= 1
            elif not effect.sure:
                return found, False
            elif effect.opens:
                at, line = self._slots.get(height % SLOTS, (-1, 0))
                noted = self.exact and effect.at_start and at == height
                # A line further on than the error's is another file's.
                noted &= not (self.found and 0 < self.found.line < line)
                found.append(Open(effect.opens, line if noted else 0, height))
            closed += effect.closes
            node = self.stacks.below[node]
        return found, True

    @property
    def opener(self) -> Open | None:
        return next(iter(self._open_brackets[0]), None)

    @property
    def may_be_closed(self) -> bool:
        """Recovery from an earlier error may have thrown the opener's closer away."""
        line = self.opener.line if self.opener else 0
        return self.error_line < 0 or line <= self.error_line != 0

    @property
    def is_being_closed(self) -> bool:
        """The offending token is the opener's closing sign, so "still open" would puzzle."""
        token = self.found.token if self.found else ""
        closes = bool(self.opener and self.opener.bracket.closer == token)
        return closes and not self.book.words[token].is_keyword

    def inside(self, tokens: frozenset[str]) -> bool | None:
        if self.opener:
            return self.opener.bracket.opener in tokens
        return False if self._open_brackets[1] else None

    @property
    def unmatched(self) -> bool | None:
        if not self.found:
            return None
        brackets, whole = self._open_brackets
        token = self.found.token
        if token not in self.book.brackets.sure_closers:
            return False
        if any(each.bracket.closer == token for each in brackets):
            return False
        return (whole and not self.recovered) or None

    @cached_property
    def closed(self) -> Stack | None:
        """Its top is the error's place."""
        return self.book.places.closed(self.stacks.states_of(self._nodes[-1]))

    def _passes(self, back: int, first: str, skipping: int) -> bool:
        """Does the parser get past the error with `first` there, in place of so many tokens?"""
        node, rest = self._nodes[-1 - back], self._seen[len(self._seen) - 1 - back + skipping :]
        for token in (first, *(seen.token for seen in rest)):
            if not (fed := feed(self.book, node, token)):
                return False
            node = fed[0]
        return True

    @cached_property
    def overdue(self) -> bool:
        """Would the closer, at the start of a recent line, get the parser past the error?"""
        opener = self.opener
        return bool(opener and opener.line) and any(
            opener
            and opener.line <= self._seen[-2 - back].last_line < self._seen[-1 - back].line
            and self._passes(back, opener.bracket.closer, 0)
            for back in range(1, self.known)
        )

    @cached_property
    def cut_off(self) -> bool:
        """Would the offending token fit, were it not for the newlines before it?"""
        back = 0
        while (seen := self.back(back + 1)) and seen.token in self.book.classes["newline"]:
            back += 1
        return bool(back and self.found and self._passes(back, self.found.token, back + 1))

    @cached_property
    def misspelt(self) -> Misspelling | None:
        """The fewest slips win, then the latest word."""
        best, fewest = None, 3
        texts = [to_bytes(seen.text) for seen in self._seen]
        for back in range(self.known + 1 if self.found else 0):
            typed = texts[-1 - back]
            # A word that is there twice is likely meant.
            if (
                self._seen[-1 - back].token not in self.book.classes["name"]
                or texts.count(typed) > 1
            ):
                continue
            lacks_end = self.choices.lacks_an_end
            for keyword, spelt, slips in _near(typed, self.book.keywords):
                # Nobody types an underscore by two slips: size_t is no sizeof.
                roomy = min(len(typed), len(spelt)) > 5 and b"_" not in typed
                # A short name is one slip from many keywords, and a missing `;` is likelier.
                short = len(typed) <= 2 + (back == 0) and sum(typed.lower()) != sum(spelt.lower())
                if slips > 1 + roomy or (short and lacks_end):
                    near = back == 1 or not (back or lacks_end)
                    slips = 2 if near and _is_short_for(typed, spelt) else 3
                if slips < fewest and self._passes(back, keyword, 1):
                    best, fewest = Misspelling(back, keyword), slips
        return best


@lru_cache(maxsize=4096)
def _near(typed: bytes, keywords: tuple[tuple[str, bytes], ...]) -> list[tuple[str, bytes, int]]:
    counted = ((token, spelt, slips_between(typed, spelt)) for token, spelt in keywords if typed)
    return [each for each in counted if each[2] < 3 or _is_short_for(typed, each[1])]


def _is_short_for(typed: bytes, keyword: bytes) -> bool:
    return 3 <= len(typed) < len(keyword) and keyword.startswith(typed)


def slips_between(typed: bytes, keyword: bytes) -> int:
    """Letters added, dropped, changed or swapped, whatever their case. 3 stands for more too."""
    if typed == keyword or abs(len(typed) - len(keyword)) > 2 or len(typed) >= TEXT_BYTES:
        return 3
    return _distance(typed.lower(), keyword.lower(), 2)


def _distance(a: bytes, b: bytes, spare: int) -> int:
    while a and a[:1] == b[:1]:
        a, b = a[1:], b[1:]
    if not a and not b:
        return 0
    if not spare:
        return 3
    ways = [(1, 0)] * bool(a) + [(0, 1)] * bool(b) + [(1, 1)] * bool(a and b)
    ways += [(2, 2)] * (len(a) > 1 and a[:2] == b[1::-1])
    return min(3, 1 + min(_distance(a[i:], b[j:], spare - 1) for i, j in ways))
