"""The stand-in's hook, from the lock and the spec alone."""

from __future__ import annotations

import os

from merrbuild.diagnostics import Diagnostic
from merrbuild.emit.header import finished_hook, telling_hook
from merrbuild.emit.hook import Hook
from merrbuild.generators.base import Generated, Parser
from merrbuild.grammar.sections import Grammar
from merrbuild.messages.program_abilities import silent_tap_warning
from merrbuild.probe.entry_warnings import untrue_messages
from merrbuild.probe.example_validation import STANDING_IN, tabulate
from merrbuild.probe.format_string_trial import current_handler, unproved_warning
from merrbuild.probe.replay import replay
from merrbuild.progress import Progress
from merrbuild.project.lock import Lock
from merrbuild.project.lock_against_grammar import with_safe_readings
from merrbuild.project.repair_verdict import repair_warnings, standing
from merrbuild.spec.model import Spec
from merrbuild.system.host_compiler import HostCompiler
from merrbuild.system.temporary_folders import scratch_folder

TELLING_VARIABLE = "MERRBUILD_TELLING"
"""Set in init's trial of the last step, whose program also serves its audit."""


def replayed_hook(
    lock: Lock, spec: Spec, progress: Progress, _: Generated, parser: Parser, grammar: Grammar
) -> Hook:
    lock = lock._replace(handler=current_handler(lock.handler, parser, grammar))
    lock, unsafe = with_safe_readings(lock, spec, parser, grammar)
    replayed = replay(parser.automaton, spec, lock)
    with scratch_folder() as scratch:
        compiler = HostCompiler(scratch, progress)
        made = tabulate(parser, grammar, spec, lock, replayed, STANDING_IN, compiler)
    answerer, results, problems = made.interpreter.answerer, made.results, made.problems
    problems += [result.diagnostic for result in results if result.diagnostic]
    problems += untrue_messages(answerer, spec, results) + unproved_warning(lock.handler, spec)
    problems += unsafe + (silent_tap_warning(parser.skeleton, grammar) if answerer.live else [])
    problems += repair_warnings(standing(lock.repair, spec, parser.skeleton), spec)
    if answerer.live and not lock.lexing:
        problem = "the lock is older than this spec's use of facts, so no text or line is shown"
        problems.append(Diagnostic(problem, "run merrbuild", spec.name, severity="warning"))
    for warning in (*spec.warnings, *problems):
        progress.diagnose(warning)
    hook = finished_hook(parser, grammar, spec, lock, answerer)
    return telling_hook(hook, parser, spec, answerer) if TELLING_VARIABLE in os.environ else hook
