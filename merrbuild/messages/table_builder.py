"""From each example's failure to the table, with contexts for those that share state and token.

Most of a stack says nothing about where an error is. In `if (a) f(1 + 2 ;` the `if (` is closed,
and the `+` ends by itself once it has an operand; what matters is the open `f(`. So:

- The stack is first reduced to its *frames*: each state skips the symbols of its own rule and
  lands on the state in which that rule began. Nothing is lost, since those symbols are fixed.
- A frame is *open* if its construct needs more text after the part that is being read.
- Examples are split by their innermost open frame, then by the next one, and by the frames
  between only where nothing else differs.

The look-up takes the first frame that it knows, so operands, list lengths and nesting make no
difference, and the innermost construct wins.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

from merrbuild.lr.automaton import Automaton, Item, Stack, StateId
from merrbuild.messages.table import Context, Entry, Table, contexts_met, enclosing

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


def grouped(values: Iterable[Value], key: Callable[[Value], Key]) -> dict[Key, list[Value]]:
    groups: dict[Key, list[Value]] = {}
    for value in values:
        groups.setdefault(key(value), []).append(value)
    return groups


def _waiting_items(automaton: Automaton, state: StateId) -> list[Item]:
    """The items that are reading a nonterminal, as any state below the top of a stack is."""
    return [
        item
        for item in automaton.kernel_of(state)
        if (rest := automaton.rest_of(item)) and rest[0] in automaton.rules_of
    ]


def spans_of(automaton: Automaton) -> list[int]:
    spans = []
    for state in map(StateId, range(automaton.state_count)):
        items = _waiting_items(automaton, state) or automaton.kernel_of(state)
        spans.append(max(1, min(item.dot for item in items)))
    return spans


class _Case(NamedTuple):
    entry: Entry
    frames: Stack
    """Those not yet matched."""


class Splitter:
    def __init__(self, automaton: Automaton) -> None:
        self.spans = spans_of(automaton)

        @cache
        def is_open(state: StateId) -> bool:
            items = _waiting_items(automaton, state)
            rests = [automaton.rest_of(item)[1:] for item in items]
            return bool(items) and not any(automaton.nullable.issuperset(rest) for rest in rests)

        self._is_open = is_open

    def split(self, colliding: Sequence[Entry], every: Sequence[Entry]) -> dict[StateId, Context]:
        """Contexts in which each colliding entry gets its own text. None may be in true conflict.

        As in a state, the default is the first of `every` entry that lands in the context.
        """
        root = self._context(self._cases(colliding), exact=False)
        firsts: dict[int, Entry] = {}
        for entry in every:
            *_, last = root, *contexts_met(root, entry.stack, self.spans)
            firsts.setdefault(id(last), entry)

        def with_defaults(context: Context) -> dict[StateId, Context]:
            return {
                state: inner._replace(
                    default=firsts.get(id(inner), inner.default), inner=with_defaults(inner)
                )
                for state, inner in context.inner.items()
            }

        return with_defaults(root)

    def _cases(self, entries: Iterable[Entry]) -> list[_Case]:
        return [_Case(entry, enclosing(entry.stack, self.spans)) for entry in entries]

    def _context(self, cases: list[_Case], *, exact: bool) -> Context:
        entries = [case.entry for case in cases]
        by_token = grouped(cases, lambda case: case.entry.token)
        firsts = {token: group[0].entry for token, group in by_token.items()}
        rivals = [group for group in by_token.values() if _disagree(group)]
        if not rivals:
            return Context(entries[0], firsts)
        restarts = not exact and not self._open_frames_help(rivals)
        if restarts:
            cases, exact = self._cases(entries), True
        advanced: dict[StateId, list[_Case]] = {}
        for case in cases:
            if lead := case.frames[:1] if exact else self._through_open(case):
                advanced.setdefault(lead[-1], []).append(
                    _Case(case.entry, case.frames[len(lead) :])
                )
        inner = {state: self._context(group, exact=exact) for state, group in advanced.items()}
        return Context(entries[0], firsts, inner, restarts)

    def _through_open(self, case: _Case) -> Stack:
        """The frames down to the next open one. The start state is open, and is the last."""
        ends = (end for end, state in enumerate(case.frames, 1) if self._is_open(state))
        return case.frames[: next(ends, 0)]

    def _open_frames_help(self, rivals: list[list[_Case]]) -> bool:
        """Does the next open frame split some rivals, or is nothing above it different?"""
        leads = [{self._through_open(case) for case in group} for group in rivals]
        if any(len({lead[-1:] for lead in group}) > 1 for group in leads):
            return True
        return all(len(group) == 1 and () not in group for group in leads)


def _disagree(cases: list[_Case]) -> bool:
    return len({case.entry.answer for case in cases}) > 1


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
