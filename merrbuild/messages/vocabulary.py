"""Making each token's record. A token's name may propose words for it; what was seen decides."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from merrbuild.grammar.english_words import words_of
from merrbuild.grammar.token_spellings import ELSEWHERE, QUOTED, WORD, Lexing, Spellings
from merrbuild.lr.automaton import END, UNDEFINED, Automaton, character_code
from merrbuild.messages.token_names import Labeller
from merrbuild.messages.token_record import NEWLINE, Declared, Sighting, Word

_NAMING = {"name", "identifier", "variable", "word", "symbol", "atom"}


class Declarations(NamedTuple):
    """The spec's directives on tokens, by the grammar's names."""

    names: Mapping[str, str] = {}
    """For nonterminals too."""
    texts: Mapping[str, str] = {}
    general_text: str = ""
    ends: frozenset[str] = frozenset()
    hidden: frozenset[str] = frozenset()


class Vocabulary(dict[str, Word]):
    """Each token's record, by its name in the grammar."""

    def __init__(
        self, automaton: Automaton, spellings: Spellings, declared: Declarations | None = None
    ) -> None:
        self.automaton, self._spellings = automaton, spellings
        self._declared = declared or Declarations()
        self._lexing = lexing = spellings.lexing or Lexing()
        self.names, self.samples = self._declared.names, spellings.texts
        self.ends_early, self.line_is_last = lexing.ends_early, lexing.line_is_last
        self.usual = lexing.usual
        named = [name for name in automaton.input_tokens if name.isidentifier()]
        prefixes = Counter(name.partition("_")[0] + "_" for name in named).most_common(1)
        shared = prefixes and prefixes[0][1] > max(2, len(named) * 0.7)
        self._prefix = prefixes[0][0] if shared else ""

    def __missing__(self, token: str) -> Word:
        return self.setdefault(token, self._record(token))

    def words_of(self, symbol: str) -> list[str]:
        return words_of(symbol, self._prefix)

    def _record(self, token: str) -> Word:
        literal = self._spellings.only_text(self.automaton, token, self._prefix)
        word = Word(self._sighting(token, literal), self._declaration(token))
        word = word._replace(literal=None if word.is_end else literal)
        alias = self.automaton.tokens[token].alias if token in self.automaton.tokens else None
        tried = self._spellings.lexing is not None
        labeller = Labeller(token.removeprefix(self._prefix), alias, word, tried=tried)
        word = word._replace(label=labeller.label())
        sample, seen = word.sample, word.seen
        kinds = labeller.is_named_for_a_kind and not tried
        operators = seen.varied or (not tried and "operator" in self.words_of(token))
        declared_text = word.declared.text or self._declared.general_text
        return word._replace(
            as_found=labeller.as_found(word.called),
            is_keyword=self._is_keyword(token, word),
            is_name=self._is_name(token, alias, word),
            is_operator_class=operators,
            is_open_class=bool(re.search(r"[\w\"']", sample) if sample else kinds)
            and not operators
            and word.literal is None,
            is_quotable=self._is_quotable(token, word),
            is_private=seen.private and not declared_text,
            is_hidden=word.declared.hidden or bool(seen.made_up_at and not (sample or literal)),
        )

    def _sighting(self, token: str, literal: str | None) -> Sighting:
        lexing = self._lexing
        return Sighting(
            self.samples.get(token, ""),
            token in lexing.varied,
            token == UNDEFINED or token in lexing.strays,
            token in lexing.misread,
            lexing.implied.get(token, ""),
            lexing.counts_newline and literal == NEWLINE,
            lexing.shapes.get(token, ()),
            lexing.variants.get(token, ()),
            token == END or token in lexing.ends,
            token in lexing.private,
            lexing.spanning.get(token),
            token in lexing.unheard,
        )

    def _declaration(self, token: str) -> Declared:
        given = self._declared
        return Declared(
            given.names.get(token, ""),
            self._spellings.stated.get(token, ""),
            given.texts.get(token, ""),
            token in given.ends,
            token in given.hidden,
        )

    def _is_keyword(self, token: str, word: Word) -> bool:
        if word.literal is None:
            untried = word.label == token.removeprefix(self._prefix)
            return untried or (word.seen.varied and word.sample.isidentifier())
        return (
            word.literal.replace("-", "_").isidentifier()
            and word.literal[0] != "-"
            and character_code(token) is None
        )

    def _is_name(self, token: str, alias: str | None, word: Word) -> bool:
        if word.literal is not None or word.seen.varied or not token.isidentifier():
            return False
        if word.sample or self._spellings.lexing:
            return word.sample.isidentifier() or WORD in word.seen.shapes
        return words_of(alias or token)[-1] in _NAMING

    def _is_quotable(self, token: str, word: Word) -> bool:
        seen = word.seen
        only_quoted = QUOTED in seen.shapes and WORD not in seen.shapes
        if (
            word.is_end
            or only_quoted
            or (not seen.shapes and word.literal is None and _is_string(word))
        ):
            return False
        if seen.spans or ELSEWHERE in seen.made_up_at:
            return False
        if word.declared.text:
            return True
        if seen.misread:
            return False
        if seen.stray or seen.varied or seen.made_up_at:
            return True
        if word.literal is not None:
            return self._lexing.caseless and self._is_keyword(token, word)
        return bool(word.sample)


def _is_string(word: Word) -> bool:
    return not word.seen.varied and bool(re.search(r"""["'\s]|^([^\w]).+\1$""", word.sample))
