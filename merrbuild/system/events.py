"""The lines in which C that merrbuild has built reports to it. See harness/record.h.in."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple


class Event(NamedTuple):
    name: str
    numbers: list[int]
    texts: list[bytes | None]

    @classmethod
    def of(cls, line: bytes) -> Event:
        name, *fields = line.decode().split()
        texts = [None if f == "x-" else bytes.fromhex(f[1:]) for f in fields if f[0] == "x"]
        return cls(name, [int(field) for field in fields if field[0] != "x"], texts)


def events_in(record: bytes) -> Iterator[Event]:
    """Less any line that was cut off, or that two processes wrote at once."""
    for line in record.split(b"\n")[:-1]:
        with suppress(ValueError):
            yield Event.of(line)
