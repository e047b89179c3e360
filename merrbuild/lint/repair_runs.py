"""Running texts on a program that reads on. harness/message_recorder.h.in records its steps."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from merrbuild.analysis import Analysis
from merrbuild.diagnostics import ToolError
from merrbuild.emit.header import finished_hook, telling_hook
from merrbuild.probe.message_record import Told, told_in
from merrbuild.probe.outcomes import crash_of
from merrbuild.probe.runner import Ran
from merrbuild.probe.valgrind import new_errors, under_memory_checker
from merrbuild.system.events import events_in
from merrbuild.system.failure_causes import machine_fault
from merrbuild.system.files import to_text

MARKER = "syntax error on trial"
BLIND, QUIET, EARLY, LATE, REAL, STOPPING = "blind", "quiet", "early", "late", "real", "stop"
"""From the first token on; with no call of yyerror; with MARKER at once; with MARKER once the fix
is known; as the finished program does; and not at all."""
FIRST, AGAIN = f"{MARKER}, first", f"{MARKER}, again"
"""yyerror is handed these, for a parse's first error and for its later ones."""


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
        # Awaiting what never comes lets each run end by itself, and gathers what it logged.
        awaited = [[b"\0never"]] * len(texts) if mode in (EARLY, LATE) else None
        runs = self._runner._replace(mode=mode).run_all(texts, awaited=awaited)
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
