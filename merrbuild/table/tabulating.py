"""From how each example ended to the table that the good ones make."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from merrbuild.automaton.model import Automaton
from merrbuild.automaton.simulation import acceptable
from merrbuild.diagnostics import Diagnostic, Severity
from merrbuild.messages.claims import false_claims, may_claim
from merrbuild.messages.wording import Wording
from merrbuild.project.lock import Lock
from merrbuild.results import Outcome, Result
from merrbuild.spec.model import EXPECTED, Example, Spec
from merrbuild.spec.slips import describe
from merrbuild.table.building import build_table, find_conflicts
from merrbuild.table.model import Entry, Table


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
    slipped = {result.example for result in results if result.slip and result.slip.sure}
    good = [
        e for example, e in entries.items() if example not in conflicts and example not in slipped
    ]
    table = build_table(automaton, good, wording if lock.fallback == "draft" else None)

    def settled(result: Result) -> Result:
        conflict = conflicts.get(result.example)
        if result.slip:
            likely = describe(spec, result.example, result.slip)
            result = replace(result, diagnostic=likely)
            conflict = conflict and replace(conflict, remedy=f"{likely.text}\n{likely.remedy}")
        if conflict:
            return replace(result, outcome=Outcome.CONFLICT, diagnostic=conflict)
        if result.example in slipped:
            return replace(result, outcome=Outcome.DROPPED, failure=None)
        entry = entries.get(result.example)
        return replace(result, message=entry.text) if entry else result

    return table, [settled(result) for result in results]


def untrue_messages(
    automaton: Automaton, spec: Spec, lock: Lock, results: Sequence[Result]
) -> list[Diagnostic]:
    """Messages that outlived a grammar edit, or were never right."""
    words, warnings = wording_for(automaton, spec, lock).words, []
    can_come = cache(partial(acceptable, automaton))
    for result in results:
        example = result.example
        if result.message and result.before and may_claim(example.message):
            tokens = {token for stack in result.before for token in can_come(stack)}
            if wrong := false_claims(words, example, tokens):
                kind = "draft" if example.draft else "message"
                problem = f"this {kind} expects {' or '.join(wrong)}, which cannot come there"
                shown = sorted(map(words.token, tokens))
                remedy = f"what can come: {', '.join(shown[:8] + ['...'] * bool(shown[8:]))}\n"
                remedy += "reword it, or delete the entry and run `merrbuild suggest --write`"
                warnings.append(spec.diagnose(example, problem, remedy, "warning"))
    return warnings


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
