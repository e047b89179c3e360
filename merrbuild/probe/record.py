"""Reading what the recorder wrote. The format is described in harness/recorder.h.in."""

from __future__ import annotations

from collections.abc import Mapping
from io import BytesIO
from typing import NamedTuple

from merrbuild.lr.automaton import (
    NO_TOKEN,
    UNDEFINED,
    Automaton,
    Stack,
    StateId,
    TokenKey,
    character_name,
)
from merrbuild.lr.simulation import Ending, Failure, simulate, step
from merrbuild.probe.runner import Ran
from merrbuild.system.events import Event
from merrbuild.system.files import to_text

END_KEY, _NO_LOOKAHEAD = 0, b"-2"


class Record(NamedTuple):
    parses: tuple[tuple[str, ...], ...]
    """The tokens of each call of the parser. The one that failed first, if any, is last."""
    failure: Failure | None
    stamps: frozenset[str]
    """Which hooks wrote it."""
    recovered: bool
    watched: tuple[Mapping[int, tuple[str, int]], ...] = ()
    """For each parse, the text and the line of its tokens by their position."""

    def texts_and_lines(self, parse: int = -1) -> tuple[tuple[str, ...], tuple[int, ...]]:
        notes = self.watched[parse] if self.watched else {}
        pairs = [notes.get(at, ("", 0)) for at in range(len(self.parses[parse]) if notes else 0)]
        return tuple(text for text, _ in pairs), tuple(line for _, line in pairs)

    @property
    def tokens(self) -> tuple[str, ...]:
        return self.parses[-1] if self.parses else ()


def read_record(data: bytes, automaton: Automaton) -> Record:
    parses: list[list[str]] = []
    running: dict[int, list[str]] = {}
    holding: set[int] = set()
    stamps: set[str] = set()
    watched: dict[int, dict[int, tuple[str, int]]] = {}
    failure, failed, recovered = None, [], False
    # Nearly every line adds a token to a parse, and has been seen before.
    known: dict[bytes, tuple[list[str], str]] = {}
    for line in BytesIO(data):
        if line in known:
            tokens, name = known[line]
            tokens.append(name)
            continue
        try:
            event, (parse, *values), texts = Event.of(line[: line.index(b"\n")])
            if event == "new":
                tokens, name = known[line] = running[parse], _name(automaton, values[0])
                tokens.append(name)
            elif event == "see" and parse not in holding:
                running[parse].append(_name(automaton, values[0]))
            elif event == "at":
                position = len(running[parse]) - 1
                note = to_text(texts[0] or b""), max(values[0], 0)
                noted = watched.setdefault(id(running[parse]), {})
                if not noted.get(position, note)[1] or position not in noted:
                    noted[position] = note
            elif event == "leave":
                (holding.add if values[0] else holding.discard)(parse)
            elif event == "begin":
                stamps.add((texts[0] or b"").hex())
                known.clear()
                running[parse] = []
                parses.append(running[parse])
            elif event == "recover":
                recovered = True
            elif event == "error" and not failure:
                failure = _failure(automaton, values, running[parse])
                failed.append(running[parse])
        except (ValueError, LookupError):
            continue  # It was cut off, or two processes wrote at once. Validation will tell.
    ordered = [tokens for tokens in parses if not (failed and tokens is failed[0])] + failed
    notes = tuple(watched.get(id(tokens), {}) for tokens in ordered)
    return Record(tuple(map(tuple, ordered)), failure, frozenset(stamps), recovered, notes)


def _name(automaton: Automaton, key: int) -> str:
    return automaton.token_by_key.get(TokenKey(key), UNDEFINED)


def _failure(automaton: Automaton, values: list[int], tokens: list[str]) -> Failure:
    key, code, *states = values
    token = None if key == NO_TOKEN else _name(automaton, key)
    # A later grammar may give this character a meaning, so the lock must know which it was.
    if token == UNDEFINED and tokens and 2 < code < 256:
        tokens[-1] = character_name(code)
    return Failure(tuple(map(StateId, reversed(states))), token)


def contradiction(automaton: Automaton, failure: Failure) -> str | None:
    """Why the report says that this failure cannot happen."""
    stack, token, _ = failure
    if unknown := [state for state in stack if not 0 <= state < automaton.state_count]:
        return f"the report has no state {unknown[0]}"
    for below, above in zip(stack, stack[1:], strict=False):
        if above == 0 or automaton.states[below].after(automaton.symbol_into(above)) != above:
            return f"the report has no step from state {below} to state {above}"
    if failure[:2] not in (found[:2] for found in step(automaton, stack, token)[1]):
        top = automaton.states[stack[-1]]
        # After a default reduction the parser holds a token that this state would not have read.
        if token in top.shifts or top.reductions_on(token or UNDEFINED):
            return f"{token or 'that point'} is no error in state {stack[-1]}"
    return None


def replayed(automaton: Automaton, record: Record) -> tuple[Failure, tuple[Stack, ...]] | None:
    """The automaton's own failure on the recorded tokens, if it is the program's; and the stacks
    after the last shift."""
    ending, shifted, before = simulate(automaton, record.tokens)
    if isinstance(ending, Ending) or not record.failure or ending[:2] != record.failure[:2]:
        return None
    whole = shifted + (ending.token is not None) >= len(record.tokens)
    return (ending, before) if whole else None


class ParserRun(NamedTuple):
    """Up to the first syntax error."""

    tokens: tuple[int, ...]
    """By their keys, in the order of reading, through all calls of the parser.

    A call that began and ended inside another is left out: its text is part of one token there.
    """
    taken: int
    """How many of them it accepted."""
    failed: bool
    valid: bool
    """A run that is neither failed nor valid was ended by something else, and proves nothing."""
    depth: int = 0
    """At the error, how many other calls had been left and not come back to."""

    @classmethod
    def of(cls, ran: Ran) -> ParserRun:
        tokens: list[int] = []
        holding: set[bytes] = set()
        left_at: dict[bytes, int] = {}
        for line in ran.record.split(b"\n")[:-1]:
            event, parse, value, *_ = *line.split(b" ", 3), b"", b""
            if event == b"begin":
                left_at.pop(parse, None)
            while parse in left_at:
                del tokens[left_at.popitem()[1] :]
            if event == b"error":
                taken = len(tokens) - (value != _NO_LOOKAHEAD)
                return cls(tuple(tokens), taken, True, False, len(left_at))
            if event == b"leave":
                (holding.discard if value == b"0" else holding.add)(parse)
                left_at[parse] = len(tokens)
            elif value.isdigit() and (event == b"new" or event == b"see" and parse not in holding):
                tokens.append(int(value))
        status = ran.ended.status
        whole = status == 0 or (status is not None and tokens[-1:] == [END_KEY])
        return cls(tuple(tokens), len(tokens), False, bool(tokens) and whole)
