"""Naming what could come, for the diagnosis and for drafts alike.

c_templates/runtime/expected.h and lists.h do the same in the program.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping

from merrbuild.automaton.model import StateId
from merrbuild.messages.phrasebook import ENDINGS, FEW_OPERATORS, KEYWORDS, OPERATOR, Phrasebook
from merrbuild.system.runtime import limit
from merrbuild.tokens.english import either
from merrbuild.tokens.word import SOMETHING_ELSE

ANOTHER_KEYWORD = "another keyword"
MOST_LIKELY, MOST_EXPECTED = limit("MOST_LIKELY"), limit("MOST_EXPECTED")
MOST_KEYWORDS = limit("MOST_KEYWORDS")
FIELDS = ("expected", "likely", "mending", "missing", "needed")
# How well a label explains the error. To *mend* is to let the offending token pass.
MENDING_END, MENDING, NEEDED, POSSIBLE, MINOR = range(5)


class Choices:
    def __init__(
        self,
        book: Phrasebook,
        shifters: Mapping[str, StateId],
        mending: Collection[str] = (),
        *,
        heights: Mapping[str, int] = {},
        unreachable: Collection[str] = (),
    ) -> None:
        """`shifters` has each token that could come, with the state that would shift it.

        `heights` are those of the stack after each: the highest is in the innermost construct.
        Those that are `unreachable` are not named.
        """
        shifters = {t: state for t, state in shifters.items() if not book.words[t].is_hidden}
        self._book, self._count = book, len(shifters)
        self.ranks: dict[str, int] = {}
        """By label."""
        self.wanted: set[str] = set()
        """The tokens that could come for their own sake, not as the start of a named construct."""
        self._onward: list[tuple[int, tuple[int, int, str], str]] = []
        groups = {
            token: next((group for group in book.offers(state) if token in group.tokens), None)
            for token, state in shifters.items()
        }
        members = Counter(group.label for group in groups.values() if group)
        for token, group in groups.items():
            if group and members[group.label] < group.least and book.words[token].label:
                group = None
            rank = NEEDED if token in book.needed_in(shifters[token]) else POSSIBLE
            rank = MENDING if token in mending else rank
            if members[OPERATOR] >= FEW_OPERATORS and token in book.minor_in(shifters[token]):
                rank = MINOR
            elif not group and token in book.endings and rank == MENDING:
                rank = MENDING_END
            label = group.label if group else book.words[token].called
            if token in unreachable:
                label, rank = SOMETHING_ELSE, POSSIBLE
            elif token in book.needed_in(shifters[token]):
                self._onward.append((-heights.get(token, 0), book.order(label), label))
            self.ranks[label] = min(rank, self.ranks.get(label, rank))
            if not group or group.plain:
                self.wanted.add(token)

    @property
    def lacks_an_end(self) -> bool:
        """A separator or a closer would let the offending token pass."""
        return MENDING_END in self.ranks.values()

    def listed(self, field: str) -> str | None:
        """For one of FIELDS. Only `mending`, `missing` and `needed` leave things out in silence."""
        order = self._book.order
        labels = self._chosen(field, by_need=False)
        most = MOST_EXPECTED if field == "expected" else MOST_LIKELY
        if field == "likely" and all(order(label)[0] == KEYWORDS for label in labels):
            most = MOST_KEYWORDS if len(labels) <= MOST_KEYWORDS else most
            labels = self._chosen(field, by_need=True)
        if len(labels) > most and field == "mending":
            labels = [label for label in labels if self.ranks[label] <= MENDING]
            if len(labels) > most:
                return None  # So many would fit that none is likely the one.
        if len(labels) > most:
            labels = self._chosen(field, by_need=True)
            # Several that mend must not crowd out the first that moves the construct on.
            onward = min(self._onward, default=(0, (), ""))[-1]
            needed = labels.index(onward) if onward in labels else 0
            if needed > most - 2:
                labels[most - 2], labels[needed] = labels[needed], labels[most - 2]
            keywords = all(order(label)[0] == KEYWORDS for label in labels[most - 2 :])
            labels[most - 1 :] = [ANOTHER_KEYWORD if keywords else SOMETHING_ELSE]
        if SOMETHING_ELSE in labels:
            labels = [label for label in labels if label != SOMETHING_ELSE] + [SOMETHING_ELSE]
        return None if labels in ([], [SOMETHING_ELSE]) else either(labels)

    def _chosen(self, field: str, *, by_need: bool) -> list[str]:
        """A list that is not cut reads best in the usual order."""
        ranks, order = self.ranks, self._book.order
        mends = any(rank <= MENDING for rank in ranks.values())

        def place(label: str) -> tuple[int, object]:
            return POSSIBLE if ranks[label] == NEEDED and not by_need else ranks[label], order(
                label
            )

        labels: list[str] = []
        for label in sorted(ranks, key=place):
            rank, kind = ranks[label], order(label)[0]
            filler = (
                self._count <= MOST_LIKELY or not mends or (kind == ENDINGS and len(labels) < 3)
            )
            belongs = {
                "expected": True,
                "likely": rank != MINOR,
                "mending": rank <= MENDING or (rank != MINOR and filler),
                "missing": rank == MENDING_END,
                "needed": rank == NEEDED and kind == KEYWORDS and not mends,
            }
            labels += [label] * belongs[field]
        return labels
