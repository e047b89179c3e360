"""The main job: from a grammar and a spec to a table and a lock."""

from __future__ import annotations

import os
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from merrbuild.automaton.model import Automaton
from merrbuild.builds.base import Build, Instrumented
from merrbuild.diagnostics import Diagnostic, ExitCode, exit_code_for
from merrbuild.generators.base import Parser
from merrbuild.grammar.flex import keywords_of
from merrbuild.grammar.scanner import Grammar
from merrbuild.grammar.yyerror import Handler
from merrbuild.messages import EDITION
from merrbuild.observe.confirming import with_slips
from merrbuild.observe.handling import (
    current_handler,
    noting_nearby_code,
    observed_handler,
    unproved_warning,
    with_setting,
)
from merrbuild.observe.replay import replay
from merrbuild.observe.spelling import align
from merrbuild.progress import Progress
from merrbuild.project.inputs import (
    Inputs,
    read_inputs,
    refuse_to_overwrite,
    require_lock,
)
from merrbuild.project.lock import Lock, Locked
from merrbuild.results import Result
from merrbuild.settings import Settings
from merrbuild.spec.model import Spec
from merrbuild.system.files import to_bytes, write_all
from merrbuild.system.workspace import workspace
from merrbuild.table.changes import changes_since, roles_of
from merrbuild.table.emitting import Hook, finished_hook
from merrbuild.table.model import Table
from merrbuild.table.tabulating import tabulate, untrue_messages

_LISTED_CHANGES = 20


@dataclass(frozen=True)
class Analysis:
    """All that is known of one parser and its spec."""

    settings: Settings
    grammar: Grammar
    spec: Spec
    parser: Parser
    lock: Lock
    table: Table
    results: list[Result]
    build: Build | None = None
    """None, like `instrumented`, under --no-build."""
    instrumented: Instrumented | None = None

    @property
    def automaton(self) -> Automaton:
        return self.parser.automaton

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [result.diagnostic for result in self.results if result.diagnostic] + self.warnings

    @cached_property
    def warnings(self) -> list[Diagnostic]:
        """Of messages that do go into the table."""
        untrue = untrue_messages(self.automaton, self.spec, self.lock, self.results)
        return untrue + unproved_warning(self.lock.handler, self.spec)

    @property
    def exit_code(self) -> ExitCode:
        return exit_code_for(self.diagnostics)

    @cached_property
    def hook(self) -> Hook:
        spec_name = self.settings.spec.name
        return finished_hook(self.parser, self.grammar, self.lock.handler, self.table, spec_name)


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
    moved = _changes(inputs, analysis)
    problems = analysis.warnings + moved[:_LISTED_CHANGES]
    states = len(analysis.table.states)
    return Report(settings, analysis.results, problems, states, written, len(moved))


def _changes(inputs: Inputs, now: Analysis) -> list[Diagnostic]:
    if not inputs.lock or not now.instrumented:
        return []
    return changes_since(inputs.lock, now.automaton, now.spec, now.table, now.results)


def work_folder(settings: Settings, progress: Progress) -> AbstractContextManager[Path]:
    """The folder stays ours inside the block, so the programs in it can be run."""
    kind = "wrapped" if settings.build else settings.generator
    job = f"{os.path.realpath(settings.grammar)} {kind}"
    return workspace(settings.work_dir, settings.base, job, progress)


def analyse(inputs: Inputs, work: Path, progress: Progress) -> Analysis:
    return (_replayed if inputs.settings.no_build else _observed)(inputs, work, progress)


def _observed(inputs: Inputs, work: Path, progress: Progress) -> Analysis:
    """The diagram of docs/how-it-works.md, a stage a line."""
    settings, grammar, spec, _ = inputs
    builder = _builder(settings, grammar, work, progress)
    built = builder.instrumented()
    results = built.probe.observe(spec)
    results = with_slips(built.probe, spec, results)
    handler = _handler_of(settings, spec, built, results)
    lock = _lock_of(settings, spec, built, results, handler)
    table, results = tabulate(built.parser.automaton, spec, lock, results)
    lock = replace(lock, roles=roles_of(spec, table, results))
    return Analysis(
        settings, built.grammar, spec, built.parser, lock, table, results, builder, built
    )


def _replayed(inputs: Inputs, work: Path, progress: Progress) -> Analysis:
    """The same, with the lock's tokens in place of the instrumented program."""
    from merrbuild.builds.standalone import generate_parser

    settings, grammar, spec, stored = inputs
    lock = stored or Lock("")
    if settings.build and not lock.origin and not settings.yacc_flags:
        problem = "the lock does not say which generator and flags the project's build uses"
        remedy = "run merrbuild once without --no-build, or give them with --yacc-flags"
        progress.diagnose(Diagnostic(problem, remedy, str(settings.lock), severity="warning"))
    _, parser = generate_parser(settings, grammar, work, progress, lock.origin)
    handler = with_setting(current_handler(lock.handler, parser, grammar), settings.takes_format)
    lock = replace(lock, handler=handler, fallback=settings.fallback or lock.fallback)
    results = replay(parser.automaton, spec, lock)
    table, results = tabulate(parser.automaton, spec, lock, results, "warning")
    return Analysis(settings, grammar, spec, parser, lock, table, results)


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


def _builder(settings: Settings, grammar: Grammar, work: Path, progress: Progress) -> Build:
    if settings.build:
        from merrbuild.builds.wrapped import WrappedBuild

        return WrappedBuild(settings, grammar, work, progress)
    from merrbuild.builds.standalone import StandaloneBuild

    return StandaloneBuild(settings, grammar, work, progress)


def _handler_of(
    settings: Settings, spec: Spec, built: Instrumented, results: list[Result]
) -> Handler:
    handler = observed_handler(built.probe, spec, results, built.handler)
    handler = noting_nearby_code(handler, built.parser, built.grammar)
    return with_setting(handler, settings.takes_format)


def _lock_of(
    settings: Settings, spec: Spec, built: Instrumented, results: list[Result], handler: Handler
) -> Lock:
    automaton = built.parser.automaton
    fragments = {}
    for result in results:
        if result.failure and not result.example.symbolic:
            text = spec.program(result.example)
            spellings = align(automaton, text, result.tokens)
            fragments[text] = Locked(result.tokens, spellings, result.replayable, result.slip)
    folder = os.path.realpath(settings.lock.parent)
    spec_path = os.path.join(os.path.realpath(settings.spec.parent), settings.spec.name)
    return Lock(
        os.path.relpath(spec_path, folder),
        fragments,
        handler,
        keywords_of(built.lexers, set(automaton.input_tokens)),
        settings.fallback or "original",
        settings.encoding,
        built.parser.origin,
        edition=EDITION,
    )
