"""An example's outcome: from one run of the program, or from the lock's tokens with no run."""

import signal
from dataclasses import replace

from merrbuild.diagnostics import Severity, last_lines
from merrbuild.lr.automaton import Automaton
from merrbuild.lr.sentences import SentenceError, run_sentence
from merrbuild.lr.simulation import Ending, Failure, is_known, simulate
from merrbuild.messages.moved_entries import moved_error
from merrbuild.probe.record import Record, contradiction, replayed
from merrbuild.project.lock import Lock
from merrbuild.results import Outcome, Result
from merrbuild.spec.model import Example, Spec
from merrbuild.system.confinement import guarded_folders
from merrbuild.system.failure_causes import MAYBE_REFUSED, explained
from merrbuild.system.processes import Ended

SHOWN_LINES = 8
_CRASHES = (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT, signal.SIGFPE, signal.SIGILL)


def judge(
    automaton: Automaton, spec: Spec, example: Example, record: Record, ended: Ended
) -> Result:
    severity: Severity = "error"
    if record.failure:
        texts, lines = record.texts_and_lines()
        failure, before = replayed(automaton, record) or (record.failure, ())
        cause = None if before else contradiction(automaton, failure)
        if not cause:
            return Result(
                example,
                Outcome.SYNTAX_ERROR,
                failure,
                record.tokens,
                replayable=bool(before),
                before=before,
                texts=texts,
                lines=lines,
            )
        outcome = Outcome.REJECTED
        problem = f"the parser reported a syntax error that the grammar does not have: {cause}"
        remedy = "a predicate or an action refused it, and a message for that state would mislead"
    elif ended.status is None:
        outcome, problem = Outcome.TIMED_OUT, "the program timed out before any syntax error"
        remedy = "it may loop or wait for a terminal; try a longer --timeout, or --tty"
    elif crash := crash_of(ended):
        outcome = Outcome.CRASHED
        problem = f"the program crashed ({crash}) before any syntax error"
        remedy = "mend the crash, or change the text that comes before the mistake"
    elif ended.status or not record.parses or record.recovered:
        outcome = Outcome.REJECTED
        problem = f"this example is rejected with no syntax error (exit code {ended.status})"
        remedy = "the lexer or an action refused it, and no table can change that message\n"
        remedy += "make the text before the mistake valid, or remove the example"
    else:
        outcome, problem = Outcome.ACCEPTED, "this example parses without a syntax error"
        remedy = "the grammar accepts it; make it wrong again, or remove it"
        if not example.fragment:
            problem, severity = "the empty input is accepted, so this message is unused", "warning"
            remedy = "put a wrong program before the :::, or remove the line"
    output = last_lines(ended.output, SHOWN_LINES)
    return Result(
        example, outcome, diagnostic=spec.diagnose(example, problem, remedy, severity, output)
    )


def result_of_symbols(
    automaton: Automaton, spec: Spec, example: Example, severity: Severity = "error"
) -> Result:
    try:
        ending, _, before = run_sentence(automaton, example.fragment)
    except SentenceError as error:
        outcome, problem, remedy = Outcome.INVALID, *error.args
    else:
        if isinstance(ending, Failure):
            return Result(example, Outcome.SYNTAX_ERROR, ending, before=before)
        outcome, problem, remedy = Outcome.INVALID, ending.value, "write the example as text"
        if ending is Ending.ACCEPTED:
            outcome, problem = Outcome.ACCEPTED, "these symbols parse without a syntax error"
            remedy = "end them with a token that cannot stand there, or remove the example"
    return Result(example, outcome, diagnostic=spec.diagnose(example, problem, remedy, severity))


def crash_of(ended: Ended) -> str | None:
    """The signal's name, also if a shell around the program reports it."""
    status = ended.status or 0
    if status - 128 in _CRASHES:
        return _signal_name(status - 128)
    return _signal_name(-status) if status < 0 else None


def _signal_name(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:
        return f"signal {number}"


def with_refusals(results: list[Result]) -> list[Result]:
    """An example that failed says so if confinement may be why."""
    if not (writable := guarded_folders()):
        return results
    # So ends a program that does not check whether it could open a file.
    all_crash = {r.outcome for r in results if not r.example.symbolic} == {Outcome.CRASHED}

    def told(result: Result) -> Result:
        if not result.diagnostic:
            return result
        problem = explained(result.diagnostic, writable)
        if (all_crash or result.outcome is Outcome.NOT_PRINTED) and "confine" not in problem.remedy:
            problem = replace(problem, remedy=f"{problem.remedy}\n{MAYBE_REFUSED}")
        return replace(result, diagnostic=problem)

    return [*map(told, results)]


def replay(automaton: Automaton, spec: Spec, lock: Lock) -> list[Result]:
    """An example that cannot be replayed is dropped with a warning, never guessed."""
    return [
        result_of_symbols(automaton, spec, example, "warning")
        if example.symbolic
        else _replay_one(automaton, spec, lock, example)
        for example in spec.examples
    ]


def _replay_one(automaton: Automaton, spec: Spec, lock: Lock, example: Example) -> Result:
    locked = lock.fragments.get(spec.program(example))
    remedy = "run merrbuild to try the example on the real program"
    if locked is None:
        cause = "it is not in the lock"
    elif not locked.replayable:
        cause = "an action, or a choice between readings, decides where it fails"
        remedy = "it gets its message only from the header that merrbuild writes"
    elif gone := [token for token in locked.tokens if not is_known(automaton, token)]:
        cause = f"the grammar no longer has the token {gone[0]}"
    else:
        ending, shifted, before = simulate(automaton, locked.tokens)
        if isinstance(ending, Failure):
            moved = moved_error(spec, example, locked.tokens, locked.tokens[: shifted + 1])
            return Result(
                example,
                Outcome.SYNTAX_ERROR,
                ending,
                locked.tokens[: shifted + 1],
                texts=locked.texts,
                lines=locked.lines,
                diagnostic=moved,
                before=before,
                slip=locked.slip,
            )
        cause = ending.value
    if example.placeholder or (locked is None and not example.fragment):
        return Result(example, Outcome.DROPPED)
    warning = spec.diagnose(example, f"this example is dropped: {cause}", remedy, "warning")
    return Result(example, Outcome.DROPPED, diagnostic=warning)
