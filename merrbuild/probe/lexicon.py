"""Finding text for each token: gather guesses from everywhere, then ask the real lexer."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from merrbuild.grammar.c_source import CSource
from merrbuild.grammar.english_words import bare_name, sign_named
from merrbuild.grammar.flex import FlexFile
from merrbuild.grammar.token_spellings import AT_THE_END, text_to_type
from merrbuild.lr.automaton import END, Automaton
from merrbuild.probe.instrumented_program import Probe
from merrbuild.probe.record import Record
from merrbuild.probe.token_contexts import Placer
from merrbuild.probe.trial_words import COMMON, ODD_WORDS, UNFINISHED, Lexicon
from merrbuild.probe.word_retrials import WordRetrials

_GUESSES_PER_TOKEN, _MOST_LOOSE_WORDS = 6, 300
_BESIDE_A_NAME = re.compile(r'"(%?[^"\\\s%]{1,24})"[^"\n;]*')


class Lexer(NamedTuple):
    """The real one, and the source in which its spellings may be found."""

    probe: Probe
    files: Sequence[FlexFile]
    sources: Sequence[CSource]


def learn_spellings(
    lexer: Lexer,
    prefix: str,
    chosen: Mapping[str, str],
    known: Iterable[Mapping[str, str]],
    more: Sequence[str] = (),
) -> Lexicon:
    """`chosen` are the spec's spellings, and `known` come from the lock and the corpus. `more`
    are words for no token in particular."""
    probe, automaton = lexer.probe, lexer.probe.automaton
    guesses: dict[str, dict[str, None]] = {token: {} for token in automaton.input_tokens}
    for token, text in _guesses(lexer, [chosen, *known]):
        if token in guesses and text and len(guesses[token]) < _GUESSES_PER_TOKEN:
            guesses[token][text.strip() or text] = None
    weak = {t: list(_from_name(t)) for t in guesses if t.isidentifier()}
    loose = [*(word for file in lexer.files for word in file.words), *more][:_MOST_LOOSE_WORDS]
    groups = (*guesses.values(), COMMON, ODD_WORDS, UNFINISHED, *weak.values(), loose)
    words = list(dict.fromkeys(text for texts in groups for text in texts))
    programs = [prefix, *(prefix + word.rstrip("\n") + "\n" for word in words)]

    def try_them() -> list[tuple[tuple[str, ...], tuple[str, ...]]]:
        runs = probe.glance(programs, "trying spellings on the lexer")
        probe.prove(runs)
        empty, *records = map(probe.read, runs)
        # A lexer that complains of an unfinished comment needs no guess of ours.
        told = (
            w in UNFINISHED and r.ended.output != runs[0].ended.output
            for w, r in zip(words, runs[1:], strict=True)
        )
        splits = (
            ((), ()) if said else _split(r, empty) for r, said in zip(records, told, strict=True)
        )
        return [(empty.tokens, ()), *splits]

    (on_empty, _), *splits = probe.remembered("spellings", programs, try_them)
    leads = Counter(tuple(lead) for lead, own in splits if own).most_common(1)
    lexicon = Lexicon({}, lead=leads[0][0] if leads else ())
    length = {word: len(set(own) - {END}) for word, (_, own) in zip(words, splits, strict=True)}
    at_the_end = on_empty[len(lexicon.lead) :]
    for word, (lead, own) in zip(words, splits, strict=True):
        for first in [*lead, *own][len(lexicon.lead) :][:1]:
            lexicon.matches.setdefault(automaton.token_for(first), []).append(word)
    lexicon.guessed = {token: [*texts, *weak.get(token, ())] for token, texts in guesses.items()}
    WordRetrials(automaton, Placer(probe, prefix, lexicon.lead), lexicon).sift(at_the_end)
    for token, texts in guesses.items():
        proven = lexicon.best(token, lexicon.matches.get(token, ())) if token != END else []
        proven.sort(key=lambda text: (text != chosen.get(token), length.get(text, 1)))
        del proven[2:]
        # Some tokens exist only between others, as the inside of /x/ does.
        inside = ["x", ")"] if token.isidentifier() and not proven else []
        made_up = lexicon.made_up.get(token, "").replace(AT_THE_END, "")
        lexicon.texts[token] = list(dict.fromkeys([*proven, *texts, *made_up, *inside]))
        lexicon.confirmed.update([token] if proven else [])
    return lexicon


def shared_length(first: Sequence[str], second: Sequence[str]) -> int:
    """Of their common start."""
    differences = (at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differences, min(len(first), len(second)))


def _split(record: Record, empty: Record) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The fragment's tokens, as those that an empty fragment has too and the rest."""
    ours = next((parse for parse in record.parses if parse not in empty.parses), None)
    if ours is None:
        return record.tokens if record.parses == empty.parses else (), ()
    theirs = next((parse for parse in empty.parses if parse not in record.parses), ())
    shared = shared_length(ours, [token for token in theirs if token != END])
    return ours[:shared], ours[shared:]


def assumed_spellings(automaton: Automaton, chosen: Mapping[str, str]) -> Lexicon:
    """For a program whose tokens cannot be watched: the spellings are taken on trust."""
    texts: dict[str, list[str]] = {}
    for name in automaton.input_tokens:
        guesses = [chosen.get(name), text_to_type({}, name), _from_alias(automaton, name)]
        guesses += [automaton.tokens[name].alias, name.lower() if name.isidentifier() else ""]
        texts[name] = list(dict.fromkeys(filter(None, guesses)))
    return Lexicon(texts, {name for name, found in texts.items() if found})


def _guesses(lexer: Lexer, known: Iterable[Mapping[str, str]]) -> Iterator[tuple[str, str | None]]:
    automaton = lexer.probe.automaton
    names = set(automaton.input_tokens)
    yield from ((token, text_to_type({}, token)) for token in automaton.input_tokens)
    for spellings in known:
        yield from spellings.items()
    for file in lexer.files:
        yield from ((token, text) for token, text, _ in file.samples(names))
    yield from ((token, _from_alias(automaton, token)) for token in automaton.input_tokens)
    # A hand-written lexer has a table such as {"while", WHILE}, or strcmp and a return.
    for source in lexer.sources:
        for found in _BESIDE_A_NAME.finditer(source.text):
            beside = re.findall(r"'.'|\w+", found[0][len(found[1]) + 2 :])
            yield from ((word, found[1]) for word in beside if word in names)


def _from_alias(automaton: Automaton, token: str) -> str | None:
    alias = automaton.tokens[token].alias
    if not alias or " " in alias:
        return None
    return alias[1:-1] if re.fullmatch(r"'.+'", alias) else alias


def _from_name(token: str) -> Iterator[str]:
    bare = bare_name(token)
    yield from dict.fromkeys([bare, token.lower(), sign_named(token) or bare])
