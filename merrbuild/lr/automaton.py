"""One model of the parser's automaton and its stacks, whichever generator made it.

Symbols are known by a name that is the same under every generator: the identifier where there is
one, a normalised literal for a character, `$end`, `$undefined` and `error`. Numbers appear only as
a token's `key`, which is what the running parser calls it.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import filterfalse
from typing import Any, NamedTuple, NewType

Node = int
"""One stack. Equal stacks are the same node."""
EMPTY: Node = 0
StateId = NewType("StateId", int)
RuleId = NewType("RuleId", int)
TokenKey = NewType("TokenKey", int)
Stack = tuple[StateId, ...]
"""Bottom first."""

START = StateId(0)
END = "$end"
UNDEFINED = "$undefined"
ERROR = "error"
ACCEPT = "$accept"
NO_TOKEN = TokenKey(-2)
"""The key when the parser fails without reading a lookahead."""

_ESCAPES = {"n": 10, "t": 9, "r": 13, "f": 12, "v": 11, "a": 7, "b": 8, "\\": 92, "'": 39}


class Stacks:
    """They share their lower parts, so that a step costs the same at any depth."""

    def __init__(self) -> None:
        self.top: list[Any] = [None]
        self.below: list[Node] = [EMPTY]
        self.height = [-1]
        """The start state alone has height 0."""
        self.steps: dict[tuple[Node, str | None], Any] = {}
        """The simulation's results so far. Examples mostly start alike."""
        self._nodes: dict[int, Node] = {}

    def pushed(self, below: Node, state: int) -> Node:
        node = self._nodes.setdefault(below << 24 | state, len(self.top))
        if node == len(self.top):
            self.top.append(state)
            self.below.append(below)
            self.height.append(self.height[below] + 1)
        return node

    def node_of(self, states: Iterable[int]) -> Node:
        node = EMPTY
        for state in states:
            node = self.pushed(node, state)
        return node

    def states_of(self, node: Node) -> tuple[Any, ...]:
        states = []
        while node:
            states.append(self.top[node])
            node = self.below[node]
        return tuple(reversed(states))


def character_name(code: int) -> str:
    for letter, escaped in _ESCAPES.items():
        if code == escaped:
            return f"'\\{letter}'"
    return f"'{chr(code)}'" if 32 <= code < 127 else f"'\\{code:03o}'"


@cache
def character_code(name: str) -> int | None:
    found = re.fullmatch(r"'(?:\\([0-7]{1,3})|\\x([0-9a-fA-F]+)|\\(.)|(.))'", name)
    if not found:
        return None
    octal, hexadecimal, escaped, plain = found.groups()
    if octal or hexadecimal:
        return int(octal, 8) if octal else int(hexadecimal, 16)
    return _ESCAPES.get(escaped, ord(escaped)) if escaped else ord(plain)


@cache
def is_midrule(symbol: str) -> bool:
    """Generators invent an empty nonterminal for each action in the middle of a rule."""
    return symbol.startswith(("$@", "@", "$$"))


class Token(NamedTuple):
    name: str
    key: TokenKey
    alias: str | None = None
    """The text of its string alias."""


class Rule(NamedTuple):
    left: str
    right: tuple[str, ...]

    def show(self) -> str:
        return f"{self.left}: {' '.join(self.right) or '(empty)'}"


class Item(NamedTuple):
    rule: RuleId
    dot: int


@dataclass
class State:
    """Filled in by a report's reader, and never changed after that."""

    kernel: list[Item] = field(default_factory=list)
    shifts: dict[str, StateId] = field(default_factory=dict)
    gotos: dict[str, StateId] = field(default_factory=dict)
    reductions: dict[str, RuleId] = field(default_factory=dict)
    default: RuleId | None = None
    forbidden: set[str] = field(default_factory=set)
    """Tokens that %nonassoc makes errors in spite of the default."""
    alternatives: dict[str, list[RuleId]] = field(default_factory=dict)
    """The further reductions that a GLR or backtracking parser also tries."""
    accepts: bool = False

    @property
    def reads_token(self) -> bool:
        return bool(self.shifts or self.reductions or (self.forbidden and self.default is not None))

    def reductions_on(self, token: str) -> list[RuleId]:
        rule = self.reductions.get(token)
        if rule is None and token not in self.shifts and token not in self.forbidden:
            rule = self.default
        return ([] if rule is None else [rule]) + self.alternatives.get(token, [])

    def after(self, symbol: str) -> StateId | None:
        return self.shifts.get(symbol, self.gotos.get(symbol))


