"""Seeded single mistakes in valid programs, and whether a message names them."""

from __future__ import annotations

import random
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from merrbuild.automaton.model import END, START, Automaton
from merrbuild.automaton.simulation import Ending, Failure, advance
from merrbuild.automaton.stacks import Node
from merrbuild.messages.parse_error import Lexeme, ParseError
from merrbuild.messages.phrasebook import Phrasebook
from merrbuild.system.runtime import limit
from merrbuild.table.answering import Answerer
from merrbuild.tokens.vocabulary import Vocabulary

MISTAKES = 5000
SEED = 1
DROPPED_END, DOUBLED_END, MISSPELT = (
    "dropped separator or closer",
    "doubled separator or closer",
    "misspelt keyword",
)
_WEIGHTS = {DROPPED_END: 40, DOUBLED_END: 10, MISSPELT: 15}
_WEIGHTS |= {"dropped token": 10, "extra token": 10, "wrong token": 10, "swapped tokens": 5}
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


class Mistake(NamedTuple):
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


def make_mistakes(book: Phrasebook, programs: Sequence[Program]) -> list[Mistake]:
    chance, automaton = random.Random(SEED), book.automaton
    places = [
        (program, at)
        for program in programs
        for at, seen in enumerate(program.seen[:-1])
        if seen.token not in automaton.start_tokens
    ]
    names = [p.seen[at].token for p, at in places if p.seen[at].token in book.classes["name"]]
    name = max(sorted(set(names)), key=names.count, default="")
    keywords = {t for t in book.classes["keyword"] if name and len(book.words[t].literal or "") > 1}
    ends = book.endings - book.classes["newline"]
    sets = {DROPPED_END: ends, DOUBLED_END: ends, MISSPELT: keywords}
    spots = {
        kind: [(p, at) for p, at in places if p.seen[at].token in sets[kind]]
        if kind in sets
        else places
        for kind in KINDS
    }
    weights = [_WEIGHTS[kind] * bool(spots[kind]) for kind in KINDS]
    mistakes = []
    for kind in chance.choices(KINDS, weights, k=MISTAKES):
        program, at = chance.choice(spots[kind])
        other, elsewhere = chance.choice(places)
        here, after = program.seen[at : at + 2]
        stray = other.seen[elsewhere]._replace(line=here.line)
        if kind == MISSPELT:
            typo = misspell(book.words[here.token].literal or "", chance)
            if any(book.words[token].literal == typo for token in keywords):
                continue
            stray = Lexeme(name, typo, here.line)
        removed, added, concerned = {
            DOUBLED_END: (0, [here], [here]),
            MISSPELT: (1, [stray], [here]),
            "extra token": (0, [stray], [stray]),
            "wrong token": (1, [stray], [here, stray]),
            "swapped tokens": (2, [after._replace(line=here.line), here], [here, after]),
        }.get(kind, (1, [], [here]))
        if at + removed < len(program.seen) and (
            found := _fail(automaton, program, at, removed, added)
        ):
            mistakes.append(Mistake(kind, program, at, concerned, *found))
    return mistakes


def misspell(word: str, chance: random.Random) -> str:
    """Two letters swapped, or one dropped, doubled or changed."""
    at = chance.randrange(len(word) - 1)
    start, first, second, rest = word[:at], word[at], word[at + 1], word[at + 2 :]
    ways = [second + first, first, first * 2 + second, first + chance.choice("aeiorstn")]
    return start + chance.choice(ways) + rest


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
