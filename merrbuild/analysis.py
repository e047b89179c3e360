"""From a generated parser and a spec to all that is known of them."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from merrbuild.builds.base import Build, Instrumented
from merrbuild.builds.lock_contents import instrumented, lock_of_lexer, with_examples, with_habits
from merrbuild.diagnostics import Diagnostic, ExitCode, exit_code_for
from merrbuild.emit.header import finished_hook, telling_hook
from merrbuild.emit.hook import Hook
from merrbuild.emit.interpreter import Interpreter
from merrbuild.generators.base import Parser
from merrbuild.grammar.c_source import code_of
from merrbuild.grammar.patch import placement_in
from merrbuild.grammar.sections import Grammar
from merrbuild.grammar.yyerror import find_handler
from merrbuild.lr.automaton import Automaton
from merrbuild.messages.advice import advice
from merrbuild.messages.compiled_spec import Answerer
from merrbuild.messages.moved_entries import changes_since, roles_of
from merrbuild.messages.program_abilities import data_warnings, silent_tap_warning
from merrbuild.messages.table import Table
from merrbuild.messages.yyerror_limits import habit_notes, habit_warnings, kept_pointer_warning
from merrbuild.probe.entry_warnings import overreaching, spreading_hints, untrue_messages
from merrbuild.probe.example_validation import OBSERVED, REPLAYED, tabulate
from merrbuild.probe.format_string_trial import current_handler, unproved_warning, with_setting
from merrbuild.probe.lexer_probe import LexerProbe
from merrbuild.probe.message_record import Told, told_in
from merrbuild.probe.outcomes import replay
from merrbuild.probe.stray_text_trial import with_slips
from merrbuild.progress import Progress
from merrbuild.project.inputs import Inputs
from merrbuild.project.lock import Lock
from merrbuild.project.lock_against_grammar import with_safe_readings
from merrbuild.project.repair_verdict import (
    RepairVerdict,
    kept_by,
    reads_on,
    repair_warnings,
    standing,
    unfit,
)
from merrbuild.results import Result
from merrbuild.settings import Settings
from merrbuild.spec.model import Spec
from merrbuild.system.host_compiler import HostCompiler


@dataclass(frozen=True)
class Analysis:
    """All that is known of one parser and its spec."""

    settings: Settings
    grammar: Grammar
    spec: Spec
    parser: Parser
    lock: Lock
    compiler: HostCompiler
    interpreter: Interpreter
    results: list[Result]
    problems: list[Diagnostic]
    """Those in the spec's header."""
    build: Build | None = None
    """None, like `instrumented`, under --no-build."""
    instrumented: Instrumented | None = None
    repair_evidence: str = ""
    """What a trial of `%repair` showed, if it went wrong."""
    observations: Sequence[Result] = ()
    """The results before any table was made of them."""

    @property
    def answerer(self) -> Answerer:
        return self.interpreter.answerer

    @property
    def program(self) -> Instrumented:
        """For the work that --no-build leaves out."""
        assert self.instrumented
        return self.instrumented

    @property
    def work(self) -> Path:
        return self.compiler.folder.parent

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
        found += data_warnings(spec, self.grammar, answerer.abilities)
        if answerer.live:
            found += silent_tap_warning(self.parser.skeleton, self.grammar)
        found += self.repair_warnings
        found += untrue_messages(answerer, spec, self.results)
        found += spreading_hints(self.interpreter, spec, self.results)
        found += overreaching(self.interpreter, spec, self.results)
        return found + self.yyerror_warnings

    @property
    def _repair_verdict(self) -> RepairVerdict | None:
        return standing(self.lock.repair, self.spec, self.parser.skeleton)

    @property
    def repair_warnings(self) -> list[Diagnostic]:
        return repair_warnings(self._repair_verdict, self.spec, self.repair_evidence)

    @property
    def yyerror_warnings(self) -> list[Diagnostic]:
        skeleton, own = self.parser.skeleton, code_of(self.grammar)
        others = self.instrumented.lexer.sources if self.instrumented else ()
        handler = find_handler(skeleton.prefix, skeleton.parser_class, own, others)
        answerer, habits, file = self.answerer, self.lock.habits, self.grammar.name
        found = habit_warnings(answerer, habits, handler, [*own, *others], self.spec, file)
        return found + kept_pointer_warning(answerer, habits, handler, file)

    @property
    def yyerror_notes(self) -> list[str]:
        return habit_notes(self.answerer, self.lock.habits)

    @cached_property
    def lexer_probe(self) -> LexerProbe | None:
        """Of spellings, which also knows those of the examples."""
        seen, corpus = (self.lock.keywords, self.lock.spellings().samples), self.settings.corpus
        return self.instrumented and LexerProbe(
            self.instrumented.lexer, self.spec, *seen, corpus=corpus
        )

    @property
    def reads_on(self) -> bool:
        return bool(self._repair_verdict and reads_on(self._repair_verdict, self.spec))

    @property
    def exit_code(self) -> ExitCode:
        return exit_code_for(self.diagnostics)

    @cached_property
    def hook(self) -> Hook:
        return finished_hook(self.parser, self.grammar, self.spec, self.lock, self.answerer)

    @property
    def telling_hook(self) -> Hook:
        return telling_hook(self.hook, self.parser, self.spec, self.answerer)

    def told(self, texts: Sequence[str], progress: Progress) -> list[list[Told]]:
        """What the finished program itself says of each text."""
        assert self.build and self.instrumented
        runner, _ = self.build.finished(self.telling_hook, self.instrumented.probe.runner)
        runs = runner.run_all(texts)
        if self.settings.build:  # That has taken the recording program's place.
            instrumented(self.build, self.settings, self.spec, progress)
        return [told_in(ran.record, doubles=self.answerer.doubles) for ran in runs]

    @property
    def advice(self) -> list[str]:
        return advice(self.answerer, self.lock.lexing, self.parser.actions)

    def changes_since(self, old: Lock | None) -> list[Diagnostic]:
        if not old or not self.instrumented:
            return []
        return changes_since(old, self.automaton, self.spec, self.table, self.results)


