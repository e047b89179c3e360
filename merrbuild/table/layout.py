"""The table as the flat arrays that its C holds."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from merrbuild.automaton.model import UNDEFINED, Automaton, StateId
from merrbuild.table.model import Context, Entry, Table

_NONE_PER_LINE = 6


class Row(NamedTuple):
    code: str
    comment: str


@dataclass
class Layout:
    automaton: Automaton
    spec_name: str
    messages: dict[str, int] = field(default_factory=dict)
    """Each text, and its index. Index 0 stands for no message."""
    tokens: list[Row] = field(default_factory=list)
    contexts: list[Row] = field(default_factory=list)
    states: list[Row] = field(default_factory=list)
    state_count: int = 1
    known_keys: list[int] = field(default_factory=list)
    """Set if the look-up must itself map unknown token codes to one key."""

    @property
    def index_type(self) -> str:
        largest = max(len(self.messages), len(self.tokens), len(self.contexts))
        return "unsigned short" if largest < 0xFFFF else "unsigned long"

    def _message(self, entry: Entry) -> int:
        return self.messages.setdefault(entry.text, len(self.messages) + 1)

    def _origin(self, entry: Entry) -> str:
        if entry.example is None:
            return "draft"
        return f"{entry.token or 'no token'}, {self.spec_name}:{entry.example.line}"

    def _token_range(self, entries: list[Entry]) -> str:
        first = len(self.tokens) if entries else 0
        for entry in sorted(entries, key=lambda entry: self.automaton.key_of(entry.token)):
            key = self.automaton.key_of(entry.token)
            self.tokens.append(Row(f"{{{key}, {self._message(entry)}}}", self._origin(entry)))
            if entry.token == UNDEFINED and key < 0:
                self.known_keys = sorted(k for k in self.automaton.token_by_key if k != key)
        return f"{first}, {len(entries)}"

    def _context_tree(self, state: StateId, root: Context) -> int:
        """Breadth first, so that each context's inner ones stand together."""
        start = len(self.contexts)
        nodes = [(state, root)]
        for position, (marker, context) in enumerate(nodes):
            message = self._message(context.default)
            tokens = self._token_range(list(context.by_token.values()))
            inner = f"{start + len(nodes) if context.inner else 0}, {len(context.inner)}"
            nodes += sorted(context.inner.items(), key=lambda pair: pair[0])
            place = f"in {self.automaton.show_items(marker)[0]}" if position else f"state {marker}"
            code = f"{{{marker}, {message}, {tokens}, {inner}, {int(context.restarts)}}}"
            self.contexts.append(Row(code, f"{place}; {self._origin(context.default)}"))
        return start

    def add_state(self, state: StateId, context: Context) -> None:
        special = [
            entry for entry in context.by_token.values() if entry.text != context.default.text
        ]
        if context.inner:
            code = f"MERR_CONTEXTS({self._context_tree(state, context)})"
        elif special:
            code = f"MERR_TOKENS({self._message(context.default)}, {self._token_range(special)})"
        else:
            code = f"MERR_ONE({self._message(context.default)})"
        self.states.append(Row(code, f"{state}: {self._origin(context.default)}"))

    def add_empty_states(self, states: list[int]) -> None:
        for start in range(0, len(states), _NONE_PER_LINE):
            run = states[start : start + _NONE_PER_LINE]
            span = str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}"
            self.states.append(Row(", ".join(["MERR_NONE"] * len(run)), span))


def lay_out(table: Table, automaton: Automaton, spec_name: str) -> Layout:
    layout = Layout(automaton, spec_name, state_count=max(table.states, default=0) + 1)
    for covered, states in groupby(range(layout.state_count), table.states.__contains__):
        if covered:
            for state in map(StateId, states):
                layout.add_state(state, table.states[state])
        else:
            layout.add_empty_states(list(states))
    return layout
