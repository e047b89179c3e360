"""Every state in which a first error can be detected, each with a cheapest input.

The automaton is taken as it runs: with default reductions, precedence, %nonassoc and resolved
conflicts, a path in its graph need not be one that any input takes. The problem is that of
Pottier, "Reachability and Error Diagnosis in LR(1) Parsers" (2016). As in Bour and Pottier,
"Faster Reachability Analysis for LR(1) Parsers" (2021), tokens are handled a set at a time.

A *node* is a state on top of the stack, with the set of tokens that may still come next: all of
them after a shift, fewer after a reduction that only some allow. Whatever lies below, a node can
be left in the same ways, so these are found once: an *exit* says that some input makes the parser
reduce to a nonterminal, popping so many states, for a set of lookaheads. An exit that pops
nothing is a goto. Exits are settled cheapest first, as in Dijkstra's algorithm, and a second
pass finds the cheapest chain of shifts and gotos to each node.

For a GLR or backtracking parser every action counts, and a state is kept only if simulating its
input confirms that the error is reported there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, Union

from merrbuild.lr.automaton import END, ERROR, START, Automaton, RuleId, State, StateId
from merrbuild.lr.simulation import Failure, simulate

Tokens = int
"""A set of tokens, as bits."""
Word = Union[str, tuple["Word", "Word"], None]  # noqa: UP007
"""A sequence of tokens, as a tree that shares its parts."""


class Witness(NamedTuple):
    prefix: tuple[str, ...]
    fails_on: Callable[[str], bool]
    """Does this token, after the prefix, fail in the witness's state?"""


def error_states(
    automaton: Automaton, costs: Mapping[str, int] | None = None
) -> dict[StateId, Witness]:
    """A token costs 1 unless `costs` says more; among equals, those that it lists first win."""
    search = _Search(automaton, costs or {})
    found: dict[StateId, Witness] = {}
    for node, word in search.cheapest_paths():
        if node.state not in found and (refused := search.refused_at(node)):
            prefix = _flatten(word)
            if automaton.forks or automaton.checks_lookahead:
                fails_on = partial(_fails_in, automaton, node.state, prefix)
                if not any(map(fails_on, automaton.input_tokens)):
                    continue
            else:
                fails_on = partial(search.holds, refused)
            found[node.state] = Witness(prefix, fails_on)
    return found


def _fails_in(automaton: Automaton, state: StateId, prefix: tuple[str, ...], token: str) -> bool:
    ending, shifted, _ = simulate(automaton, (*prefix, token))
    return isinstance(ending, Failure) and ending.stack[-1] == state and shifted >= len(prefix)


def _flatten(word: Word) -> tuple[str, ...]:
    tokens, waiting = [], [word]
    while waiting:
        part = waiting.pop()
        if isinstance(part, str):
            tokens.append(part)
        elif part:
            waiting += reversed(part)
    return tuple(tokens)


class _Actions(NamedTuple):
    shifts: list[tuple[Tokens, StateId]]
    reductions: list[tuple[Tokens, RuleId]]
    errors: Tokens


@dataclass(eq=False, slots=True)
class _Node:
    state: StateId
    allowed: Tokens
    settled: dict[tuple[str, int], Tokens] = field(default_factory=dict)
    exits: list[tuple[tuple[str, int], Tokens, int, Word]] = field(default_factory=list)
    """Each as the node below sees it: with one state fewer to pop."""
    below: list[tuple[_Node, int, Word]] = field(default_factory=list)
    above: list[tuple[_Node, int, Word]] = field(default_factory=list)


