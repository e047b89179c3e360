"""A spec as compiled for one parser: its table, its rules and its fallback."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from merrbuild.lr.automaton import END, START, Stack
from merrbuild.lr.simulation import simulate
from merrbuild.messages.parse_error import (
    Lexeme,
    ParseError,
    lexemes_of,
    offending,
    tokens_to_error,
)
from merrbuild.messages.rules import Abilities, MessageRule
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.messages.table import Step, Table
from merrbuild.results import Result
from merrbuild.spec.fields import MESSAGE, ORIGINAL
from merrbuild.spec.model import Example
from merrbuild.system.files import to_bytes

_AUTOMATIC_BYTES, _LEAST_ROOM = 199, 120
_TOKEN_ENTRY, _CONTEXT_DEFAULT, _STATE_DEFAULT, _DIAGNOSIS = -2, -3, -4, -5
"""As in runtime/facts.h."""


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
    rules: Sequence[MessageRule] = ()
    automatic: Sequence[MessageRule] = ()
    fallback: str = "original"
    by_place: bool = False
    format: str = MESSAGE
    doubles: bool = False
    left: Sequence[MessageRule] = ()
    """For the errors that the fallback leaves to yyerror's own words."""

    @property
    def room(self) -> int:
        around = self.format.replace(MESSAGE, "")
        return max(_LEAST_ROOM, _AUTOMATIC_BYTES - len(to_bytes(around)) - around.count("%"))

    def formatted(self, text: str) -> str:
        return text if text == ORIGINAL else self.format.replace(MESSAGE, text)

    def offending(self, error: ParseError) -> Lexeme | None:
        found = offending(self.book.words, error)
        return found._replace(text="") if found and not self.abilities.quotes else found

    def place_of(self, error: ParseError) -> Stack | None:
        """The stack with its finished constructs closed. Its top is the error's place."""
        stack, tokens = error.failure.stack, [each.token for each in error.lexemes]
        if (
            error.start
            and error.failure.token
            and self.abilities.history
            and END not in tokens[:-1]
        ):
            stack = next(iter(simulate(self.book.automaton, tokens, error.start).stacks), stack)
        return self.book.places.closed(stack)

    def key_of(self, error: ParseError) -> tuple[Stack | None, str | None]:
        """What the table is asked about."""
        if not self.live:
            return error.failure.stack, error.failure.token
        found = self.offending(error)
        stack = self.place_of(error) if self.by_place else error.failure.stack
        return stack, found.token if found else None

    def looked_up(self, error: ParseError) -> Said:
        """The table's own answer, with any fields still in it."""
        stack, token = self.key_of(error)
        step, entry = self.table.look_up(stack, token) if stack else (Step.FALLBACK, None)
        return Said(step, entry.text, entry.example) if entry else Said(step)

    def said_by(self, entry: int, text: str | None, error: ParseError) -> Said:
        """From the number by which the run-time says which entry it used."""
        rules = (*self.rules, *self.left)
        if 0 <= entry < len(rules):
            return Said(
                Step.RULE if entry < len(self.rules) else Step.OWN_WORDS, text, rules[entry].example
            )
        stack, token = self.key_of(error)
        if entry == _STATE_DEFAULT and stack and stack[-1] in self.table.states:
            return Said(Step.STATE_DEFAULT, text, self.table.states[stack[-1]].default.example)
        if entry in (_TOKEN_ENTRY, _CONTEXT_DEFAULT) and stack:
            step, found = self.table.look_up(stack, token if entry == _TOKEN_ENTRY else "")
            return Said(step, text, found.example if found else None)
        return Said(Step.AUTOMATIC if entry == _DIAGNOSIS else Step.FALLBACK, text)

    def error_of(self, result: Result) -> ParseError:
        """For an example that has one."""
        assert result.failure
        if result.example.symbolic:
            start, tokens = tokens_to_error(self.book.automaton, result.example.fragment)
            return ParseError(result.failure, self.on_one_line(tokens), start)
        lexemes = lexemes_of(result.tokens, result.texts, result.lines)
        return ParseError(result.failure, lexemes, (START,) if result.replayable else None)

    def on_one_line(
        self, tokens: Sequence[str], texts: Mapping[str, str] = {}
    ) -> tuple[Lexeme, ...]:
        """As far as the program can tell texts and lines."""
        texts, line = texts if self.abilities.text else {}, int(self.abilities.lines)
        return tuple(Lexeme(token, texts.get(token, ""), line) for token in tokens)
