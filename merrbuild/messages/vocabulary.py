"""What to call each token. A name that only the grammar's author knows is never shown."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache, cached_property

from merrbuild.automaton.model import END, UNDEFINED, Automaton, character_code
from merrbuild.messages.english import (
    EXPRESSION,
    KINDS,
    QUALIFIERS,
    SURE_KINDS,
    either,
    with_article,
    words_of,
)
from merrbuild.messages.spellings import Spellings

NEWLINE = "\n"
SOMETHING_ELSE = "something else"
_BLANKS = {NEWLINE: "a newline", "\t": "a tab", " ": "a space", "\r": "a carriage return"}
_STRINGY = {"string", "character", "text", "comment", EXPRESSION}
_NAMING = {"name", "identifier", "variable", "word", "symbol", "atom"}
_SHAPES = ((r"[^\W\d]\w*", "a name"), (r"\d[\w.]*", "a number"), (r"""\w?["'].*""", "a string"))


def quoted(text: str) -> str:
    return f'"{text}"' if "'" in text else f"'{text}'"


class Vocabulary:
    def __init__(
        self, automaton: Automaton, spellings: Spellings, names: Mapping[str, str] | None = None
    ) -> None:
        """`names` are those that the spec gives with `%name`."""
        self.automaton, self.spellings, self.names = automaton, spellings, names or {}
        self.samples = spellings.texts
        self.literal = cache(lambda name: spellings.only_text(automaton, name, self.prefix))
        self.label = cache(self._label)
        self.words_of = cache(lambda name: words_of(name, self.prefix))
        named = [name for name in automaton.input_tokens if name.isidentifier()]
        prefixes = Counter(name.partition("_")[0] + "_" for name in named).most_common(1)
        shared = prefixes and prefixes[0][1] > max(2, len(named) * 0.7)
        self.prefix = prefixes[0][0] if shared else ""

    def token(self, name: str) -> str:
        return self.label(name) or SOMETHING_ELSE

    def as_found(self, name: str) -> str:
        """A lexer that makes up a `;` before each `}` leaves it open which of them was typed."""
        lexing = self.spellings.lexing
        others = lexing.implied.get(name, "") if lexing and name not in self.names else ""
        return either([self.token(name), *(_BLANKS.get(text) or quoted(text) for text in others)])

    def _label(self, name: str) -> str | None:
        """With its article or its quotes; None if it has no name that a reader would know."""
        if name in self.names:
            return self.names[name]
        if name == END:
            return "the end of the input"
        if self.is_stray(name):
            return "a stray character"
        if (text := self.literal(name)) is not None:
            return _BLANKS.get(text) or quoted(text)
        alias = self.automaton.tokens[name].alias
        if alias and not re.fullmatch(r"[A-Z\d]*_[A-Z_\d]*", alias):
            plain = alias.replace("-", " ").strip("<>")
            if re.match(r"(an?|the) ", plain):
                return plain
            return f"the {plain}" if plain.startswith("end of") else with_article(plain)
        return self._from_name(name)

    def _from_name(self, name: str) -> str | None:
        *qualifiers, kind = self.words_of(name)
        sample = self.samples.get(name)
        # Alone and with no sample of its text, COMMENT or TYPE may as well be a keyword.
        kinds = KINDS | {EXPRESSION} if qualifiers or sample else SURE_KINDS
        if kind in kinds and QUALIFIERS.issuperset(qualifiers):
            return with_article(" ".join([*qualifiers, kind]) + " number" * (kind == "real"))
        if sample and self.is_varied(name):
            what = "a word" if sample[0].isalpha() else "an operator"
            return f"{what} such as {quoted(sample)}"
        for shape, label in _SHAPES:
            if sample and re.fullmatch(shape, sample):
                return label
        if kind in SURE_KINDS:
            return with_article(kind)
        # With no word from the lexer, WHERE is as near to the text as one can get.
        bare = name.removeprefix(self.prefix)
        return bare if not self.spellings.lexing and re.fullmatch("[A-Z]+", bare) else None

    def is_stray(self, token: str) -> bool:
        lexing = self.spellings.lexing
        return token == UNDEFINED or bool(lexing and token in lexing.strays)

    def is_varied(self, token: str) -> bool:
        return bool(self.spellings.lexing and token in self.spellings.lexing.varied)

    def is_keyword(self, token: str) -> bool:
        text = self.literal(token)
        if text is None:
            return self.label(token) == token.removeprefix(self.prefix) or (
                self.is_varied(token) and self.samples.get(token, "").isidentifier()
            )
        return text.isidentifier() and character_code(token) is None

    def is_name(self, token: str) -> bool:
        """Is it what the lexer returns for a word that is no keyword?"""
        if self.literal(token) is not None or self.is_varied(token) or not token.isidentifier():
            return False
        if sample := self.samples.get(token):
            return sample.isidentifier()
        return words_of(self.automaton.tokens[token].alias or token)[-1] in _NAMING

    def is_quotable(self, token: str) -> bool:
        """May a message show what was typed for it? Never for a string."""
        lexing = self.spellings.lexing
        if lexing and token in lexing.misread or character_code(token) or token == END:
            return False
        if self.is_stray(token) or self.is_varied(token):
            return True
        if self.literal(token) is not None:
            return bool(lexing and lexing.caseless) and self.is_keyword(token)
        words = words_of(self.automaton.tokens[token].alias or token)
        if sample := self.samples.get(token):
            return not re.search(r"""["'\s]""", sample) and not {"string", "text"} & {*words}
        return words[-1] in KINDS and not _STRINGY.intersection(words)

    def may_be_spelt(self, token: str, text: str) -> bool:
        """For a token whose text varies or is unknown."""
        sign = not re.search(r"\w", text)
        own_token = sign and len(text) == 1 and any(map(character_code, self.automaton.tokens))
        if text in self._literals or (own_token and not self._is_operator_class(token)):
            return False
        return not (sign and self.is_open_class(token))

    def _is_operator_class(self, token: str) -> bool:
        return "operator" in self.words_of(token) or self.is_varied(token)

    def is_open_class(self, token: str) -> bool:
        """A name, a number or the like."""
        sample = self.samples.get(token)
        wordy = re.search(r"[\w\"']", sample) if sample else KINDS & {*self.words_of(token)}
        return bool(wordy) and not self._is_operator_class(token)

    @cached_property
    def _literals(self) -> set[str]:
        return {(self.literal(token) or "").casefold() for token in self.automaton.input_tokens}
