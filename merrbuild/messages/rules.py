"""Rules: messages with conditions on the facts, made ready for one grammar."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from merrbuild.diagnostics import nearest
from merrbuild.lr.automaton import END, UNDEFINED, StateId, character_code
from merrbuild.lr.sentences import SentenceError, resolve
from merrbuild.messages.parse_error import Lexeme
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.messages.vocabulary import Vocabulary
from merrbuild.spec.conditions import Condition, ConditionError
from merrbuild.spec.fields import fields_in
from merrbuild.spec.model import Example
from merrbuild.spec.reader import read_spec

_LINES = "the lexer's line; give it with %line, or use %locations or flex's %option yylineno"
_TEXT = "the text of tokens; give it with %text"
_HISTORY = "earlier tokens, which a GLR or backtracking parser does not keep"
NEEDS_REPAIR = "%repair, in a parser that follows one reading"
_OF_LINES = ("new-line", "overdue", "multiline", "trailing")
_BRACKETS = "a bracket, and the grammar's rules show none; name one with %pair"


class Abilities(NamedTuple):
    """What this program can tell at an error."""

    history: bool
    text: bool
    lines: bool
    brackets: bool
    quotes: bool = True
    """False under `%text none`."""
    swallows: bool = False
    """The lexer takes an unfinished comment or string for the end of the input."""
    repairs: bool = False

    def lacking(self, name: str) -> str | None:
        """What a field or a condition needs that is not there."""
        start, _, part = name.partition(".")
        for needed, there, words in (
            (
                start
                in ("previous", "keyword", "after", "doubled", "cut-off", "guess", *_OF_LINES),
                self.history,
                _HISTORY,
            ),
            (name in ("opener.line", "misspelt.above"), self.history, _HISTORY),
            (start in ("fix", "sure"), self.repairs, NEEDS_REPAIR),
            (name == "found.text", self.quotes, "quoted input, which %text none forbids"),
            (start in ("misspelt", "meant"), self.text, _TEXT),
            (part in ("line", "above") or name in _OF_LINES, self.lines, _LINES),
            (
                start in ("opener", "closer", "inside", "unmatched", "overdue"),
                self.brackets,
                _BRACKETS,
            ),
        ):
            if needed and not there:
                return words
        return None


class Operand(NamedTuple):
    tokens: frozenset[str]
    text: str = ""
    """Any other token matches too if this was typed. Under `guess`, the kind."""


class Test(NamedTuple):
    kind: str
    negated: bool = False
    operands: tuple[Operand, ...] = ()
    place: StateId | None = None


class MessageRule(NamedTuple):
    tests: tuple[Test, ...]
    message: str
    example: Example | None = None
    """None for one of merrbuild's own."""
    code: str = ""

    @property
    def points_back(self) -> bool:
        """It speaks of something missing after the previous token."""
        lacks = any(test.kind == "lacks" and not test.negated for test in self.tests)
        return lacks or "missing" in fields_in(self.message)


