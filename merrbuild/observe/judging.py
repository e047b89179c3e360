"""From one run of the program to an example's outcome."""

from __future__ import annotations

import re
import signal

from merrbuild.automaton.model import Automaton
from merrbuild.diagnostics import Diagnostic, Severity, last_lines
from merrbuild.observe.record import Record, contradiction, replayed
from merrbuild.results import Outcome, Result
from merrbuild.spec.model import Example, Spec
from merrbuild.system.processes import Ended

SHOWN_LINES = 8
_CRASHES = (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT, signal.SIGFPE, signal.SIGILL)
_REMARK = re.compile(r"\s*(#+|//+|/\*|--+)[^\n]*\w[^\n]*\n\s*\S")


def judge(
    automaton: Automaton, spec: Spec, example: Example, record: Record, ended: Ended
) -> Result:
    severity: Severity = "error"
    if record.failure:
        if agreed := replayed(automaton, record):
            warning = _comment_warning(spec, example, record)
            return Result(example, Outcome.SYNTAX_ERROR, agreed, record.tokens, diagnostic=warning)
        cause = contradiction(automaton, record.failure)
        if not cause:
            return Result(example, Outcome.SYNTAX_ERROR, record.failure, record.tokens, False)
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


def _comment_warning(spec: Spec, example: Example, record: Record) -> Diagnostic | None:
    """A remark in the style of another language becomes the start of the next fragment."""
    remark = _REMARK.match(example.fragment)
    if not remark or not (len(record.tokens) == 1 or record.tokens[-1:] == (f"'{remark[1][0]}'",)):
        return None
    problem = "this example fails in its first line, which looks like a comment"
    return spec.diagnose(example, problem, "start a comment with :::#", "warning")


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
