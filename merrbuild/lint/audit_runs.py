"""Asking the program about texts.

Code that asks is written as if each answer came at once. An answer that is not yet known stops it;
`each` then runs what all its callers wait for as one batch, and starts them again.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from merrbuild.lint.program_versions import Version
from merrbuild.probe.message_record import Fix, told_in
from merrbuild.probe.record import ParserRun
from merrbuild.probe.runner import Ran
from merrbuild.system.files import to_bytes, to_text

_RECOGNISED_BYTES = 24
Item = TypeVar("Item")
Answer = TypeVar("Answer")


class MessageRun(NamedTuple):
    message: str | None
    """None if the parser keeps its own text."""
    printed: bool
    fix: Fix | None = None
    tail: bytes = b""
    """What the program prints after it on the same line."""


class _Unknown(Exception):
    """The text has been queued."""


class AuditRuns:
    def __init__(self, recording: Version, finished: Version, doubles: bool) -> None:
        """`doubles` says that yyerror takes a format, and so prints `%%` as `%`."""
        self._recording, self._finished, self._doubles = recording, finished, doubles
        self._readings: dict[bytes, ParserRun] = {}
        self._messages: dict[bytes, MessageRun] = {}
        self._to_read: set[bytes] = set()
        self._to_hear: set[bytes] = set()

    def read(self, text: bytes) -> ParserRun:
        if text not in self._readings:
            self._to_read.add(text)
            raise _Unknown
        return self._readings[text]

    def hear(self, text: bytes) -> MessageRun:
        """What the finished program says of its first syntax error."""
        if text not in self._messages:
            self._to_hear.add(text)
            raise _Unknown
        return self._messages[text]

    def each(
        self,
        ask: Callable[[Item], Answer],
        items: Sequence[Item],
        done: Callable[[], None] = lambda: None,
    ) -> list[Answer]:
        answers: dict[int, Answer] = {}
        while len(answers) < len(items):
            for number, item in enumerate(items):
                if number not in answers:
                    try:
                        answers[number] = ask(item)
                    except _Unknown:
                        continue
                    done()
            self._run_queued()
        return [answers[number] for number in range(len(items))]

    def _run_queued(self) -> None:
        if texts := sorted(self._to_read):
            runs = self._recording.in_place().run_all([*map(to_text, texts)])
            self._readings.update(zip(texts, map(ParserRun.of, runs), strict=True))
        if texts := sorted(self._to_hear):
            runs = self._finished.in_place().run_with_logs([*map(to_text, texts)])
            self._messages.update(zip(texts, map(self._message_of, runs), strict=True))
        self._to_read.clear()
        self._to_hear.clear()

    def _message_of(self, ran: Ran) -> MessageRun:
        told = next(iter(told_in(ran.record, doubles=self._doubles)), None)
        if not told or told.message is None:
            return MessageRun(None, False)
        said = to_bytes(told.message)
        start = said.split(b"\n")[0][:_RECOGNISED_BYTES]
        output = to_bytes(ran.ended.output) + ran.logged
        tail = output.partition(said)[2].partition(b"\n")[0] if said else b""
        return MessageRun(told.message, start in output, told.fix, tail)
