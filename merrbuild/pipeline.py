"""The main job: from a grammar and a spec to a table and a lock."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from merrbuild.analysis import Analysis, observed, replayed
from merrbuild.builds.base import Build, generate_parser
from merrbuild.builds.standalone import StandaloneBuild
from merrbuild.builds.wrapped import WrappedBuild
from merrbuild.diagnostics import Diagnostic, ExitCode, InputError, exit_code_for
from merrbuild.generators.base import Parser
from merrbuild.grammar.patch import placement_in
from merrbuild.grammar.sections import Grammar
from merrbuild.lint.check import checked
from merrbuild.lint.error_states import Survey
from merrbuild.lint.repair_trials import with_repair_tried
from merrbuild.lint.staleness import age_note
from merrbuild.probe.instrumented_program import forget_observations
from merrbuild.probe.outcomes import with_refusals
from merrbuild.progress import Progress
from merrbuild.project.inputs import Inputs, read_inputs, refuse_to_overwrite, require_lock
from merrbuild.project.lock import read_lock
from merrbuild.results import Result
from merrbuild.settings import Settings
from merrbuild.system.files import to_bytes, write_all
from merrbuild.system.home_folder import holds_home, home_as_root
from merrbuild.system.host_compiler import HostCompiler
from merrbuild.system.work_folder import confined_to, workspace

_LISTED_CHANGES = 20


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
    for note in (*analysis.yyerror_notes, *analysis.advice):
        progress.note(note)
    moved = analysis.changes_since(inputs.lock)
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


def check(settings: Settings, progress: Progress | None = None) -> Report:
    """Hold the committed header and lock against the program. Changes none of the user's files."""
    progress = progress or Progress()
    committed = read_lock(settings.lock) if settings.lock.exists() else None
    inputs = read_inputs(settings, progress)
    require_lock(inputs)
    with work_folder(settings, progress) as work:
        forget_observations(work)
        analysis = analyse(inputs, work, progress)
        results, problems = checked(analysis, committed, progress)
    if note := age_note(analysis):
        progress.note(note)
    return Report(settings, results, problems, len(analysis.table.states), [])


@contextmanager
def work_folder(settings: Settings, progress: Progress) -> Iterator[Path]:
    """The folder stays ours inside the block, so the programs in it can be run."""
    kind = "wrapped" if settings.build else settings.generator
    job = f"{os.path.realpath(settings.grammar)} {kind}"
    if settings.build and not settings.no_build:
        job = f"{os.path.realpath(settings.root or settings.base)} {kind}"  # For all its grammars.
    _mind_the_home_folder(settings, progress)
    with ExitStack() as stack:
        work = stack.enter_context(workspace(settings.work_dir, settings.base, job, progress))
        if settings.confine and not settings.no_build:
            stack.enter_context(confined_to(work, progress, terminals=settings.tty))
        yield work


def _mind_the_home_folder(settings: Settings, progress: Progress) -> None:
    root = (settings.build and settings.root) or settings.base
    # merrbuild's own build copies the root only for what --run names, and never when confined.
    copies = settings.build or (settings.run and not settings.confine)
    if copies and not settings.no_build and holds_home(root):
        problem = home_as_root(root, settings.grammar)
        if settings.confine:
            raise InputError([problem])
        progress.diagnose(replace(problem, severity="warning"))


@contextmanager
def surveyed(inputs: Inputs, progress: Progress) -> Iterator[Survey]:
    """For the commands that ask about a spec. Its problems are told first."""
    with work_folder(inputs.settings, progress) as work:
        analysis = analyse(inputs, work, progress)
        for diagnostic in analysis.diagnostics:
            progress.diagnose(diagnostic)
        yield Survey(analysis, progress)


def analyse(inputs: Inputs, work: Path, progress: Progress) -> Analysis:
    compiler = HostCompiler(work / "interpreter", progress)
    if inputs.settings.no_build:
        return replayed(inputs, _parser_as_last_built(inputs, work, progress), compiler)
    builder = builder_for(inputs.settings, inputs.grammar, work, progress)
    analysis = observed(inputs, builder, compiler, progress)
    analysis = with_repair_tried(analysis, inputs.lock.repair if inputs.lock else None, progress)
    return replace(analysis, results=with_refusals(analysis.results))


def _parser_as_last_built(inputs: Inputs, work: Path, progress: Progress) -> Parser:
    settings, origin = inputs.settings, inputs.lock and inputs.lock.origin
    if settings.build and not origin and not settings.yacc_flags:
        problem = "the lock does not say which generator and flags the project's build uses"
        remedy = "run merrbuild once without --no-build, or give them with --yacc-flags"
        progress.diagnose(Diagnostic(problem, remedy, str(settings.lock), severity="warning"))
    return generate_parser(settings, inputs.grammar, work, progress, origin)[1]


def builder_for(settings: Settings, grammar: Grammar, work: Path, progress: Progress) -> Build:
    if settings.build:
        return WrappedBuild(settings, grammar, work, progress)
    products, parser = generate_parser(settings, grammar, work, progress)
    return StandaloneBuild(settings, grammar, parser, products, work, progress)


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
