"""The texts on which `%repair` is tried, and their runs on a program that records its steps."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import cycle
from typing import NamedTuple

from merrbuild.analysis import Analysis
from merrbuild.corpus.programs import valid_programs
from merrbuild.corpus.text_mistakes import PIECE, mistakes_in
from merrbuild.diagnostics import ToolError
from merrbuild.emit.header import finished_hook, telling_hook
from merrbuild.lr.automaton import END
from merrbuild.probe.message_record import Told, told_in
from merrbuild.probe.outcomes import crash_of
from merrbuild.probe.runner import Ran
from merrbuild.probe.valgrind import new_errors, under_memory_checker
from merrbuild.progress import Progress
from merrbuild.system.events import events_in
from merrbuild.system.failure_causes import machine_fault
from merrbuild.system.files import to_bytes, to_text

MARKER = "syntax error on trial"
BLIND, QUIET, EARLY, LATE, REAL, STOPPING = "blind", "quiet", "early", "late", "real", "stop"
"""From the first token on; with no call of yyerror; with MARKER at once; with MARKER once the fix
is known; as the finished program does; and not at all."""
FIRST, AGAIN = f"{MARKER}, first", f"{MARKER}, again"
"""yyerror is handed these, for a parse's first error and for its later ones."""
_MOST_PROGRAMS, _MISTAKES, _WRONG_TEXTS, _BROKEN_LINES, _TWINS = 150, 40, 14, 60, 3
_BLANK_LINES = f"{' ' * 70}\n" * 1000
_ODD_LINES = ('# 70 "other"', '#line 70 "other"', "`", '"zq', "/* zq")
"""A lexer may take another file's name from these, or give up on them."""


class RepairEvent(NamedTuple):
    name: str
    key: int
    line: int
    column: int
    text: str


class RepairRun(NamedTuple):
    steps: list[RepairEvent]
    output: str
    broke: bool
    """It crashed or hung."""
    told: list[Told]

    def named(self, *names: str) -> list[RepairEvent]:
        return [step for step in self.steps if step.name in names]

    @property
    def first_parse(self) -> RepairRun:
        names = [step.name for step in self.steps]
        return self._replace(steps=self.steps[: names.index("done")]) if "done" in names else self


class RepairRunner:
    """Making one replaces the instrumented program of a project that has its own build."""

    def __init__(self, analysis: Analysis) -> None:
        assert analysis.build and analysis.instrumented
        parts = analysis.parser, analysis.grammar, analysis.spec, analysis.lock, analysis.answerer
        runner = analysis.instrumented.probe.runner
        hook = finished_hook(*parts, MARKER if analysis.reads_on else "")
        hook = telling_hook(hook, analysis.parser, analysis.spec, analysis.answerer)
        self._runner, _ = analysis.build.finished(hook, runner)
        self._doubles = analysis.answerer.doubles

    def run(self, mode: str, texts: Sequence[str]) -> list[RepairRun]:
        runner = self._runner._replace(mode=mode)
        runs = runner.run_with_logs(texts) if mode in (EARLY, LATE) else runner.run_all(texts)
        return [self._read(ran) for ran in runs]

    def misuses_memory(self, mode: str, texts: Sequence[str]) -> str:
        """The memory checker's first report, of those that it does not give without the hook's
        reading on."""
        if not (checked := under_memory_checker(self._runner)):
            return ""
        for text, ran in zip(texts, checked._replace(mode=mode).run_all(texts), strict=True):
            if new_errors(ran.ended.output, ""):
                (usual,) = checked._replace(mode=STOPPING).run_all([text])
                if errors := new_errors(ran.ended.output, usual.ended.output):
                    return errors[0].text
        return ""

    def _read(self, ran: Ran) -> RepairRun:
        if remedy := machine_fault(ran.ended.status, ran.ended.output):
            raise ToolError("the trial of %repair could not run", remedy)
        steps = [
            RepairEvent(name, numbers[0], numbers[1], numbers[2], to_text(texts[0] or b""))
            for name, numbers, texts in events_in(ran.record)
            if name not in ("said", "fix")
        ]
        name = self._runner.file_name
        output = re.sub(rf"/\S*/{re.escape(name)}", name, ran.ended.output + to_text(ran.logged))
        return RepairRun(
            steps,
            output,
            ran.ended.status is None or bool(crash_of(ran.ended)),
            told_in(ran.record, doubles=self._doubles),
        )