class _Search:
    def __init__(self, automaton: Automaton, costs: Mapping[str, int]) -> None:
        self.automaton = automaton
        names = dict.fromkeys([*costs, *automaton.input_tokens, *sorted(automaton.start_tokens)])
        # The lowest bit of a set is its cheapest token.
        self.names = sorted(names, key=lambda name: costs.get(name, 1))
        self.costs = [costs.get(name, 1) for name in self.names]
        self.bits = {name: 1 << place for place, name in enumerate(self.names)} | {ERROR: 0}
        self.any_token = sum(self.bits[name] for name in automaton.input_tokens)
        # Under LAC an error is found in the first state to read the token, so one more bit says
        # that none has yet.
        self.unread = automaton.checks_lookahead << len(self.names)
        self.actions = cache(self._read_actions)
        self.standing_for = cache(self._standing_for)
        self.shifts: dict[int, tuple[list[tuple[Tokens, StateId]], Tokens]] = {}
        self.passing: dict[tuple[str, int], StateId] = {}
        self.nodes: dict[tuple[StateId, Tokens], _Node] = {}
        self.new_nodes: list[_Node] = []
        self.queue: list[tuple[int, int, int, _Node, tuple[str, int], Tokens, Word]] = []
        self.order = count()

    def holds(self, tokens: Tokens, token: str) -> bool:
        return bool(tokens & self.bits.get(token, 0))

    def refused_at(self, node: _Node) -> Tokens:
        state = self.automaton.states[node.state]
        if state.accepts:
            return 0
        if self.unread:
            return node.allowed & self.unread if state.reads_token or state.default is None else 0
        return node.allowed & self.actions(node.state).errors

    def cheapest_paths(self) -> Iterator[tuple[_Node, Word]]:
        starts = sum(self.bits[name] for name in self.automaton.start_tokens)
        root = self._node(START, starts or self.any_token | self.unread)
        self._settle_exits()
        queue: list[tuple[int, int, _Node, Word]] = [(0, 0, root, None)]
        best = {root: 0}
        while queue:
            cost, _, node, word = heappop(queue)
            if cost > best[node]:
                continue
            yield node, word
            for above, more, step in node.above:
                if above not in best or cost + more < best[above]:
                    best[above] = cost + more
                    heappush(queue, (cost + more, next(self.order), above, (word, step)))

    def _settle_exits(self) -> None:
        while self.new_nodes or self.queue:
            if self.new_nodes:
                self._open(self.new_nodes.pop())
                continue
            cost, _, _, node, way, tokens, word = heappop(self.queue)
            known = node.settled.get(way, 0)
            if not tokens & ~known:
                continue
            node.settled[way] = known | tokens
            nonterminal, popped = way
            if not popped:
                target = self.automaton.states[node.state].gotos[nonterminal]
                self._link(node, self._node(target, tokens), cost, word)
                continue
            onward = nonterminal, popped - 1
            node.exits.append((onward, tokens, cost, word))
            for below, before, step in node.below:
                if tokens & ~below.settled.get(onward, 0):
                    self._offer(below, onward, tokens, before + cost, (step, word))

    def _offer(
        self, node: _Node, way: tuple[str, int], tokens: Tokens, cost: int, word: Word
    ) -> None:
        # Among equally cheap exits the widest goes first, and often makes the others needless.
        heappush(self.queue, (cost, -tokens.bit_count(), next(self.order), node, way, tokens, word))

    def _link(self, below: _Node, above: _Node, cost: int, word: Word) -> None:
        below.above.append((above, cost, word))
        above.below.append((below, cost, word))
        for way, tokens, more, rest in above.exits:
            if tokens & ~below.settled.get(way, 0):
                self._offer(below, way, tokens, cost + more, (word, rest))

    def _node(self, state: StateId, allowed: Tokens) -> _Node:
        node = self.nodes.get((state, allowed))
        if node is None:
            node = self.nodes[state, allowed] = _Node(state, allowed)
            self.new_nodes.append(node)
        return node

    def _open(self, node: _Node) -> None:
        actions = self.actions(node.state)
        for tokens, rule in actions.reductions:
            if tokens & node.allowed:
                left, right = self.automaton.rules[rule]
                self._offer(node, (left, len(right)), tokens & node.allowed, 0, None)
        for tokens, target in actions.shifts:
            if usable := tokens & node.allowed:
                place = (usable & -usable).bit_length() - 1
                # After the end of input comes only the end of input.
                follows = self.bits[END] if self.names[place] == END else self.any_token
                above = self._node(target, follows | self.unread)
                self._link(node, above, self.costs[place], self.names[place])

    def _standing_for(self, target: StateId) -> StateId:
        """Hundreds of keywords may each lead to a state that only reduces. One stands for all."""
        state = self.automaton.states[target]
        if state.reads_token or state.default is None or self.automaton.symbol_into(target) == END:
            return target
        left, right = self.automaton.rules[state.default]
        return self.passing.setdefault((left, len(right)), target) if right else target

    def _shifts_of(self, state: State) -> tuple[list[tuple[Tokens, StateId]], Tokens]:
        """By target, and all together. States that shift alike may share one dictionary."""
        if id(state.shifts) not in self.shifts:
            grouped: dict[StateId, Tokens] = {}
            targets = map(self.standing_for, state.shifts.values())
            for token, target in zip(state.shifts, targets, strict=True):
                grouped[target] = grouped.get(target, 0) | self.bits[token]
            listed = [(tokens, target) for target, tokens in grouped.items()]
            self.shifts[id(state.shifts)] = listed, sum(grouped.values())
        return self.shifts[id(state.shifts)]

    def _read_actions(self, number: StateId) -> _Actions:
        state, bits = self.automaton.states[number], self.bits
        shifts, shifted = self._shifts_of(state)
        reductions: dict[RuleId, Tokens] = {}
        for token, rule in state.reductions.items():
            reductions[rule] = reductions.get(rule, 0) | bits[token]
        forbidden = sum(bits[token] for token in state.forbidden)
        others = self.any_token & ~(shifted | sum(reductions.values()) | forbidden)
        if state.default is not None:
            unread = 0 if state.reads_token else self.unread
            reductions[state.default] = reductions.get(state.default, 0) | others | unread
            others = 0
        for token, rules in state.alternatives.items():
            for rule in rules:
                reductions[rule] = reductions.get(rule, 0) | bits[token]
        return _Actions(
            shifts,
            [(tokens, rule) for rule, tokens in reductions.items()],
            others | forbidden,
        )
