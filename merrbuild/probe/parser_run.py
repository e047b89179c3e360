"""What the parser did with a text, by the record alone: no automaton is asked."""

from __future__ import annotations

from typing import NamedTuple

from merrbuild.probe.runner import Ran

END_KEY, _NO_LOOKAHEAD = 0, b"-2"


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
