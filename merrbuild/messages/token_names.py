"""What to call a token. A name that only the grammar's author knows is never shown."""

import re

from merrbuild.grammar.english_words import (
    EXPRESSION,
    KINDS,
    QUALIFIERS,
    SURE_KINDS,
    either,
    with_article,
    words_of,
)
from merrbuild.grammar.token_spellings import AT_THE_END, ELSEWHERE, NUMBER, QUOTED, WORD
from merrbuild.messages.token_record import NEWLINE, SOMETHING_ELSE, Word, quoted

_BLANKS = {NEWLINE: "a newline", "\t": "a tab", " ": "a space", "\r": "a carriage return"}
_SHAPES = ((r"[^\W\d]\w*", "a name"), (r"\d[\w.]*", "a number"), (r"""\w?["'].*""", "a string"))
_SUCH_AS = " such as "
_FEW_VARIANTS = 3


def _typed(text: str) -> str:
    return _BLANKS.get(text) or quoted(text)


class Labeller:
    def __init__(self, name: str, alias: str | None, word: Word, *, tried: bool) -> None:
        """`name` is the token's, less the prefix that all share. `tried` is of the lexer."""
        self._name, self._alias, self._word, self._tried = name, alias, word, tried
        self.is_named_for_a_kind = bool(KINDS.intersection(words_of(name)))

    def label(self) -> str | None:
        word = self._word
        if word.declared.name:
            return word.declared.name
        if word.is_end:
            return "the end of the input"
        if word.seen.stray:
            return "a stray character"
        if word.literal is not None:
            return _typed(word.literal)
        proposed = filter(None, (self._from_alias(), self._from_name()))
        label = next(filter(self._fits, proposed), None)
        # No noun tells the reader of a sigil.
        if label and word.seen.shapes and re.fullmatch(r"[$@#%&]x", word.sample):
            return f"{label}{_SUCH_AS}{quoted(word.sample)}"
        return label or self._from_sample()

    def as_found(self, called: str) -> str:
        """It quotes no one text where another may have been typed."""
        word, made_up_at = self._word, self._word.seen.made_up_at
        if word.declared.name or word.is_end:
            return called
        if ELSEWHERE in made_up_at:
            return SOMETHING_ELSE
        own = [*word.seen.variants] if word.literal is not None else []
        if len(own) > _FEW_VARIANTS:
            return f"{called} or the like"
        signs = word.seen.variants
        if not own and 1 < len(signs) <= _FEW_VARIANTS and called.startswith("an operator"):
            return f"an operator{_SUCH_AS}{either([*map(_typed, signs)])}"
        phrases = [*map(_typed, own)] or [called.partition(_SUCH_AS)[0]]
        if made_up_at and not (word.sample or word.literal):
            phrases = []
        if AT_THE_END in made_up_at:
            ending = "the end of the line" if word.literal == NEWLINE else "the end of the input"
            phrases = [each for each in phrases if each != _BLANKS[NEWLINE]] + [ending]
        return either([*phrases, *map(_typed, made_up_at.replace(AT_THE_END, ""))])

    def _fits(self, label: str) -> bool:
        """Do the texts that were seen bear these words out?"""
        shapes, sample, kind = self._word.seen.shapes, self._word.sample, label.split()[-1]
        wordy = WORD in shapes or (self._tried and sample.isidentifier())
        if kind in ("string", "literal", "text", "character"):
            return not wordy
        if kind in ("number", "integer", "float", "digit"):
            return not wordy and QUOTED not in shapes
        if kind in ("name", "identifier", "variable", "word"):
            return wordy or not {NUMBER, QUOTED}.intersection(shapes)
        if kind == "newline":
            return not self._tried
        return kind != "operator" or not (wordy or shapes) or len(label.split()) > 2

    def _from_alias(self) -> str | None:
        alias = self._alias
        if not alias or re.fullmatch(r"[A-Z\d]*_[A-Z_\d]*|\W+|'.+'|`.+`", alias):
            return None
        plain = alias.replace("-", " ").strip("<>")
        # One word may be a keyword that the lexer never showed, and no noun.
        lone = self._tried and " " not in plain and not KINDS.intersection(words_of(plain))
        if lone and (not self._word.sample or plain in self._word.seen.variants):
            return None
        if re.match(r"(an?|the) ", plain):
            return plain
        return f"the {plain}" if plain.startswith("end of") else with_article(plain)

    def _from_name(self) -> str | None:
        *qualifiers, kind = words_of(self._name)
        sample = self._word.sample
        # Alone and with no sample of its text, COMMENT or TYPE may as well be a keyword.
        kinds = KINDS | {EXPRESSION} if qualifiers or sample else SURE_KINDS
        if self._tried and not sample:
            return None
        if kind in kinds and QUALIFIERS.issuperset(qualifiers):
            return with_article(" ".join([*qualifiers, "real number" if kind == "real" else kind]))
        if sample:
            return None
        if kind in SURE_KINDS:
            return with_article(kind)
        # With no word from the lexer, WHERE is as near to the text as one can get.
        return self._name if re.fullmatch("[A-Z]+", self._name) else None

    def _from_sample(self) -> str | None:
        seen, sample = self._word.seen, self._word.sample
        if sample and seen.varied:
            what = "a word" if re.search(r"\w", sample) else "an operator"
            return f"{what}{_SUCH_AS}{quoted(sample)}"
        if WORD in seen.shapes:
            return "a word" if seen.shapes[1:] else "a name"
        shaped = (label for shape, label in _SHAPES if re.fullmatch(shape, sample))
        return next(shaped, f"a word{_SUCH_AS}{quoted(sample)}" if seen.shapes else None)
