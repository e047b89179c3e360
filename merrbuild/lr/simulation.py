"""Running tokens through the automaton exactly as the generated parser would, less its actions."""

from collections.abc import Iterable
from enum import Enum
from typing import Any, NamedTuple

from merrbuild.lr.automaton import (
    END,
    START,
    UNDEFINED,
    Automaton,
    Node,
    RuleId,
    Stack,
    character_code,
)

MAX_STACKS = 1000
MAX_ENDS = 1000
"""A grammar that shifts the end of input so often will never stop."""
_MAX_BRANCHES = 20_000
_REMEMBERED_STEPS = 50_000


class Failure(NamedTuple):
    """A syntax error as the hook sees it."""

    stack: Stack
    token: str | None
    """None if the parser failed without reading one."""
    reductions: tuple[RuleId, ...] = ()
    """Those made since the last shift."""


Step = tuple[list[Stack], list[Failure]]


class Ending(Enum):
    ACCEPTED = "the grammar accepts it"
    WANTS_MORE = "the parser reads on past the last known token"
    UNDECIDED = "the parser follows several readings, and the grammar does not tell which reports"


class Run(NamedTuple):
    result: Failure | Ending
    shifted: int
    stacks: tuple[Stack, ...] = ()
    """If it fails or wants more, the live stacks just after the last shift."""


class _Dead(NamedTuple):
    node: Node
    token: str | None
    made: Any
    """The last rule reduced and those before it, as nested pairs."""


def reduced(automaton: Automaton, node: Node, rule: RuleId) -> Node:
    stacks, (left, right) = automaton.stacks, automaton.rules[rule]
    for _ in right:
        node = stacks.below[node]
    return stacks.pushed(node, automaton.states[stacks.top[node]].gotos[left])


def _step(automaton: Automaton, start: Node, token: str | None) -> tuple[list[Node], list[_Dead]]:
    stacks, states = automaton.stacks, automaton.states
    if known := stacks.steps.get((start, token)):
        return known  # type: ignore[no-any-return]
    shifted: list[Node] = []
    failures: list[_Dead] = []
    reading: _Dead | None = None
    branches: list[tuple[Node, int, Any]] = [(start, 0, None)]
    seen, splits = {start}, 0
    while branches:
        node, growth, made = branches.pop()
        state = states[stacks.top[node]]
        if reading is None and state.reads_token:
            if token is None:
                return [node], []
            reading = _Dead(node, token, made)
        choices = state.reductions_on(token or UNDEFINED)
        if token in state.shifts:
            shifted.append(stacks.pushed(node, state.shifts[token]))
        elif not choices:
            failures.append(_Dead(node, token if reading else None, made))
        splits += len(choices) > 1
        # A stack that outgrows the number of states with no new input repeats itself for ever.
        if growth > automaton.state_count or splits > _MAX_BRANCHES:
            shifted, failures = [], []
            break
        for rule in choices:
            after = reduced(automaton, node, rule)
            if after not in seen:
                seen.add(after)
                grown = max(growth + 1 - len(automaton.rules[rule].right), 0)
                branches.append((after, grown, (rule, made)))
    if automaton.checks_lookahead and failures and reading:
        failures = [reading]
    if len(stacks.steps) < _REMEMBERED_STEPS:
        stacks.steps[start, token] = shifted, failures
    return shifted, failures


def _failure(automaton: Automaton, dead: _Dead) -> Failure:
    rules, made = [], dead.made
    while made:
        rule, made = made
        rules.append(rule)
    return Failure(automaton.stacks.states_of(dead.node), dead.token, tuple(reversed(rules)))


def step(automaton: Automaton, stack: Stack, token: str | None) -> Step:
    """The stacks after shifting the token, and the readings that fail on it.

    With no token, the first list holds the stacks at the point where one is read.
    """
    shifted, failures = _step(automaton, automaton.stacks.node_of(stack), token)
    return (
        [automaton.stacks.states_of(node) for node in shifted],
        [_failure(automaton, dead) for dead in failures],
    )


def simulate(automaton: Automaton, tokens: Iterable[str], start: Stack = (START,)) -> Run:
    """Up to the first error. Nothing is added to the tokens: the end of input is `$end`."""
    result, count, nodes = advance(automaton, tokens, automaton.stacks.node_of(start))
    return Run(result, count, tuple(map(automaton.stacks.states_of, nodes)))


def advance(
    automaton: Automaton, tokens: Iterable[str], start: Node
) -> tuple[Failure | Ending, int, list[Node]]:
    """Like `simulate`, for callers that go on from where it stops."""
    live = [start]
    count, ends, token = 0, 0, None
    remaining = iter(tokens)
    while True:
        # A lexer that has reached the end says so again, and a grammar may shift that.
        token = END if token == END else next(remaining, None)
        known = token if token is None or token in automaton.tokens else UNDEFINED
        before = live
        live, dead = _step(automaton, before[0], known)
        if automaton.forks:
            steps = [_step(automaton, node, known) for node in before]
            live = list(dict.fromkeys(node for shifted, _ in steps for node in shifted))
            dead = [each for _, failed in steps for each in failed]
        if not live:
            if len({each[:2] for each in dead}) != 1:
                return Ending.UNDECIDED, count, []
            return _failure(automaton, dead[-1]), count, before
        if token is None:
            return Ending.WANTS_MORE, count, before
        count += 1
        if token == END:
            if any(automaton.states[automaton.stacks.top[node]].accepts for node in live):
                return Ending.ACCEPTED, count, []
            ends += 1
        if len(live) > MAX_STACKS or ends > MAX_ENDS:
            return Ending.UNDECIDED, count, []


def is_known(automaton: Automaton, token: str) -> bool:
    """A character that the grammar does not use is still a token that the lexer can return."""
    return token in automaton.tokens or character_code(token) is not None


def accepts_next(automaton: Automaton, stack: Stack, token: str) -> bool:
    return bool(_step(automaton, automaton.stacks.node_of(stack), token)[0])


def acceptable(automaton: Automaton, stack: Stack) -> list[str]:
    """All the tokens that can come next."""
    node = automaton.stacks.node_of(stack)
    return [token for token in automaton.input_tokens if _step(automaton, node, token)[0]]
