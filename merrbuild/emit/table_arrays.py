"""The table as the flat arrays that its C holds.

Rows refer to each other by name and never by position, so that one more example changes few lines.
"""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from merrbuild.lr.automaton import UNDEFINED, Automaton, StateId
from merrbuild.messages.table import Context, Entry, Table
from merrbuild.system.files import digest

_RUNS = (512, 64, 8, 1)
"""There is a macro for so many states with no message."""


class Row(NamedTuple):
    code: str
    comment: str


@dataclass
class Rows:
    """An array in which each state has a range, with a name for where that starts."""

    stem: str
    rows: list[Row] = field(default_factory=list)
    starts: dict[StateId, int] = field(default_factory=dict)

    def next_for(self, state: StateId, skipping: int = 0) -> str:
        offset = len(self.rows) + skipping - self.starts.setdefault(state, len(self.rows))
        return f"{self.stem}{state}" + (f" + {offset}" if offset else "")

    @property
    def definitions(self) -> list[str]:
        lines, last, at = [], "", 0
        for state, start in self.starts.items():
            lines.append(f"{self.stem}{state} = {f'{last} + {start - at}' if last else 0}")
            last, at = f"{self.stem}{state}", start
        return lines


class Layout:
    def __init__(
        self,
        table: Table,
        automaton: Automaton,
        rule_lines: Sequence[int] | None = None,
        *,
        coded: bool = False,
    ) -> None:
        """`rule_lines` are those of the spec's rules, if the parser works out facts: an example
        for a token then has a rank among them. With `coded`, messages have codes too."""
        self.rule_lines, self.has_defaults = rule_lines, table.has_defaults
        self.automaton, self.coded = automaton, coded
        self.messages: dict[tuple[str, int, str], str] = {}
        """Each text with its rank and its code, and its name."""
        self.tokens = Rows("TOKENS_")
        self.contexts = Rows("CONTEXTS_")
        self.states: list[Row] = []
        self.known_keys: list[int] = []
        """Set if the look-up must itself map unknown token codes to one key."""
        for covered, states in groupby(
            range(max(table.states, default=0) + 1), table.states.__contains__
        ):
            if covered:
                for state in map(StateId, states):
                    self._add_state(state, table.states[state])
            else:
                self._add_empty_states(list(states))

    @property
    def parts(self) -> set[str]:
        """Of the run-time, as runtime/switches.h names them."""
        largest = max(len(self.messages), len(self.tokens.rows), len(self.contexts.rows))
        needs = {
            "TOKENS": self.tokens.rows or self.contexts.rows,
            "CONTEXTS": self.contexts.rows,
            "OPEN_CODES": self.known_keys,
            "HUGE_TABLE": largest >= 0xFFFF,
        }
        return {part for part, needed in needs.items() if needed}

    def name_of(self, text: str, line: int | None = None, code: str = "") -> str:
        """`line` is that of an example which answers for its own token."""
        lines = self.rule_lines or ()
        rank = len(lines) if line is None else bisect_left(lines, line)
        key = text, rank, code if self.coded else ""
        if key not in self.messages:
            words = "_".join(re.findall(r"[A-Za-z]+", text[:100]))[:24].rstrip("_").lower()
            own = digest(text, ("" if rank == len(lines) else str(rank)) + key[2])[:10]
            self.messages[key] = "_".join(filter(None, [f"M{own}", words]))
        return self.messages[key]

    def _default(self, context: Context) -> str:
        if not self.has_defaults:
            return "NO_MESSAGE"
        return self.name_of(context.default.text, code=context.default.code)

    def _token_range(self, state: StateId, entries: list[Entry]) -> str:
        first = self.tokens.next_for(state) if entries else "0"
        for entry in sorted(entries, key=lambda entry: self.automaton.key_of(entry.token)):
            key = self.automaton.key_of(entry.token)
            message = self.name_of(
                entry.text, entry.example.line if entry.example else None, entry.code
            )
            code = f"{{{key}, {message}}}"
            self.tokens.rows.append(Row(code, f"{state}: {entry.token or 'no token'}"))
            if entry.token == UNDEFINED and key < 0:
                self.known_keys = sorted(k for k in self.automaton.token_by_key if k != key)
        return f"{first}, {len(entries)}"

    def _context_tree(self, state: StateId, root: Context) -> str:
        """Breadth first, so that each context's inner ones stand together."""
        start = self.contexts.next_for(state)
        nodes = [(state, root)]
        for position, (marker, context) in enumerate(nodes):
            message = self._default(context)
            tokens = self._token_range(state, list(context.by_token.values()))
            first = self.contexts.next_for(state, len(nodes) - position) if context.inner else 0
            nodes += sorted(context.inner.items(), key=lambda pair: pair[0])
            place = f"in {self.automaton.show_items(marker)[0]}" if position else f"state {marker}"
            inner = f"{first}, {len(context.inner)}, {int(context.restarts)}"
            self.contexts.rows.append(Row(f"{{{marker}, {message}, {tokens}, {inner}}}", place))
        return start

    def _add_state(self, state: StateId, context: Context) -> None:
        special = [
            entry
            for entry in context.by_token.values()
            if entry.answer != context.default.answer or self.rule_lines or not self.has_defaults
        ]
        if context.inner:
            code = f"MERR_CONTEXTS({self._context_tree(state, context)})"
        elif special:
            default = self._default(context)
            code = f"MERR_TOKENS({default}, {self._token_range(state, special)})"
        else:
            code = f"MERR_ONE({self._default(context)})"
        self.states.append(Row(code, f"{state}" if context.default.example else f"{state}: draft"))

    def _add_empty_states(self, states: list[int]) -> None:
        macros, left = [], len(states)
        for size in _RUNS:
            count, left = divmod(left, size)
            macros += ["MERR_NONE" + (f"_{size}" if size > 1 else "")] * count
        span = str(states[0]) if len(states) == 1 else f"{states[0]}-{states[-1]}"
        self.states.append(Row(", ".join(macros), span))

    @property
    def runs(self) -> list[int]:
        """The sizes whose macros the rows need, smallest first."""
        used = " ".join(row.code for row in self.states)
        largest = next((size for size in _RUNS if f"MERR_NONE_{size}" in used), 1)
        return [size for size in reversed(_RUNS) if 1 < size <= largest]
