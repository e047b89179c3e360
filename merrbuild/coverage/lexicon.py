"""Finding text for each token: gather guesses from everywhere, then ask the real lexer."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from merrbuild.automaton.model import END, Automaton, character_code
from merrbuild.builds.base import Instrumented
from merrbuild.observe.record import Record

UNCONFIRMED_COST = 40
UNSPELLED_COST = 1000
_FAMILIAR = ("x", "1", "int", '"s"')
_GUESSES_PER_TOKEN = 6
_VALUES = "x 1 1.5 X 0x1F $x @x .x x: \"s\" 'c' 's' /x/ true null int print sin f("
_SIGNS = '+ - * / % ^ = < > ! ~ & | ? : ; , . ( ) [ ] { } @ $ ` \\ # "'
_PAIRS = "== != <= >= <> && || ++ -- += -= *= /= := -> => <- << >> ** .. ... :: !~"
_COMMON = [*_VALUES.split(), "\n", *_SIGNS.split(), *_PAIRS.split()]
_BESIDE_A_NAME = re.compile(r'"([^"\\\s%]{1,24})"[^"\n;]*')


@dataclass
class Lexicon:
    texts: dict[str, list[str]]
    """For each token, best first."""
    confirmed: set[str] = field(default_factory=set)
    lead: tuple[str, ...] = ()
    """The tokens that come before every fragment's own: the spec's prefix, or the lexer's."""

    def costs(self) -> dict[str, int]:
        """Short and familiar words are a little cheaper, so that examples read naturally."""

        def cost(token: str) -> int:
            if token in self.confirmed:
                text = self.texts[token][0]
                return 3 if text in _FAMILIAR or len(text) == 1 else 4 + len(text) // 8
            return UNCONFIRMED_COST if self.texts[token] or token == END else UNSPELLED_COST

        return {token: cost(token) for token in self.texts}

    def varied_signs(self) -> set[str]:
        """The tokens that the lexer gave for two unrelated signs, as RELOP for < and >."""
        return {
            token
            for token, texts in self.texts.items()
            if token in self.confirmed
            and texts[1:]
            and not re.search(r"\w", texts[0])
            and texts[0] not in texts[1]
            and texts[1] not in texts[0]
        }

    def samples(self) -> dict[str, str]:
        return {token: self.texts[token][0] for token in self.confirmed}


def learn_spellings(
    built: Instrumented, prefix: str, chosen: Mapping[str, str], known: Iterable[Mapping[str, str]]
) -> Lexicon:
    """`chosen` are the spec's spellings; `known` come from the lock and the corpus."""
    automaton = built.parser.automaton
    guesses: dict[str, dict[str, None]] = {token: {} for token in automaton.input_tokens}
    for token, text in _guesses(built, [chosen, *known]):
        if token in guesses and text and len(guesses[token]) < _GUESSES_PER_TOKEN:
            guesses[token][text] = None
    weak = {token: list(_from_name(token)) for token in guesses if token.isidentifier()}
    every = (text for texts in (*guesses.values(), _COMMON, *weak.values()) for text in texts)
    words = list(dict.fromkeys(every))
    programs = [prefix, *(prefix + word.rstrip("\n") + "\n" for word in words)]
    empty, *records = built.probe.records(programs, "trying spellings on the lexer")

    splits = [_split(record, empty) for record in records]
    lead = Counter(lead for lead, own in splits if own).most_common(1)
    read_as = {word: own[0] for word, (_, own) in zip(words, splits, strict=True) if own}
    length = {word: len(set(own) - {END}) for word, (_, own) in zip(words, splits, strict=True)}
    lexicon = Lexicon({}, lead=lead[0][0] if lead else ())
    for token, texts in guesses.items():
        matching = (
            w
            for w in [*texts, *weak.get(token, ()), *words]
            if _is(automaton, read_as.get(w), token)
        )
        proven = list(dict.fromkeys(matching)) if token != END else []
        proven.sort(
            key=lambda text: (text != chosen.get(token), length[text], text not in _FAMILIAR)
        )
        del proven[2:]
        # Some tokens exist only between others, as the inside of /x/ does.
        inside = ["x", ")"] * (token.isidentifier() and not proven)
        lexicon.texts[token] = list(dict.fromkeys([*proven, *texts, *inside]))
        lexicon.confirmed.update([token] * bool(proven))
    return lexicon


def shared_length(first: Sequence[str], second: Sequence[str]) -> int:
    """Of their common start."""
    differences = (at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differences, min(len(first), len(second)))


def _is(automaton: Automaton, read: str | None, token: str) -> bool:
    return read is not None and automaton.token_for(read) == token


def _split(record: Record, empty: Record) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The fragment's tokens, as those that an empty fragment has too and the rest."""
    ours = next((parse for parse in record.parses if parse not in empty.parses), ())
    theirs = next((parse for parse in empty.parses if parse not in record.parses), ())
    shared = shared_length(ours, [token for token in theirs if token != END])
    return ours[:shared], ours[shared:]


def assumed_spellings(automaton: Automaton, chosen: Mapping[str, str]) -> Lexicon:
    """For a program whose tokens cannot be watched: the spellings are taken on trust."""
    texts: dict[str, list[str]] = {}
    for name in automaton.input_tokens:
        code, alias = character_code(name), automaton.tokens[name].alias
        guesses = [
            chosen.get(name),
            code and chr(code),
            alias,
            name.isidentifier() and name.lower(),
        ]
        texts[name] = list(dict.fromkeys(guess for guess in guesses if isinstance(guess, str)))
    return Lexicon(texts, {name for name, found in texts.items() if found})


def _guesses(built: Instrumented, known: Iterable[Mapping[str, str]]) -> Iterator[tuple[str, str]]:
    automaton = built.parser.automaton
    names = set(automaton.input_tokens)
    for token in automaton.input_tokens:
        if (code := character_code(token)) and code < 128:
            yield token, chr(code)
    for spellings in known:
        yield from spellings.items()
    for lexer in built.lexers:
        yield from ((token, text) for token, text, _ in lexer.samples(names))
    for token in automaton.input_tokens:
        alias = automaton.tokens[token].alias
        if alias and " " not in alias:
            yield token, alias[1:-1] if re.fullmatch(r"'.+'", alias) else alias
    # A hand-written lexer has a table such as {"while", WHILE}, or strcmp and a return.
    for source in built.sources:
        for found in _BESIDE_A_NAME.finditer(source.text):
            yield from ((word, found[1]) for word in re.findall(r"\w+", found[0]) if word in names)


def _from_name(token: str) -> Iterator[str]:
    bare = re.sub(r"(?i)^(t|k|tk|tok|token|kw|key|lex)_|_(p|t|kw|sym|token)$", "", token)
    yield from dict.fromkeys([bare.lower(), token.lower()])
