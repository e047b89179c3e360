"""The main job: from a grammar and a spec to a table and a lock."""

from __future__ import annotations

import os
import shlex
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from merrbuild.automaton.model import Automaton
from merrbuild.builds.base import Build, Instrumented
from merrbuild.builds.locking import instrumented, lock_of_lexer, with_examples
from merrbuild.diagnostics import Diagnostic, ExitCode, exit_code_for
from merrbuild.generators.base import Parser, Rehearsal
from merrbuild.grammar.patching import placement_in
from merrbuild.grammar.scanner import Grammar
from merrbuild.observe.confirming import with_slips
from merrbuild.observe.handling import (
    current_handler,
    search_warning,
    unproved_warning,
    with_setting,
)
from merrbuild.observe.replay import replay
from merrbuild.progress import Progress
from merrbuild.project.inputs import (
    Inputs,
    read_inputs,
    refuse_to_overwrite,
    require_lock,
)
from merrbuild.project.lock import Lock
from merrbuild.results import Result
from merrbuild.settings import Settings
from merrbuild.spec.model import Spec
from merrbuild.system.files import to_bytes, write_all
from merrbuild.system.workspace import workspace
from merrbuild.table.advice import advice
from merrbuild.table.answering import Answerer
from merrbuild.table.changes import changes_since, roles_of
from merrbuild.table.doubts import spreading_hints, untrue_messages
from merrbuild.table.emitting import finished_hook
from merrbuild.table.hook import Hook
from merrbuild.table.model import Table
from merrbuild.table.tabulating import OBSERVED, REPLAYED, tabulate

_LISTED_CHANGES = 20


@dataclass(frozen=True)
class Analysis:
    """All that is known of one parser and its spec."""

    settings: Settings
    grammar: Grammar
    spec: Spec
    parser: Parser
    lock: Lock
    answerer: Answerer
    results: list[Result]
    problems: list[Diagnostic]
    """Those in the spec's header."""
    build: Build | None = None
    """None, like `instrumented`, under --no-build."""
    instrumented: Instrumented | None = None

    @property
    def automaton(self) -> Automaton:
        return self.parser.automaton

    @property
    def table(self) -> Table:
        return self.answerer.table

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [result.diagnostic for result in self.results if result.diagnostic] + self.remarks

    @cached_property
    def remarks(self) -> list[Diagnostic]:
        """All but those that an example's outcome explains."""
        answerer, spec = self.answerer, self.spec
        found = self.problems + unproved_warning(self.lock.handler, spec)
        if placement_in(self.grammar.text) not in (None, *self.parser.skeleton.placements):
            problem = "the grammar's patch is for another kind of parser, and may give no messages"
            remedy = f"renew it: merrbuild patch {shlex.quote(self.grammar.name)}"
            found.append(Diagnostic(problem, remedy, self.grammar.name, severity="warning"))
        found += untrue_messages(answerer, spec, self.results)
        found += spreading_hints(answerer, spec, self.results)
        sources = self.instrumented.lexer.sources if self.instrumented else ()
        return found + search_warning(self.parser, self.grammar, sources, spec, answerer.fallback)

    @property
    def exit_code(self) -> ExitCode:
        return exit_code_for(self.diagnostics)

    @cached_property
    def hook(self) -> Hook:
        return finished_hook(self.parser, self.grammar, self.spec, self.lock, self.answerer)


@dataclass(frozen=True)
class Report:
    """How a `build` or a `check` went."""

    settings: Settings
    results: list[Result]
    problems: list[Diagnostic]
    """Those that belong to no one example."""
    covered_states: int
    written: list[Path]
    moved: int = 0
    """How many messages answer somewhere else than at the last build."""
    automatic: bool = False
    """Errors with no entry get the automatic diagnosis."""

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [result.diagnostic for result in self.results if result.diagnostic] + self.problems

    @property
    def exit_code(self) -> ExitCode:
        return exit_code_for(self.diagnostics)


