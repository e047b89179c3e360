"""Which message an error gets. The generated C looks it up in the same order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from merrbuild.automaton.model import Stack
from merrbuild.automaton.simulation import Failure
from merrbuild.messages.drafts import OPEN_DRAFT
from merrbuild.messages.facts import Facts, Seen
from merrbuild.messages.phrasebook import Phrasebook
from merrbuild.messages.rules import Abilities, Rule
from merrbuild.messages.saying import AUTOMATIC_BYTES, Speaker
from merrbuild.messages.scenes import scene_of
from merrbuild.spec.fields import MESSAGE, ORIGINAL
from merrbuild.spec.model import Example
from merrbuild.system.files import to_bytes
from merrbuild.table.model import Entry, Step, Table

_LEAST_ROOM = 120


class Said(NamedTuple):
    step: Step
    text: str | None = None
    """None if the parser keeps its own. `${original}` stays in it."""
    example: Example | None = None


class Answerer(NamedTuple):
    book: Phrasebook
    abilities: Abilities
    table: Table
    live: bool = False
    """The parser works out facts at the error. If not, the table's texts are final."""
    rules: Sequence[Rule] = ()
    automatic: Sequence[Rule] = ()
    fallback: str = "original"
    by_place: bool = False
    format: str = MESSAGE
    doubles: bool = False
    left: Sequence[Rule] = ()
    """For the errors that the fallback leaves to yyerror's own words."""

    @property
    def room(self) -> int:
        around = self.format.replace(MESSAGE, "")
        return max(_LEAST_ROOM, AUTOMATIC_BYTES - len(to_bytes(around)) - around.count("%"))

    def facts(self, failure: Failure, seen: Sequence[Seen], start: Stack | None) -> Facts:
        """`start` is the stack before the tokens, if they lead to the failure."""
        known = start if self.abilities.history else None
        scene = scene_of(self.book.words, failure, seen, known)
        if not self.abilities.quotes:
            scene = scene._replace(seen=[each._replace(text="") for each in scene.seen])
        return Facts(self.book, scene)

    def key_of(self, facts: Facts) -> tuple[Stack | None, str | None]:
        """What the table is asked about."""
        stack = facts.closed if self.by_place else facts.failure.stack
        return stack, facts.found.token if facts.found else None

    def speaker(self, facts: Facts) -> Speaker:
        return Speaker(facts, self.automatic, self.room, self.doubles)

    def formatted(self, text: str) -> str:
        return text if text == ORIGINAL else self.format.replace(MESSAGE, text)

    def answer(self, facts: Facts) -> Said:
        said = self.before_diagnosis(facts)
        # All that is missing at the end may be what a recovery has thrown away.
        echo = facts.may_be_closed and facts.opener and facts.failure.token in self.book.ends
        if said == Said(Step.FALLBACK) and self.fallback == "auto" and not echo:
            text = self.speaker(facts).diagnosis()
            return Said(Step.AUTOMATIC, self.formatted(text)) if text else said
        return said

    def before_diagnosis(self, facts: Facts) -> Said:
        if not self.live:
            step, entry = self.table.look_up(*facts.failure[:2])
            return Said(step, entry.text if entry else None, entry.example if entry else None)
        speaker = self.speaker(facts)
        for step, rule in self._candidates(facts):
            if (text := speaker.apply(rule)) is not None:
                return Said(step, None if text == ORIGINAL else self.formatted(text), rule.example)
        return Said(Step.FALLBACK)

    def _candidates(self, facts: Facts) -> Iterator[tuple[Step, Rule]]:
        stack, token = self.key_of(facts)
        found = [(Step.RULE, rule) for rule in self.rules]
        if stack:
            step, entry = self.table.look_up(stack, token)
            if entry and step in (Step.TOKEN, Step.CONTEXT_AND_TOKEN):
                found.append((step, _as_rule(entry)))
        yield from sorted(found, key=lambda pair: pair[1].example.line if pair[1].example else 0)
        if stack and stack[-1] in self.table.states and not self.by_place:
            step, entry = self.table.look_up(stack, "")
            yield from [(step, _as_rule(entry))] if entry else []
            yield Step.STATE_DEFAULT, _as_rule(self.table.states[stack[-1]].default)
        yield from ((Step.OWN_WORDS, rule) for rule in self.left)
        if self.fallback == "draft":
            yield Step.FALLBACK, Rule((), OPEN_DRAFT)


def _as_rule(entry: Entry) -> Rule:
    return Rule((), entry.text, entry.example)
