"""Running tokens through the automaton exactly as the generated parser would, less its actions."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

from merrbuild.automaton.model import (
    END,
    START,
    UNDEFINED,
    Automaton,
    RuleId,
    Stack,
    character_code,
)

MAX_REDUCTIONS = 100_000
"""On one token. Only a cyclic grammar gets this far."""
MAX_STACKS = 1000
MAX_DEPTH = 10_000
"""A stack that grows so far with no new input will never stop growing."""
_REMEMBERED_DEPTH, _REMEMBERED_STEPS = 64, 30_000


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
    """If it wants more, the live stacks just after the last shift."""


def step(automaton: Automaton, stack: Stack, token: str | None) -> Step:
    """The stacks after shifting the token, and the readings that fail on it.

    With no token, the first list holds the stacks at the point where one is read.
    """
    shifted: list[Stack] = []
    failures: list[Failure] = []
    reading: Failure | None = None
    states, rules = automaton.states, automaton.rules
    branches: list[tuple[Stack, tuple[RuleId, ...]]] = [(stack, ())]
    for _ in range(MAX_REDUCTIONS):
        if not branches:
            break
        stack, made = branches.pop()
        state = states[stack[-1]]
        if reading is None and state.reads_token:
            if token is None:
                return [stack], []
            reading = Failure(stack, token, made)
        choices = state.reductions_on(token or UNDEFINED)
        if token in state.shifts:
            shifted.append((*stack, state.shifts[token]))
        elif not choices:
            failures.append(Failure(stack, token if reading else None, made))
        for rule in choices:
            branches.append((automaton.reduced(stack, rule), (*made, rule)))
        if len(made) > len(stack) + len(rules) + MAX_DEPTH:
            return [], []
    if automaton.checks_lookahead and failures and reading:
        failures = [reading]
    return shifted, failures


def _remembered_step(automaton: Automaton, stack: Stack, token: str | None) -> Step:
    """Examples mostly start alike, so most of their steps have been taken before."""
    memory: dict[object, Step] = automaton.memory
    known = memory.get((stack, token))
    if known is None:
        known = step(automaton, stack, token)
        if len(stack) < _REMEMBERED_DEPTH and len(memory) < _REMEMBERED_STEPS:
            memory[stack, token] = known
    return known


def simulate(automaton: Automaton, tokens: Iterable[str], start: Stack = (START,)) -> Run:
    """Up to the first error. Nothing is added to the tokens: the end of input is `$end`."""
    stacks = [start]
    count, token = 0, None
    remaining = iter(tokens)
    while True:
        # A lexer that has reached the end says so again, and a grammar may shift that.
        token = END if token == END else next(remaining, None)
        known = None if token is None else automaton.token_for(token)
        before = stacks
        steps = [_remembered_step(automaton, stack, known) for stack in before]
        stacks = steps[0][0]
        if automaton.forks:
            stacks = list(dict.fromkeys(stack for live, _ in steps for stack in live))
        if not stacks:
            failures = {failure[:2]: failure for _, failed in steps for failure in failed}
            return Run(failures.popitem()[1] if len(failures) == 1 else Ending.UNDECIDED, count)
        if token is None:
            return Run(Ending.WANTS_MORE, count, tuple(before))
        count += 1
        if token == END:
            if any(automaton.states[stack[-1]].accepts for stack in stacks):
                return Run(Ending.ACCEPTED, count)
            if len(stacks[0]) > MAX_DEPTH or count > MAX_REDUCTIONS:
                return Run(Ending.UNDECIDED, count)
        if len(stacks) > MAX_STACKS:
            return Run(Ending.UNDECIDED, count)


def is_known(automaton: Automaton, token: str) -> bool:
    """A character that the grammar does not use is still a token that the lexer can return."""
    return token in automaton.tokens or character_code(token) is not None


def accepts_next(automaton: Automaton, stack: Stack, token: str) -> bool:
    return bool(step(automaton, stack, token)[0])
