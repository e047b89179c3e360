"""Doing a generator's work, with a hook that is made from the lock and the spec alone."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from merrbuild.builds.stand_in_shims import Order
from merrbuild.diagnostics import Diagnostic, InputError
from merrbuild.emit.header import finished_hook, telling_hook
from merrbuild.emit.hook import Hook
from merrbuild.generators.base import Call, Generated, Generator, GeneratorRun, Parser
from merrbuild.grammar.sections import OUTPUT_DIRECTIVES, Grammar, read_grammar
from merrbuild.messages.program_abilities import silent_tap_warning
from merrbuild.probe.entry_warnings import untrue_messages
from merrbuild.probe.example_validation import STANDING_IN, tabulate
from merrbuild.probe.format_string_trial import current_handler, unproved_warning
from merrbuild.probe.outcomes import replay
from merrbuild.progress import Progress
from merrbuild.project.config import find_lock, missed_lock
from merrbuild.project.lock import Lock, read_lock
from merrbuild.project.lock_against_grammar import with_safe_readings
from merrbuild.project.repair_verdict import repair_warnings, standing
from merrbuild.spec.model import Spec
from merrbuild.spec.reader import read_spec
from merrbuild.system import processes
from merrbuild.system.files import digest, read_text, same_file, to_text, write_text
from merrbuild.system.host_compiler import HostCompiler
from merrbuild.system.temporary_folders import locked_folder, scratch_folder

TELLING_VARIABLE = "MERRBUILD_TELLING"
"""Set in init's trial of the last step, whose program also serves its audit."""
_DEVICES = ("/dev/null", "/dev/std", "/dev/fd/")
HookMaker = Callable[[Generated, Parser, Grammar], Hook]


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


def generate(
    generator: Generator, call: Call, progress: Progress, *, adds_messages: bool
) -> GeneratorRun | None:
    """None if there is nothing to add, and the real generator should simply be run."""
    if not (path := Path(call.grammar_path)).is_file():
        return None
    order = Order.current()
    if order:
        order.refuse_leaving_the_copy([".", *call.values("o", "H", "b")])
        order.note_call(path, call.command[0])
    try:
        grammar = read_grammar(path)._replace(name=call.grammar_path)
    except InputError:
        return None  # The generator will say what is wrong, in its own words.
    if any(
        name.startswith(_DEVICES) for name in (*call.values("o"), *grammar.strings_of("%output"))
    ):
        return None
    inputs = [path]
    if order and (name := order.name_of(path)):
        _refuse_to_overwrite(call, grammar, inputs)
        return _generate_once(order, name, generator, call, grammar)
    if adds_messages and (lock_path := find_lock(path)):
        processes.prepare()
        lock = read_lock(lock_path)
        spec = read_spec(
            os.path.normpath(os.path.join(_real_folder(lock_path), lock.spec)), lock.encoding
        )
        inputs += [lock_path, Path(spec.name)]
        make_hook = partial(replayed_hook, lock, spec, progress)
    else:
        if adds_messages and not order and (missed := missed_lock(path)):
            progress.diagnose(missed)
        return None
    _refuse_to_overwrite(call, grammar, inputs)
    return _generate_with(generator, call, grammar, make_hook)


def _generate_once(
    order: Order, name: str, generator: Generator, call: Call, grammar: Grammar
) -> GeneratorRun:
    """A parallel make runs a rule with two targets twice, while the first parser is being read."""
    asked, note = (
        digest(os.getcwd(), grammar.text, *call.command, *call.arguments),
        order.last_run(name),
    )

    def state(code: str) -> str:
        return f"{asked} {os.stat(code).st_ctime_ns}\n{code}"

    order.store(name).parent.mkdir(exist_ok=True)
    with locked_folder(order.store(name).parent):
        with suppress(OSError):
            last = to_text(note.read_bytes())
            if last == state(last.partition("\n")[2]):
                return GeneratorRun(0, b"", b"")
        outcome = _generate_with(generator, call, grammar, partial(order.hook_for, name))
        if outcome.generated and outcome.code_path:
            write_text(note, state(str(outcome.code_path)))
        return outcome


def _refuse_to_overwrite(call: Call, grammar: Grammar, inputs: list[Path]) -> None:
    """The generator is given a copy, so it cannot guard the real grammar itself."""
    outputs = [
        *call.values("o", "H", "g", "x", "report-file"),
        *grammar.strings_of(*OUTPUT_DIRECTIVES),
    ]
    for name in filter(None, outputs):
        if any(same_file(Path(name), path) for path in inputs):
            raise InputError(
                "refusing to overwrite this input file", "choose another output", file=name
            )


def _real_folder(path: Path) -> str:
    return os.path.relpath(os.path.realpath(path.parent))


def _generate_with(
    generator: Generator, call: Call, grammar: Grammar, make_hook: HookMaker
) -> GeneratorRun:
    with scratch_folder() as scratch:
        outcome = generator.generate(call, grammar, scratch)
    if outcome.generated and outcome.code_path:
        try:
            hook = make_hook(outcome.generated, generator.read(outcome.generated, grammar), grammar)
            write_text(outcome.code_path, hook.embedded_in(outcome.generated.code))
            for header in outcome.token_headers:
                write_text(header, hook.appended_to(read_text(header)))
        except BaseException:
            # Left as it is, make would take the unfinished parser for an up-to-date one.
            outcome.code_path.unlink(missing_ok=True)
            raise
    return outcome
