"""Deciding on the running program whether it can read on, and when it may call yyerror."""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

from merrbuild import __version__
from merrbuild.analysis import Analysis, retabulated
from merrbuild.builds.lock_contents import instrumented, names_a_reading, names_any
from merrbuild.builds.wrapped_commands import BuildError
from merrbuild.diagnostics import ToolError
from merrbuild.lint.repair_examples import first_messages, needs_a_fix, with_message_checked
from merrbuild.lint.repair_refusals import (
    early_accept,
    file_switch,
    judged,
    lexer_reports,
    mode_switch,
    text_out_of_reach,
    unseen_after_an_action,
)
from merrbuild.lint.repair_runs import BLIND, QUIET, RepairRun, RepairRunner, TrialTexts
from merrbuild.messages import EDITION
from merrbuild.probe.outcomes import SHOWN_LINES
from merrbuild.probe.runner import GO_ON
from merrbuild.probe.valgrind import memory_checker
from merrbuild.progress import Progress
from merrbuild.project.repair_verdict import RepairVerdict, is_local, kept_by, unfit
from merrbuild.system.files import digest, to_bytes

_SECONDS, _MOST_COMPARED = 2, 5000


def with_repair_tried(
    analysis: Analysis, stored: RepairVerdict | None, progress: Progress
) -> Analysis:
    """The analysis has so far assumed that all goes well. `stored` is the last verdict."""
    spec, has_built = analysis.spec, []
    if not spec.all_of("repair") or unfit(spec, analysis.parser.skeleton):
        return analysis
    if is_local(spec) and not any(map(needs_a_fix, analysis.results)):
        return analysis
    assert analysis.build and analysis.instrumented
    keeper = copy(analysis.instrumented.probe)
    keeper.memory = analysis.build.memory(keeper)

    def outcome() -> tuple[RepairVerdict, str, dict[str, str]]:
        if not is_local(spec) and (switch := mode_switch(analysis)):
            return RepairVerdict("switches"), switch, {}
        if not is_local(spec) and (rule := early_accept(analysis)):
            return RepairVerdict("accepts"), rule, {}
        if not is_local(spec) and (reader := text_out_of_reach(analysis)):
            return RepairVerdict("text"), reader, {}
        if not is_local(spec) and stored and stored.refused == "memory" and not memory_checker():
            return RepairVerdict("memory"), "", {}  # This machine cannot tell otherwise.
        has_built.append(True)
        if is_local(spec):
            return RepairVerdict(), "", first_messages(analysis, RepairRunner(analysis))
        return _Trial(analysis, progress).outcome()

    name = f"repair {digest(analysis.grammar.name)}"
    found, evidence, said = keeper.remembered(name, _what_is_tried(analysis), outcome)
    verdict = RepairVerdict(*found)._replace(kept=kept_by(spec))
    tried = replace(retabulated(analysis, verdict), repair_evidence=evidence)
    if not verdict.refused and not verdict.early:
        tried = replace(
            tried, results=[with_message_checked(tried, r, said) for r in tried.results]
        )
    return _instrumented_again(tried, progress) if has_built else tried


def _what_is_tried(analysis: Analysis) -> list[str]:
    """The wording of entries counts only up to the last that needs a fix, to spare builds."""
    spec = analysis.spec
    key = [
        __version__,
        str(EDITION),
        *memory_checker(),
        *(f"{name} {value}" for name, value, _ in spec.directives),
    ]
    key += [repr(analysis.lock.lexing), repr(analysis.lock.handler), repr(spec.spellings)]
    key += analysis.settings.corpus_texts()
    if asking := [result.example.line for result in analysis.results if needs_a_fix(result)]:
        # Of two entries the first answers, so those further down cannot take such a one's place.
        above = [entry for entry in spec.examples if entry.line <= max(asking)]
        key += [f"{spec.program(e)} {e.message} {[*map(str, e.conditions)]}" for e in above]
        key += [spec.program(e) for e in spec.examples if e.line > max(asking)]
    return key


def _instrumented_again(analysis: Analysis, progress: Progress) -> Analysis:
    assert analysis.build and analysis.instrumented
    if not analysis.settings.build:
        return analysis
    before = analysis.instrumented.probe
    built = instrumented(analysis.build, analysis.settings, analysis.spec, progress)
    built.probe.runner, built.probe.adapts = before.runner, before.adapts
    return replace(analysis, instrumented=built)