def build(settings: Settings, progress: Progress | None = None) -> Report:
    """Write the table and the lock. Problems in the examples are reported, not raised."""
    progress = progress or Progress()
    refuse_to_overwrite(settings)
    inputs = read_inputs(settings, progress)
    require_lock(inputs)
    with work_folder(settings, progress) as work:
        analysis = analyse(inputs, work, progress)
        written = _write_outputs(analysis) if settings.keep_going or not analysis.exit_code else []
    if settings.header in written and placement_in(inputs.grammar.text):
        progress.note(f"{settings.grammar} includes the header: compile the parser again")
    for note in advice(analysis.answerer):
        progress.note(note)
    moved = _changes(inputs, analysis)
    problems = analysis.remarks + moved[:_LISTED_CHANGES]
    states = len(analysis.table.states)
    return Report(
        settings,
        analysis.results,
        problems,
        states,
        written,
        len(moved),
        analysis.answerer.fallback == "auto",
    )


def _changes(inputs: Inputs, now: Analysis) -> list[Diagnostic]:
    if not inputs.lock or not now.instrumented:
        return []
    return changes_since(inputs.lock, now.automaton, now.spec, now.table, now.results)


def work_folder(settings: Settings, progress: Progress) -> AbstractContextManager[Path]:
    """The folder stays ours inside the block, so the programs in it can be run."""
    kind = "wrapped" if settings.build else settings.generator
    job = f"{os.path.realpath(settings.grammar)} {kind}"
    return workspace(settings.work_dir, settings.base, job, progress)


def analyse(
    inputs: Inputs, work: Path, progress: Progress, rehearsal: Rehearsal | None = None
) -> Analysis:
    """`rehearsal` is what the caller will ask of the automaton under --no-build."""
    if inputs.settings.no_build:
        return _replayed(inputs, work, progress, rehearsal)
    return _observed(inputs, work, progress)


def _observed(inputs: Inputs, work: Path, progress: Progress) -> Analysis:
    """The diagram of docs/how-it-works.md, a stage a line."""
    settings, grammar, spec, _ = inputs
    builder = builder_for(settings, grammar, work, progress)
    built = instrumented(builder, settings, spec, progress)
    lock = lock_of_lexer(settings, spec, built, progress)
    results = built.probe.observe(spec)
    results = with_slips(built.probe, spec, results)
    lock = with_examples(lock, settings, spec, built, results)
    made = tabulate(built.parser, built.grammar, spec, lock, results, OBSERVED)
    lock = lock._replace(roles=roles_of(spec, made.answerer.table, made.results))
    return Analysis(settings, built.grammar, spec, built.parser, lock, *made, builder, built)


def _replayed(
    inputs: Inputs, work: Path, progress: Progress, rehearsal: Rehearsal | None
) -> Analysis:
    """The same, with the lock's tokens in place of the instrumented program."""
    from merrbuild.builds.standalone import generate_parser

    settings, grammar, spec, stored = inputs
    lock = stored or Lock("")
    if settings.build and not lock.origin and not settings.yacc_flags:
        problem = "the lock does not say which generator and flags the project's build uses"
        remedy = "run merrbuild once without --no-build, or give them with --yacc-flags"
        progress.diagnose(Diagnostic(problem, remedy, str(settings.lock), severity="warning"))
    _, parser = generate_parser(settings, grammar, work, progress, lock.origin, rehearsal)
    handler = with_setting(current_handler(lock.handler, parser, grammar), settings.takes_format)
    lock = lock._replace(handler=handler, fallback=settings.fallback or lock.fallback)
    results = replay(parser.automaton, spec, lock)
    made = tabulate(parser, grammar, spec, lock, results, REPLAYED)
    return Analysis(settings, grammar, spec, parser, lock, *made)


def _write_outputs(analysis: Analysis) -> list[Path]:
    settings = analysis.settings
    outputs = {} if settings.no_header else {settings.header: to_bytes(analysis.hook.header)}
    program = None
    if analysis.build and analysis.instrumented:
        outputs[settings.lock] = to_bytes(analysis.lock.text())
        if settings.exe:
            _, program = analysis.build.finished(analysis.hook, analysis.instrumented.probe.runner)
    written = write_all(outputs)
    if settings.exe and program:
        written += write_all({settings.exe: program.read_bytes()}, executable=True)
    return written


def builder_for(settings: Settings, grammar: Grammar, work: Path, progress: Progress) -> Build:
    if settings.build:
        from merrbuild.builds.wrapped import WrappedBuild

        return WrappedBuild(settings, grammar, work, progress)
    from merrbuild.builds.standalone import StandaloneBuild

    return StandaloneBuild(settings, grammar, work, progress)
