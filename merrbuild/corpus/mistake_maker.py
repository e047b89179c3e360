"""The one maker of seeded mistakes: single edits of a program's tokens, of a few human kinds."""

import random
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from merrbuild.messages.parse_error import Lexeme

DROPPED_END, DOUBLED_END = "dropped separator or closer", "doubled separator or closer"
MISSPELT, SWAPPED = "misspelt keyword", "swapped tokens"
DROPPED, EXTRA, WRONG = "dropped token", "extra token", "wrong token"
DOUBLED, CUT_SHORT, UNCLOSED = "doubled token", "input cut short", "unclosed string"
STRAY, FOREIGN, NEW_LINE = "stray character", "foreign token", "wrong token on a new line"
STRAYS = ("@", "$", "?", "\u201c", "\u00a0", "\u00e9")
_FOREIGN = ("(", ")", "{", "}", "[", "]", ",", ";", ":", "=", "\n", "zq", "73", '"zq"')


class Edit(NamedTuple):
    kind: str
    program: int
    at: int
    removed: int
    added: Sequence[Lexeme]
    concerned: Sequence[Lexeme]
    """A good message names one of these."""


class MistakeMaker(NamedTuple):
    ends: Collection[str]
    """The separators and closers."""
    keywords: Mapping[str, str]
    """Each with its text."""
    name: str
    """The token for a misspelt keyword."""
    untyped: Collection[str] = ()

    def edits(
        self, programs: Sequence[Sequence[Lexeme]], weights: Mapping[str, int], tries: int
    ) -> Iterator[Edit]:
        """Each program's last token is the end of its input. An edit may leave it valid."""
        chance = random.Random(1)
        places = [
            (number, at)
            for number, program in enumerate(programs)
            for at, lexeme in enumerate(program[:-1])
            if lexeme.token not in self.untyped
        ]
        spots = {
            kind: [(n, at) for n, at in places if self._suits(kind, programs[n][at])]
            for kind in weights
        }
        odds = [weight if spots[kind] else 0 for kind, weight in weights.items()]
        for kind in chance.choices([*weights], odds, k=tries) if places else ():
            number, at = chance.choice(spots[kind])
            other, elsewhere = chance.choice(places)
            here, after = programs[number][at : at + 2]
            new = self._new_token(kind, here, programs[other][elsewhere], chance)
            if kind == MISSPELT and new.text in self.keywords.values():
                continue
            removed, added, concerned = {
                **dict.fromkeys([DOUBLED_END, DOUBLED], (0, [here], [here])),
                **dict.fromkeys([MISSPELT, UNCLOSED], (1, [new], [here])),
                **dict.fromkeys([EXTRA, STRAY], (0, [new], [new])),
                **dict.fromkeys([WRONG, NEW_LINE], (1, [new], [here, new])),
                FOREIGN: (at % 2, [new], [new]),
                SWAPPED: (2, [after._replace(line=here.line), here], [here, after]),
                CUT_SHORT: (len(programs[number]) - 1 - at, [here], []),
            }.get(kind, (1, [], [here]))
            if at + removed < len(programs[number]):
                yield Edit(kind, number, at, removed, added, concerned)

    def _suits(self, kind: str, lexeme: Lexeme) -> bool:
        if kind in (DROPPED_END, DOUBLED_END):
            return lexeme.token in self.ends
        if kind == UNCLOSED:
            return len(lexeme.text) > 1 and lexeme.text[0] in "\"'"
        return kind != MISSPELT or lexeme.token in self.keywords

    def _new_token(self, kind: str, here: Lexeme, other: Lexeme, chance: random.Random) -> Lexeme:
        if kind == MISSPELT:
            return Lexeme(self.name, misspell(self.keywords[here.token], chance), here.line)
        if kind in (STRAY, FOREIGN):
            return Lexeme("", chance.choice(STRAYS if kind == STRAY else _FOREIGN), here.line)
        texts = {UNCLOSED: here.text[:-1], NEW_LINE: f"\n{other.text}"}
        return other._replace(text=texts.get(kind, other.text), line=here.line)


def misspell(word: str, chance: random.Random) -> str:
    """Two letters swapped, or one dropped, doubled or changed."""
    at = chance.randrange(len(word) - 1)
    start, first, second, rest = word[:at], word[at], word[at + 1], word[at + 2 :]
    ways = [second + first, first, first * 2 + second, first + chance.choice("aeiorstn")]
    return start + chance.choice(ways) + rest
