"""Short inputs from the grammar's rules alone. Conflicts may bar one, so each needs simulating."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush

from merrbuild.lr.automaton import ACCEPT, ERROR, Automaton, Rule

Symbols = tuple[str, ...]
_UNSPELT_COST = 20
_LONGEST = 200


class Derivations:
    def __init__(self, automaton: Automaton, spelt: Collection[str]) -> None:
        """The `spelt` tokens are preferred."""
        self._automaton, self._spelt = automaton, spelt

    @cached_property
    def _uses(self) -> dict[str, list[tuple[Rule, int]]]:
        uses: dict[str, list[tuple[Rule, int]]] = {}
        for rule in self._automaton.rules.values():
            for at, symbol in enumerate(rule.right):
                uses.setdefault(symbol, []).append((rule, at))
        return uses

    @cached_property
    def _shortest(self) -> dict[str, Symbols]:
        """Cheapest first, as in Knuth's "A generalization of Dijkstra's algorithm" (1977)."""
        found: dict[str, Symbols] = {}
        queue: list[tuple[int, str, Symbols]] = [
            (self._cost([token]), token, (token,)) for token in self._automaton.tokens
        ]
        queue += [(0, rule.left, ()) for rule in self._automaton.rules.values() if not rule.right]
        heapify(queue)
        while queue:
            _, symbol, tokens = heappop(queue)
            if symbol in found or symbol == ERROR or len(tokens) > _LONGEST:
                continue
            found[symbol] = tokens
            for (left, right), _ in self._uses.get(symbol, ()):
                if left not in found and all(part in found for part in right):
                    joined = tuple(token for part in right for token in found[part])
                    heappush(queue, (self._cost(joined), left, joined))
        return found

    def _cost(self, tokens: Sequence[str]) -> int:
        return sum(1 if token in self._spelt else _UNSPELT_COST for token in tokens)

    def tokens_for(self, symbols: Sequence[str]) -> Symbols | None:
        if any(symbol not in self._shortest for symbol in symbols):
            return None
        return tuple(token for symbol in symbols for token in self._shortest[symbol])

    def endings(self, symbols: Symbols) -> Iterator[Symbols]:
        """The symbols, with their end derived by each rule that can be there. Nearest first."""
        seen: set[str] = set()
        waiting = deque([(symbols, 0)])
        while waiting:
            form, fixed = waiting.popleft()
            yield form
            for at in reversed(range(fixed, len(form))):
                if form[at] not in seen:
                    seen.add(form[at])
                    rules = self._automaton.rules_of.get(form[at], ())
                    waiting += (((*form[:at], *rule.right), at) for rule in rules)
                if form[at] not in self._automaton.nullable:
                    break

    @cached_property
    def _leads(self) -> dict[str, Symbols]:
        """For each nonterminal, symbols after which it can start."""
        leads: dict[str, Symbols] = {ACCEPT: ()}
        waiting = [ACCEPT]
        for left in waiting:
            for _, right in self._automaton.rules_of[left]:
                for at, symbol in enumerate(right[: (*right, ERROR).index(ERROR)]):
                    if symbol in self._automaton.rules_of and symbol not in leads:
                        leads[symbol] = (*leads[left], *right[:at])
                        waiting.append(symbol)
        return leads

    def contexts(self, nonterminal: str) -> Iterator[Symbols]:
        """Symbols after which it can start, by way of each rule that can hold it. Nearest first."""
        seen = {nonterminal}
        waiting: deque[tuple[str, Symbols]] = deque([(nonterminal, ())])
        while waiting:
            symbol, inner = waiting.popleft()
            for (left, right), at in self._uses.get(symbol, ()):
                if left in self._leads:
                    yield (*self._leads[left], *right[:at], *inner)
                if left not in seen:
                    seen.add(left)
                    waiting.append((left, (*right[:at], *inner)))
