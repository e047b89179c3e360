"""The table, and the look-up that the generated C repeats step for step."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from merrbuild.lr.automaton import Stack, StateId
from merrbuild.spec.model import Example


class Entry(NamedTuple):
    """A message, and the failure that earned it."""

    stack: Stack
    token: str | None
    text: str
    example: Example | None
    """None for a fallback draft."""

    @property
    def code(self) -> str:
        return self.example.code if self.example else ""

    @property
    def answer(self) -> tuple[str, str]:
        """Two entries may share a row of the table only if this is the same."""
        return self.text, self.code


class Context(NamedTuple):
    """The messages for one state, or for one state inside a certain construct."""

    default: Entry
    by_token: Mapping[str | None, Entry] = {}
    inner: Mapping[StateId, Context] = {}
    """Narrower contexts. The one whose state is met first, going down the stack, applies."""
    restarts: bool = False
    """The search for those starts from the top of the stack again."""


class Step(Enum):
    RULE = "its conditions"
    AUTOMATIC = "the automatic diagnosis"
    CONTEXT_AND_TOKEN = "context and token"
    TOKEN = "token"
    CONTEXT_DEFAULT = "the context's default"
    STATE_DEFAULT = "the state's default"
    OWN_WORDS = "yyerror's own words"
    FALLBACK = "the fallback"


class Answer(NamedTuple):
    step: Step
    entry: Entry | None


class Table(NamedTuple):
    states: Mapping[StateId, Context]
    spans: Sequence[int] = ()
    """By state, how far below it the enclosing construct's state lies. Empty with no contexts."""
    has_defaults: bool = True

    def look_up(self, stack: Stack, token: str | None) -> Answer:
        state = self.states.get(stack[-1])
        if state is None or state.default.example is None:
            return Answer(Step.FALLBACK, state.default if state else None)
        contexts = list(contexts_met(state, stack, self.spans))
        for context in reversed(contexts):
            if token in context.by_token:
                return Answer(Step.CONTEXT_AND_TOKEN, context.by_token[token])
        if token in state.by_token:
            return Answer(Step.TOKEN, state.by_token[token])
        if not self.has_defaults:
            return Answer(Step.FALLBACK, None)
        if contexts:
            return Answer(Step.CONTEXT_DEFAULT, contexts[-1].default)
        return Answer(Step.STATE_DEFAULT, state.default)

    def default_for(self, stack: Stack) -> Entry | None:
        """What answers there for a token that has no example."""
        return self.look_up(stack, "").entry


def contexts_met(context: Context, stack: Stack, spans: Sequence[int]) -> Iterator[Context]:
    """Those inside a state's own that apply to the stack, widest first."""
    frames = enclosing(stack, spans) if context.inner else ()
    position = 0
    while context.inner and position < len(frames):
        inner = context.inner.get(frames[position])
        position += 1
        if inner:
            yield (context := inner)
            if context.restarts:
                position = 0


def enclosing(stack: Stack, spans: Sequence[int]) -> Stack:
    """The states in which the unfinished constructs wait, innermost first."""
    frames = []
    position = len(stack) - 1
    while position > 0:
        position -= spans[stack[position]]
        frames.append(stack[position])
    return tuple(frames)