class _Trial:
    def __init__(self, analysis: Analysis, progress: Progress) -> None:
        self.analysis, self.progress = analysis, progress
        self.probe = analysis.program.probe

    def outcome(self) -> tuple[RepairVerdict, str, dict[str, str]]:
        """The verdict; what shows it; and the first message for each example that needs a fix."""
        texts = TrialTexts(self.analysis, self.progress)
        if not texts.programs:
            return RepairVerdict("unproved"), "", {}
        if unseen := unseen_after_an_action(self.analysis, self.probe.records(texts.programs)):
            return RepairVerdict("unseen"), unseen, {}
        valid, wrong, twins = texts.valid(), texts.wrong(), texts.twins()
        parsed_again = self._later_parses_differ(twins)
        column = self._column_to_try()
        analysis, reports_too = self.analysis, lexer_reports(self.analysis)
        if reports_too:  # So yyerror must bear a second call, even under `%repair 1`.
            unlimited = [
                d._replace(value="") if d.name == "repair" else d for d in analysis.spec.directives
            ]
            analysis = replace(analysis, spec=replace(analysis.spec, directives=tuple(unlimited)))
        analysis = retabulated(analysis, RepairVerdict(column=column, kept=self._kept))
        with self.progress.stage("trying %repair", 1) as done:
            try:
                program = RepairRunner(analysis)
            except ToolError as error:
                return RepairVerdict("compiler"), _complaints(error, self._kept), {}
            blind = program.run(BLIND, valid)
            verdict, evidence = judged(program, valid, blind, wrong, lexer_reports=reports_too)
            if not verdict.refused and parsed_again and _reads_the_difference(program, twins):
                verdict, evidence = RepairVerdict("again"), ""
            if not (verdict.refused or verdict.early):
                evidence = file_switch(analysis, self._kept)
                verdict = verdict._replace(early="files" if evidence else "")
            if verdict.early and verdict.exits:
                verdict = RepairVerdict("useless")
            if verdict.refused:
                return verdict, evidence, {}
            if _columns_hold(valid, blind):
                verdict = verdict._replace(column=column)
            if column != verdict.column and any(map(needs_a_fix, analysis.results)):
                program = RepairRunner(retabulated(analysis, verdict._replace(kept=self._kept)))
            said = first_messages(analysis, program)
            done()
        return verdict, evidence, said

    def _later_parses_differ(self, twins: Sequence[str]) -> bool:
        """Does the parser, after the call that fails, get the text that follows the mistake?"""
        runs = self.probe.runner._replace(mode=GO_ON, timeout=_SECONDS).run_all(twins)
        later = (ran.record.partition(b"\nerror ")[2].partition(b"\nbegin ")[2] for ran in runs)
        keys = [re.findall(rb"(?m)^new \w+ (\d+)", record)[:_MOST_COMPARED] for record in later]
        return keys[::2] != keys[1::2]

    @property
    def _kept(self) -> tuple[str, ...]:
        return kept_by(self.analysis.spec)

    def _column_to_try(self) -> str:
        """The member beside a line that is in the lookahead's location."""
        line = self.analysis.lock.lexing and self.analysis.lock.lexing.line
        location = self.analysis.parser.skeleton.feed.location
        watched = self.analysis.instrumented and self.analysis.instrumented.watched
        offered = (
            [each.code for each in watched.lines if each.kind == "location"] if watched else []
        )
        if line and location in offered and not self.analysis.spec.value_of("column"):
            return location.removesuffix("line") + "column"
        return ""


def _reads_the_difference(program: RepairRunner, twins: Sequence[str]) -> bool:
    """It does not if each call of the parser is given its own line."""
    runs = program.run(QUIET, twins)
    keys = [[step.key for step in run.first_parse.named("token")] for run in runs]
    return keys[::2] != keys[1::2]


def _complaints(error: ToolError, kept: Sequence[str]) -> str:
    """A build that fails for another cause says nothing about `%repair`."""
    if not (names_a_reading(error) or any(names_any(error, re.escape(name)) for name in kept)):
        raise error
    said = error.errors if isinstance(error, BuildError) else str(error)
    return "\n".join([line for line in said.split("\n") if "error" in line][:SHOWN_LINES])


def _columns_hold(texts: Sequence[str], runs: Sequence[RepairRun]) -> bool:
    """Each token's text is found at its line and column, counted in bytes from 1."""
    columns = set()
    for text, run in zip(texts, runs, strict=True):
        lines = to_bytes(text).lower().split(b"\n")
        for step in run.first_parse.named("start", "token"):
            if step.text.strip() and step.key:
                there = b"".join(lines[step.line - 1 : step.line])[max(step.column - 1, 0) :]
                if step.column < 1 or not there.startswith(to_bytes(step.text).lower()):
                    return False
                columns.add(step.column)
    return len(columns) > 1
