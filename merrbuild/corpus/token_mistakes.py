"""Mistakes made in the tokens of valid programs, and whether a message names them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from merrbuild.analysis import Analysis
from merrbuild.corpus.mistake_maker import (
    DOUBLED_END,
    DROPPED,
    DROPPED_END,
    EXTRA,
    MISSPELT,
    SWAPPED,
    WRONG,
    MistakeMaker,
)
from merrbuild.corpus.programs import valid_programs
from merrbuild.diagnostics import InputError
from merrbuild.lr.automaton import END, START, Automaton, Node, StateId
from merrbuild.lr.simulation import Ending, Failure, advance
from merrbuild.messages.compiled_spec import Answerer
from merrbuild.messages.parse_error import Lexeme, ParseError, lexemes_of
from merrbuild.messages.symbol_phrases import Phrasebook
from merrbuild.messages.vocabulary import Vocabulary
from merrbuild.probe.token_alignment import align, lines_of
from merrbuild.progress import Progress
from merrbuild.system.files import to_text
from merrbuild.system.runtime import limit

_MISTAKES = 5000
_WEIGHTS = {
    DROPPED_END: 40,
    DOUBLED_END: 10,
    MISSPELT: 15,
    DROPPED: 10,
    EXTRA: 10,
    WRONG: 10,
    SWAPPED: 5,
}
KINDS = tuple(_WEIGHTS)
_STRIDE, _HISTORY = 4, limit("HISTORY")


@dataclass(frozen=True)
class Program:
    seen: Sequence[Lexeme]
    nodes: Sequence[Node | None]
    """The stack before each token; None where the parser follows several readings."""

    @classmethod
    def of(cls, automaton: Automaton, seen: Sequence[Lexeme]) -> Program | None:
        """None unless it is valid."""
        typed = [each for each in seen if each.token != END]
        last = typed[-1].line if typed else 0
        seen = [*typed, next((s for s in seen if s.token == END and s.line), Lexeme(END, "", last))]
        tokens = [each.token for each in seen]
        node, settled = automaton.stacks.node_of([START]), 0
        if not typed or advance(automaton, tokens, node)[0] is not Ending.ACCEPTED:
            return None
        nodes: list[Node | None] = [node]
        for end in range(1, len(tokens)):
            live = advance(automaton, tokens[settled:end], node)[2]
            nodes.append(live[0] if len(live) == 1 else None)
            if len(live) == 1:
                settled, node = end, live[0]
        return cls(seen, nodes)


class TokenMistake(NamedTuple):
    kind: str
    program: Program
    at: int
    concerned: Sequence[Lexeme]
    """A good message names one of these."""
    changed: Sequence[Lexeme]
    """The tokens from there to the offending one."""
    failure: Failure

    def error(self, answerer: Answerer) -> ParseError:
        """From a little before the mistake, since the run-time looks no further back."""
        automaton, (seen, nodes) = answerer.book.automaton, (self.program.seen, self.program.nodes)
        stacks, first = automaton.stacks, max(self.at - _HISTORY, 0)
        start, has_lines = nodes[first], answerer.abilities.lines
        lexemes = (*seen[first : self.at], *self.changed)
        if not has_lines:
            lexemes = tuple(each._replace(line=0) for each in lexemes)
        lines, lowest = [], stacks.height[start] + 1 if start and has_lines else 0
        for before in range(first, 0, -1):
            if lowest <= 1:
                break
            if (height := stacks.height[nodes[before] or 0]) < lowest:
                lines.append((lowest := height, seen[before - 1].line))
        stack = stacks.states_of(start) if start else None
        return ParseError(self.failure, lexemes, stack, tuple(reversed(lines)))

    def is_named(self, words: Vocabulary, message: str) -> bool:
        names = [words[s.token].label for s in self.concerned] + [
            f"'{s.text}'" for s in self.concerned
        ]
        return any(name and name != "''" and name in message for name in names)

    def is_located(self, book: Phrasebook, message: str) -> bool:
        """The error is on the mistake's line, or the message names that line or its opener's."""
        lines = {self.changed[-1].line, *map(int, re.findall(r"\bline (\d+)", message))}
        right = {self.program.seen[self.at].line}
        if self.kind == DROPPED_END and self.concerned[0].token in book.brackets.closers:
            right.add(self._opener_line(book))
        return bool(lines & right - {0})

    def _opener_line(self, book: Phrasebook) -> int:
        depth = 0
        for seen in reversed(self.program.seen[: self.at]):
            depth += seen.token in book.brackets.closers
            depth -= seen.token in book.brackets.openers
            if depth < 0:
                return seen.line
        return 0


def make_mistakes(book: Phrasebook, programs: Sequence[Program]) -> list[TokenMistake]:
    """Those that are syntax errors."""
    automaton, mistakes = book.automaton, []
    names = [each.token for p in programs for each in p.seen if each.token in book.classes["name"]]
    name = max(sorted(set(names)), key=names.count, default="")
    literals = {token: book.words[token].literal or "" for token in book.classes["keyword"]}
    keywords = {token: text for token, text in literals.items() if name and text[1:]}
    maker = MistakeMaker(
        book.endings - book.classes["newline"], keywords, name, automaton.start_tokens
    )
    for edit in maker.edits([program.seen for program in programs], _WEIGHTS, _MISTAKES):
        program = programs[edit.program]
        if found := _fail(automaton, program, edit.at, edit.removed, edit.added):
            mistakes.append(TokenMistake(edit.kind, program, edit.at, edit.concerned, *found))
    return mistakes


def _fail(
    automaton: Automaton, program: Program, at: int, removed: int, added: Sequence[Lexeme]
) -> tuple[list[Lexeme], Failure] | None:
    """Stops early once the changed program is back in step with the right one."""
    node, position, pending = program.nodes[at], at + removed, list(added)
    read: list[Lexeme] = []
    while node:
        pending += program.seen[position : position + _STRIDE]
        position += _STRIDE
        ending, shifted, live = advance(automaton, [seen.token for seen in pending], node)
        if isinstance(ending, Failure):
            return read + pending[: shifted + 1], ending
        if ending is not Ending.WANTS_MORE or position >= len(program.seen):
            break
        if live == [program.nodes[position]]:
            break
        if len(live) == 1:
            node, read, pending = live[0], read + pending, []
    return None


@dataclass(frozen=True)
class Corpus:
    mistakes: Sequence[TokenMistake] = ()
    """Those that are syntax errors."""
    spellings: dict[str, str] = field(default_factory=dict)

    @cached_property
    def hits(self) -> Counter[StateId]:
        return Counter(mistake.failure.stack[-1] for mistake in self.mistakes)

    @cached_property
    def offenders(self) -> dict[StateId, list[str]]:
        """The tokens on which each state fails, commonest first."""
        found: dict[StateId, list[str]] = {}
        pairs = Counter((each.failure.stack[-1], each.failure.token) for each in self.mistakes)
        for (state, token), _ in pairs.most_common():
            found.setdefault(state, []).extend([token] if token else [])
        return found


def read_corpus(analysis: Analysis, book: Phrasebook, progress: Progress) -> Corpus:
    paths = analysis.settings.corpus
    if not paths:
        return Corpus()
    if not analysis.instrumented:
        raise InputError("--corpus needs the program's lexer", "leave out --no-build")
    automaton = analysis.automaton
    texts = [*map(to_text, valid_programs(analysis, progress).texts)]
    empty, *records = analysis.instrumented.probe.records(["", *texts], "reading the corpus")
    programs: list[Program] = []
    spellings: dict[str, str] = {}
    for text, record in zip(texts, records, strict=True):
        for number, tokens in enumerate(record.parses):
            typed, lines = record.texts_and_lines(number)
            seen = lexemes_of(
                tokens, typed, lines if any(lines) else lines_of(automaton, text, tokens)
            )
            # What the program also parses for empty input is its own prelude.
            if tokens not in empty.parses and (program := Program.of(automaton, seen)):
                programs.append(program)
                spellings.update(align(automaton, text, tokens, partly=True))
    return Corpus(make_mistakes(book, programs), spellings)
