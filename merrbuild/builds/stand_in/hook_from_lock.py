"""The stand-in's hook, from the lock and the spec alone."""

from __future__ import annotations

import os

from merrbuild.diagnostics import Diagnostic
from merrbuild.generators.base import Generated, Parser
from merrbuild.grammar.scanner import Grammar
from merrbuild.observe.replay import replay
from merrbuild.observe.yyerror_trial import current_handler, unproved_warning
from merrbuild.progress import Progress
from merrbuild.project.lock import Lock
from merrbuild.project.rechecking import with_safe_readings
from merrbuild.project.repair_verdict import repair_warnings, standing
from merrbuild.spec.model import Spec
from merrbuild.system.host_compiler import HostCompiler
from merrbuild.system.scratch import scratch_folder
from merrbuild.table.abilities import silent_tap_warning
from merrbuild.table.doubts import untrue_messages
from merrbuild.table.emitting import finished_hook, telling_hook
from merrbuild.table.hook import Hook
from merrbuild.table.tabulating import STANDING_IN, tabulate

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
    problems += unsafe + silent_tap_warning(parser.skeleton, grammar) * answerer.live
    problems += repair_warnings(standing(lock.repair, spec, parser.skeleton), spec)
    if answerer.live and not lock.lexing:
        problem = "the lock is older than this spec's use of facts, so no text or line is shown"
        problems.append(Diagnostic(problem, "run merrbuild", spec.name, severity="warning"))
    for warning in (*spec.warnings, *problems):
        progress.diagnose(warning)
    hook = finished_hook(parser, grammar, spec, lock, answerer)
    return telling_hook(hook, parser, spec, answerer) if TELLING_VARIABLE in os.environ else hook
