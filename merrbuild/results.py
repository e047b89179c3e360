"""How each example ended, and the table that the good ones make."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from merrbuild.automaton.model import Automaton
from merrbuild.automaton.sentences import SentenceError, run_sentence
from merrbuild.automaton.simulation import Ending, Failure
from merrbuild.diagnostics import Diagnostic, Severity
from merrbuild.messages.wording import Wording
from merrbuild.project.lock import Lock
from merrbuild.spec.model import EXPECTED, Example, Spec
from merrbuild.table.building import build_table, find_conflicts
from merrbuild.table.model import Entry, Table


class Outcome(Enum):
    SYNTAX_ERROR = "syntax error"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    CRASHED = "crashed"
    TIMED_OUT = "timed out"
    CONFLICT = "conflict"
    UNSTABLE = "unstable"
    INVALID = "invalid"
    DROPPED = "dropped"
    NOT_PRINTED = "not printed"


@dataclass(frozen=True)
class Result:
    example: Example
    outcome: Outcome
    failure: Failure | None = None
    tokens: tuple[str, ...] = ()
    replayable: bool = True
    message: str = ""
    """As it stands in the table."""
    diagnostic: Diagnostic | None = None

    @property
    def failed(self) -> bool:
        return self.diagnostic is not None and self.diagnostic.severity == "error"


def result_of_symbols(
    automaton: Automaton, spec: Spec, example: Example, severity: Severity = "error"
) -> Result:
    try:
        ending = run_sentence(automaton, example.fragment).result
    except SentenceError as error:
        outcome, problem, remedy = Outcome.INVALID, *error.args
    else:
        if isinstance(ending, Failure):
            return Result(example, Outcome.SYNTAX_ERROR, ending)
        outcome, problem, remedy = Outcome.INVALID, ending.value, "write the example as text"
        if ending is Ending.ACCEPTED:
            outcome, problem = Outcome.ACCEPTED, "these symbols parse without a syntax error"
            remedy = "end them with a token that cannot stand there, or remove the example"
    return Result(example, outcome, diagnostic=spec.diagnose(example, problem, remedy, severity))


def known_spellings(spec: Spec, lock: Lock) -> Mapping[str, str]:
    return lock.spellings() | dict(spec.spellings)


def wording_for(automaton: Automaton, spec: Spec, lock: Lock) -> Wording:
    return Wording(automaton, known_spellings(spec, lock), lock.keywords)


def tabulate(
    automaton: Automaton,
    spec: Spec,
    lock: Lock,
    results: Sequence[Result],
    severity: Severity = "error",
) -> tuple[Table, list[Result]]:
    """The table, and the results with their final messages and their conflicts."""
    wording = wording_for(automaton, spec, lock)
    entries: dict[Example, Entry] = {}
    for result in results:
        if result.failure and not result.example.placeholder:
            stack, token, _ = result.failure
            text = result.example.message
            if EXPECTED in text:
                text = text.replace(EXPECTED, wording.expected(stack[-1]))
            entries[result.example] = Entry(stack, token, text, result.example)
    conflicts = {
        entry.example: _conflict(spec, entry, other, severity)
        for entry, other in find_conflicts(entries.values())
    }
    good = [entry for example, entry in entries.items() if example not in conflicts]
    table = build_table(automaton, good, wording if lock.fallback == "draft" else None)

    def settled(result: Result) -> Result:
        if result.example in conflicts:
            return replace(result, outcome=Outcome.CONFLICT, diagnostic=conflicts[result.example])
        entry = entries.get(result.example)
        return replace(result, message=entry.text) if entry else result

    return table, [settled(result) for result in results]


def _conflict(spec: Spec, entry: Entry, other: Entry, severity: Severity) -> Diagnostic:
    assert entry.example and other.example
    dropped = "; both are left out" if severity == "warning" else ""
    diagnostic = spec.diagnose(
        entry.example,
        f"this example is in conflict with the one at {spec.name}:{other.example.line}{dropped}",
        f"both fail on {entry.token or 'no token'} with the same stack, so the parser cannot choose"
        f' between\n"{entry.text}" and "{other.text}"\n'
        "give them one message that fits both, or remove one",
        severity,
    )
    return replace(diagnostic, quoted=tuple(sorted({*diagnostic.quoted, *other.example.quoted()})))