class TrialTexts:
    def __init__(self, analysis: Analysis, progress: Progress) -> None:
        self._probe, self._prefix = analysis.program.probe, analysis.spec.prefix
        found = valid_programs(analysis, progress, required=False)
        texts = [*map(to_text, found.texts[:_MOST_PROGRAMS])]
        # An action may have skipped an error, by starting a recovery or by ending the program.
        pairs = zip(texts, self._probe.records(texts), strict=True)
        calm = {text: record for text, record in pairs if not record.recovered}
        whole = [text for text, record in calm.items() if record.tokens[-1:] == (END,)]
        self.programs = [*calm] if analysis.settings.corpus else whole or [*calm]

    def valid(self) -> list[str]:
        # An action may end the parse at the first line's end, which only a second line shows.
        doubled = [text + "\n" + text.removeprefix(self._prefix) for text in self.programs[:4]]
        texts = [*doubled, *self._broken_lines()]
        pairs = zip(texts, self._probe.records(texts), strict=True)
        sound = {text: record for text, record in pairs if record.parses and not record.failure}
        return self.programs + [
            text
            for text, record in sound.items()
            if text in doubled or (not record.recovered and record.tokens[-1:] == (END,))
        ]

    def _broken_lines(self) -> list[str]:
        """An action may tell the lexer to skip newlines, as inside brackets."""
        texts: dict[tuple[bytes, bytes], str] = {}
        for program in map(to_bytes, sorted(self.programs, key=len)):
            pieces = [*PIECE.finditer(program, len(to_bytes(self._prefix)))]
            for piece, following in zip(pieces, pieces[1:], strict=False):
                if not piece[0][:1].isalnum():
                    broken = program[: piece.end()] + b"\n" + program[piece.end() :]
                    texts.setdefault((piece[0], following[0][:1]), to_text(broken))
        inside_first = sorted(texts, key=lambda pair: pair[0] not in b"([{")
        return [texts[pair] for pair in inside_first[:_BROKEN_LINES]]

    def wrong(self) -> list[str]:
        """Most go on for many lines, so that any place would move, and some to a second mistake."""
        rest = "\n\n  " + max(self.programs[:8], key=len).removeprefix(self._prefix)
        texts = []
        for number, (text, odd) in enumerate(zip(self._mistakes, cycle(_ODD_LINES))):
            again = rest * 2 + "\n" + text.removeprefix(self._prefix) + rest
            texts += [text + ("", rest, again)[number % 3]]
            if number < len(_ODD_LINES):
                texts.append(f"{text}{rest}\n{odd}\n{rest}")
        return texts

    def twins(self) -> list[str]:
        """Pairs that differ only in the lines after the mistake, some beyond a lexer's buffer."""
        rest = "\n" + max(self.programs[:8], key=len).removeprefix(self._prefix)
        starts = [text + gap for text in self._mistakes[:_TWINS] for gap in ("", _BLANK_LINES)]
        return [start + rest * times for start in starts for times in (1, 2)]

    @cached_property
    def _mistakes(self) -> Sequence[str]:
        programs = [*map(to_bytes, self.programs)]
        texts = [to_text(m.text) for m in mistakes_in(programs, to_bytes(self._prefix), _MISTAKES)]
        pairs = zip(texts, self._probe.records(texts), strict=True)
        return [text for text, record in pairs if record.failure][:_WRONG_TEXTS]
