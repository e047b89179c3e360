"""The shortest text that shows a kind of flaw."""

from __future__ import annotations

from collections.abc import Iterator

from merrbuild.corpus.text_mistakes import TextMistake, shorter_texts
from merrbuild.lint.audit_checks import Flaw
from merrbuild.lint.audit_verdicts import AuditVerdict, Judge


class Shrinker:
    """Drops the text after the error, and then whatever else the flaw does not need."""

    def __init__(
        self, judge: Judge, verdict: AuditVerdict, flaw: Flaw, prefix: bytes, tries: int
    ) -> None:
        self.judge, self.verdict, self.flaw = judge, verdict, flaw
        self._kept = len(prefix) if verdict.site.text.startswith(prefix) else 0
        self._end = verdict.site.found.end
        self._shorter = self._proposals()
        self._waiting: bytes | None = None
        self._tries = tries

    def shrink(self) -> None:
        """`Trials.each` starts this again and again, so a proposal waits for its answer."""
        while self._tries and (text := self._waiting or next(self._shorter, None)):
            self._waiting = text
            self._try(text)
            self._waiting, self._tries = None, self._tries - 1

    def _try(self, text: bytes) -> None:
        site = self.verdict.site
        reading = self.judge.trials.read(text)
        if reading.failed and reading.tokens[-1:] == site.reading.tokens[-1:]:
            other = self.judge.verdict(TextMistake(text, len(text), site.mistake.valid))
            for flaw in other.flaws:
                if flaw.kind == self.flaw.kind:
                    self.verdict, self.flaw = other, flaw

    def _proposals(self) -> Iterator[bytes]:
        yield self.verdict.site.text[: self._end].removesuffix(b"\n") + b"\n"
        yield from shorter_texts(lambda: self.verdict.site.text, self._kept)