def observed(
    inputs: Inputs, builder: Build, compiler: HostCompiler, progress: Progress
) -> Analysis:
    """The diagram of docs/how-it-works.md, a stage a line."""
    settings, _, spec, _ = inputs
    built = instrumented(builder, settings, spec, progress)
    lock = lock_of_lexer(settings, spec, built, progress)
    results = built.probe.observe(spec)
    results = with_slips(built.probe, spec, results)
    lock = with_examples(lock, settings, spec, built, results)
    lock = with_habits(lock, spec, built)
    if spec.all_of("repair"):  # Until it is tried.
        lock = lock._replace(
            repair=RepairVerdict(unfit(spec, built.parser.skeleton), kept=kept_by(spec))
        )
    made = tabulate(built.parser, built.grammar, spec, lock, results, OBSERVED, compiler)
    lock = lock._replace(roles=roles_of(spec, made.interpreter.answerer.table, made.results))
    analysis = Analysis(settings, built.grammar, spec, built.parser, lock, compiler, *made)
    return replace(analysis, build=builder, instrumented=built, observations=results)


def retabulated(analysis: Analysis, verdict: RepairVerdict) -> Analysis:
    """With another verdict on `%repair`."""
    lock, results = analysis.lock._replace(repair=verdict), analysis.observations
    made = tabulate(
        analysis.parser, analysis.grammar, analysis.spec, lock, results, OBSERVED, analysis.compiler
    )
    return replace(analysis, lock=lock, **made._asdict())


def replayed(inputs: Inputs, parser: Parser, compiler: HostCompiler) -> Analysis:
    """The same, with the lock's tokens in place of the instrumented program."""
    settings, grammar, spec, stored = inputs
    lock = stored or Lock("")
    handler = with_setting(current_handler(lock.handler, parser, grammar), settings.takes_format)
    lock = lock._replace(handler=handler, fallback=settings.fallback or lock.fallback)
    lock, unsafe = with_safe_readings(lock, spec, parser, grammar)
    results = replay(parser.automaton, spec, lock)
    made = tabulate(parser, grammar, spec, lock, results, REPLAYED, compiler)
    made.problems.extend(unsafe)
    return Analysis(settings, grammar, spec, parser, lock, compiler, *made)
