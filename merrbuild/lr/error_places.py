"""Places: where a parse stands once its finished constructs are closed.

Generators differ in how much they reduce before they notice an error, so one mistake is found in
different states. Closing by the items alone, with no lookahead, leads all of them to one place.
"""

from functools import cache, cached_property

from merrbuild.lr.automaton import ACCEPT, Automaton, RuleId, Stack, StateId
from merrbuild.system.runtime import limit

MOST_IDLE_STEPS = limit("MOST_IDLE_STEPS")
"""Closing that gets no further down the stack in so many steps would go on for ever."""


class Places:
    def __init__(self, automaton: Automaton) -> None:
        self.automaton = automaton
        self.closing = cache(self._closing)

    def _closing(self, state: StateId) -> RuleId | None:
        """The longest finished rule; else the empty rule of an optional part that comes next."""
        rules, kernel = self.automaton.rules, sorted(self.automaton.kernel_of(state))
        rests = [(item.rule, self.automaton.rest_of(item)) for item in kernel]
        finished = [rule for rule, rest in rests if not rest and rules[rule].left != ACCEPT]
        if finished:
            return max(finished, key=lambda rule: len(rules[rule].right))
        for rule, rest in rests:
            left, right = rules[rule]
            repeats = right[0] == left and self.automaton.nullable.issuperset(right[1:])
            if rest and rest[0] in self._empty and not repeats:
                return self._empty[rest[0]]
        return None

    @cached_property
    def _empty(self) -> dict[str, RuleId]:
        """For each symbol that may be empty, the first reduction that makes it so."""
        nullable = self.automaton.nullable
        found: dict[str, RuleId] = {}
        rules = [(n, r) for n, r in self.automaton.rules.items() if nullable.issuperset(r.right)]
        while len(found) < len(nullable):
            known = dict(found)
            for number, (left, right) in rules:
                if all(symbol in known for symbol in right):
                    found.setdefault(left, known[right[0]] if right else number)
        return found

    @cached_property
    def cores(self) -> list[StateId]:
        """For each state the first with the same items. Canonical LR and IELR split states."""
        firsts: dict[object, StateId] = {}
        states = map(StateId, range(self.automaton.state_count))
        return [firsts.setdefault(frozenset(self.automaton.kernel_of(s)), s) for s in states]

    def closed(self, stack: Stack) -> Stack | None:
        """Its top is the place."""
        states, lowest, idle = list(stack), len(stack), 0
        while (rule := self.closing(states[-1])) is not None:
            left, right = self.automaton.rules[rule]
            del states[len(states) - len(right) :]
            lowest, idle = (len(states), 0) if len(states) < lowest else (lowest, idle + 1)
            if idle > MOST_IDLE_STEPS:
                return None
            states.append(self.automaton.states[states[-1]].gotos[left])
        return tuple(self.cores[state] for state in states)
