"""What the guesses share: the recent tokens, and trying an edit of them on the automaton."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from merrbuild.automaton.model import END
from merrbuild.automaton.stacks import Node
from merrbuild.messages.facts import Facts, Seen, feed
from merrbuild.messages.usage import usage_of


class Supposer:
    def __init__(self, facts: Facts) -> None:
        self.facts, self.book, self.usage = facts, facts.book, usage_of(facts.book)
        self.words, self.classes = facts.book.words, facts.book.classes
        self.seen: list[Seen] = [s for n in range(facts.known + 1) if (s := facts.back(n))]
        """The latest first."""
        self.found = self.seen[0].token
        self.lacks_end = facts.choices.lacks_an_end

    def _after(self, node: Node, token: str) -> Node | None:
        return (fed := feed(self.book, node, token)) and fed[0]

    def _gets_past(self, back: int, put_in: Sequence[str], instead: int) -> bool:
        rest = [seen.token for seen in self.seen[: back + 1 - instead]][::-1]
        node, last = self.facts.stack_before(back), ""
        for at, token in enumerate((*put_in, *rest)):
            if not (further := self._after(node, token)):
                # Some parsers are called anew for each line.
                ended = last in self.classes["newline"] and not self._after(node, last)
                return ended and bool(self._after(node, END))
            node, last = further, token * (at >= len(put_in))
        return True

    def _labels(self, tokens: Iterable[str]) -> list[str]:
        shown = (self.words[token] for token in tokens)
        labels = {word.label for word in shown if word.label and not word.is_hidden}
        return sorted(labels, key=self.book.order)

    def _text(self, back: int) -> str:
        seen = self.seen[back]
        return seen.text or (self.words[seen.token].literal or "").strip("\n")

    def _starts_a_line(self, back: int) -> bool:
        if back + 1 >= len(self.seen):
            return False
        before = self.seen[back + 1]
        below = 0 < before.last_line < self.seen[back].line
        return below or before.token in self.classes["newline"]

    def _before_newlines(self, back: int) -> int:
        while back < len(self.seen) and self.seen[back].token in self.classes["newline"]:
            back += 1
        return back if back < len(self.seen) else -1

    def _follows_a_name(self, back: int) -> bool:
        return any(seen.token in self.classes["name"] for seen in self.seen[back + 1 : back + 2])

    @property
    def _separators(self) -> frozenset[str]:
        return self.usage.partings | self.classes["newline"]

    def _fits(self, tokens: frozenset[str]) -> bool:
        return not tokens.isdisjoint(self.facts.expected)

    @property
    def _is_at_an_unwanted_name(self) -> bool:
        names = self.classes["name"]
        return self.found in names and not (self._fits(names) or self.lacks_end)
