"""From each example's failure to the table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from merrbuild.lr.automaton import Automaton, StateId
from merrbuild.messages.stack_contexts import Splitter, grouped
from merrbuild.messages.table import Context, Entry, Table


def find_conflicts(entries: Iterable[Entry]) -> list[tuple[Entry, Entry]]:
    """Each entry that the parser cannot tell from one with another text, and that other one."""
    conflicts = []
    for group in grouped(entries, lambda entry: (entry.stack, entry.token)).values():
        other = next((entry for entry in group if entry.answer != group[0].answer), None)
        if other:
            conflicts += [(e, other if e.answer == group[0].answer else group[0]) for e in group]
    return conflicts


def build_table(
    automaton: Automaton, entries: Sequence[Entry], drafts: Mapping[StateId, str]
) -> Table:
    """`entries` are in the spec's order, with no conflict among them."""
    written_first = sorted(entries, key=lambda entry: bool(entry.example and entry.example.draft))
    states: dict[StateId, Context] = {}
    splitter: Splitter | None = None
    for state, group in grouped(written_first, lambda entry: entry.stack[-1]).items():
        by_token = grouped(group, lambda entry: entry.token)
        collided = {token for token, same in by_token.items() if len({e.answer for e in same}) > 1}
        plain = {token: same[0] for token, same in by_token.items() if token not in collided}
        if collided:
            splitter = splitter or Splitter(automaton)
            inner = splitter.split([entry for entry in group if entry.token in collided], group)
            states[state] = Context(group[0], plain, inner)
        else:
            states[state] = Context(group[0], plain)
    for state in drafts.keys() - states.keys():
        states[state] = Context(Entry((state,), None, drafts[state], None))
    return Table(dict(sorted(states.items())), splitter.spans if splitter else ())