class Compiler:
    def __init__(
        self, book: Phrasebook, classes: Mapping[str, frozenset[str]], abilities: Abilities
    ) -> None:
        """`classes` are the spec's own."""
        self.book, self.classes, self.abilities = book, classes, abilities

    def test(self, condition: Condition, place: StateId | None = None) -> Test:
        kind, words, negated, _ = condition
        if lacking := self.abilities.lacking(kind):
            raise ConditionError(
                f"this program cannot tell whether {kind} holds", f"it needs {lacking}"
            )
        if kind == "guess":
            return Test(kind, negated, (Operand(frozenset(), words[0]),))
        operands = tuple(self._operand(word, typed=kind in ("found", "after")) for word in words)
        return Test(kind, negated, operands, place if kind == "here" else None)

    def knows(self, word: str) -> bool:
        return any(word in n for n in (self.book.automaton.tokens, self.classes, self.book.classes))

    def _operand(self, word: str, *, typed: bool) -> Operand:
        book, tokens = self.book, self.book.automaton.tokens
        if word not in tokens and (word in self.classes or word in book.classes):
            return Operand(
                self.classes.get(word, frozenset()) | book.classes.get(word, frozenset())
            )
        code = character_code(word)
        if word[0] == '"' or code is not None:
            text = chr(code) if code else re.sub(r"\\(.)", r"\1", word[1:-1])
            spelt = frozenset(
                t
                for t in book.automaton.input_tokens
                if text in (tokens[t].alias, book.words[t].literal)
            )
            if typed and (self.abilities.text or (len(text) == 1 and not spelt)):
                return Operand(spelt, text)
            if spelt:
                return Operand(spelt)
            remedy = (
                f"to match what was typed, merrbuild needs {_TEXT}" if typed else "use its name"
            )
            raise ConditionError(f"no token is known to be spelt {word}", remedy)
        token = token_named(book.words, word, [*self.classes, *book.classes])
        return Operand(book.ends if token == END else frozenset([token]))

    def shipped(self) -> list[MessageRule]:
        """The automatic diagnosis, less the rules that can never apply in this program."""
        return [rule for example in _automatic() for rule in self._shipped(example)]

    def _shipped(self, example: Example) -> Iterator[MessageRule]:
        if any(map(self.abilities.lacking, fields_in(example.message))):
            return
        tests = []
        for condition in example.conditions:
            if condition.kind == "trailing" and not self.abilities.swallows:
                return
            if test := self._shipped_test(condition):
                tests.append(test)
            elif not condition.negated:
                return
        yield MessageRule(tuple(tests), example.message, code=example.code)

    def _shipped_test(self, condition: Condition) -> Test | None:
        """None if it can never hold in this program."""
        kind, words, negated, _ = condition
        if self.abilities.lacking(kind):
            return None
        if kind == "guess":
            return self.test(condition)
        operands = tuple(Operand(self._class_or_token(word)) for word in words)
        return Test(kind, negated, operands) if all(each.tokens for each in operands) else None

    def _class_or_token(self, word: str) -> frozenset[str]:
        if word in self.book.classes:
            return self.book.classes[word]
        token = resolve(self.book.automaton, word)
        return self.book.ends if token == END else frozenset([token])


@cache
def _automatic() -> Sequence[Example]:
    return read_spec(Path(__file__).with_name("automatic.err")).examples


def token_named(words: Vocabulary, word: str, others: Sequence[str] = ()) -> str:
    """`others` are further words that could have been meant."""
    automaton = words.automaton
    try:
        token = resolve(automaton, word)
    except SentenceError:
        token = ""
    if token not in automaton.tokens and word[0] in "'\"":
        token = next((t for t in automaton.input_tokens if words[t].literal == word[1:-1]), "")
    if token in automaton.rules_of:
        raise ConditionError(f"{word} is a nonterminal", "name a token, or a %class of tokens")
    if token not in automaton.input_tokens:
        known = [name for name in automaton.input_tokens if name[0] != "$"]
        guess = nearest(word, [*known, "YYEOF", *others])
        if len(word) == 1 and f"'{word}'" in known:
            raise ConditionError(f"the sign {word} needs quotes", f"write '{word}'")
        raise ConditionError(f"the grammar has no token or class {word}", f"did you mean {guess}?")
    return token


def stray_rule(found: Lexeme | None, place: StateId, example: Example) -> MessageRule | None:
    """To the parser all unknown characters are one token, but an example means its own."""
    if not (found and found.text and found.token == UNDEFINED):
        return None
    tests = Test("here", place=place), Test("found", operands=(Operand(frozenset(), found.text),))
    return MessageRule(tests, example.message, example, example.code)


def as_operand(token: str) -> str:
    """As a condition writes it."""
    return {END: "YYEOF", UNDEFINED: "stray"}.get(token, token)