class States(dict[StateId, State]):
    """Reads each state when it is first needed: a replay visits few of a large grammar's."""

    def __init__(
        self,
        read: Callable[[StateId], State],
        read_kernel: Callable[[StateId], list[Item]] | None = None,
    ) -> None:
        self._read = read
        self._read_kernel = cache(read_kernel or (lambda number: self[number].kernel))

    def kernel_of(self, number: StateId) -> list[Item]:
        """Far cheaper than the whole state, whose actions may run to hundreds of lines."""
        return self[number].kernel if number in self else self._read_kernel(number)

    def __missing__(self, number: StateId) -> State:
        state = self[number] = self._read(number)
        return state


@dataclass(frozen=True)
class Automaton:
    tokens: Mapping[str, Token]
    rules: Mapping[RuleId, Rule]
    states: States
    state_count: int
    checks_lookahead: bool = False
    """LAC: a bad token is refused before any reduction is made on it."""
    forks: bool = False
    """GLR or backtracking."""
    backtracks: bool = False
    """A conflict's actions lie outside the parser's main tables."""
    pops_after_discard: bool = False
    """Recovery looks for a state that shifts `error` again after each discarded token."""
    stacks: Stacks = field(default_factory=Stacks, compare=False, repr=False)

    @cached_property
    def token_by_key(self) -> Mapping[TokenKey, str]:
        return {token.key: token.name for token in self.tokens.values()}

    @cached_property
    def rules_of(self) -> Mapping[str, list[Rule]]:
        grouped: dict[str, list[Rule]] = {}
        for rule in self.rules.values():
            grouped.setdefault(rule.left, []).append(rule)
        return grouped

    @cached_property
    def start_tokens(self) -> frozenset[str]:
        """With several start symbols, the parser feeds itself one of these first."""
        return frozenset(rule.right[0] for rule in self.rules_of[ACCEPT] if len(rule.right) == 3)

    @cached_property
    def input_tokens(self) -> tuple[str, ...]:
        """The tokens that a lexer can return, by name so that every generator gives one order."""
        return tuple(sorted(set(self.tokens) - self.start_tokens - {ERROR}))

    @cached_property
    def nullable(self) -> frozenset[str]:
        found: set[str] = set()
        waiting = [rule for rule in self.rules.values() if not self.tokens.keys() & rule.right]
        while fresh := {rule.left for rule in waiting if found.issuperset(rule.right)} - found:
            found |= fresh
        return frozenset(found)

    def first_tokens(self, symbol: str) -> set[str]:
        """The tokens with which the symbol can start."""
        seen, waiting = {symbol}, [symbol]
        for name in waiting:
            for rule in self.rules_of.get(name, ()):
                for part in rule.right:
                    if part not in seen:
                        seen.add(part)
                        waiting.append(part)
                    if part not in self.nullable:
                        break
        return seen & self.tokens.keys() - {ERROR}

    def states_that_can_fail(self) -> list[StateId]:
        """Those with an error action. Not all of them can be reached on a bad token."""
        numbered = ((StateId(n), self.states[StateId(n)]) for n in range(self.state_count))
        return [
            number
            for number, state in numbered
            if not state.accepts
            and (
                state.default is None
                or state.forbidden
                or (self.checks_lookahead and state.reads_token)
            )
        ]

    def reduced(self, stack: Stack, rule: RuleId) -> Stack:
        left, right = self.rules[rule]
        below = stack[: len(stack) - len(right)]
        return (*below, self.states[below[-1]].gotos[left])

    def token_for(self, name: str) -> str:
        """To the parser, all that the grammar does not use is one token."""
        return name if name in self.tokens else UNDEFINED

    def key_of(self, token: str | None) -> TokenKey:
        return NO_TOKEN if token is None else self.tokens[token].key

    def kernel_of(self, state: StateId) -> list[Item]:
        return self.states.kernel_of(state)

    def rest_of(self, item: Item) -> tuple[str, ...]:
        return self.rules[item.rule].right[item.dot :]

    def symbol_into(self, state: StateId) -> str:
        item = self.kernel_of(state)[0]
        return self.rules[item.rule].right[item.dot - 1]

    def symbols_of(self, stack: Stack) -> list[str]:
        return [self.symbol_into(state) for state in stack[1:]]

    def show_item(self, item: Item) -> str:
        left, right = self.rules[item.rule]
        symbols = [*right[: item.dot], ".", *right[item.dot :]]
        shown = " ".join(filterfalse(is_midrule, symbols))
        return f"{left}: {shown}"

    def show_items(self, state: StateId) -> list[str]:
        return [self.show_item(item) for item in self.states[state].kernel]
