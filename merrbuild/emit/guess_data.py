"""The data with which a parser guesses at the mistake."""

from __future__ import annotations

from collections.abc import Sequence

from merrbuild.emit.table_arrays import Row
from merrbuild.lr.automaton import StateId
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.messages.token_usage import usage_of
from merrbuild.system.templates import c_string

ON_LINE = " on line "


class GuessData:
    def __init__(self, book: Phrasebook, labels: Sequence[str]) -> None:
        """`more_labels` must come right after `labels`."""
        self._usage = usage = usage_of(book)
        self._states = [*map(StateId, range(book.automaton.state_count))]
        self._word = {token: number for number, token in enumerate(book.automaton.input_tokens)}
        needed = [each.label for each in usage.borrowings]
        needed += [each.shown for each in usage.borrowings if each.shown]
        self.more_labels = [*sorted({ON_LINE, *needed}.difference(labels))]
        self._label = {label: n for n, label in enumerate([*labels, *self.more_labels])}
        self.flags = {"PARTING": usage.partings}
        self.has_single_quotes = usage.has_single_quotes
        self.sets = {
            "LOOSE_WORDS": usage.loose,
            "STRING_WORDS": usage.strings,
            "NUMBER_WORDS": usage.numbers,
            "ASSIGNING_WORDS": usage.assigning,
            "CONTINUING_WORDS": usage.continuing,
        }

    @property
    def borrowings(self) -> list[Row]:
        rows = []
        for each in self._usage.borrowings:
            typed = ", ".join([*map(c_string, each.typed), "MERR_NULL"][:2])
            meant = ", ".join([*(str(self._word[token]) for token in each.meant), "-1"][:2])
            shown = self._label[each.shown] if each.shown else -1
            code = f"{{{{{typed}}}, {{{meant}}}, {shown}, {self._label[each.label]}}}"
            rows.append(Row(code, each.label))
        return [*rows, Row("{{MERR_NULL, MERR_NULL}, {0, 0}, 0, 0}", "the end")]

    @property
    def passings(self) -> list[Row]:
        rows = [
            Row(f"{{{state}, {self._word[token]}}}", token)
            for state in self._states
            for token in sorted(self._usage.passed_in(state))
        ]
        return [*rows, Row("{0, -1}", "the end")]
