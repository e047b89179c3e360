"""All that is known of how tokens are written. `probe.lexer_probe` learns it from a lexer."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from merrbuild.grammar.english_words import KINDS, SURE_KINDS, sign_named, words_of
from merrbuild.grammar.lexer_variables import Reading
from merrbuild.lr.automaton import END, Automaton, character_code

WORD, NUMBER, QUOTED, SIGN = "word", "number", "quoted", "sign"
AT_THE_END, ELSEWHERE = "\x04", "\x05"


class Lexing(NamedTuple):
    """What trials on the real lexer proved."""

    samples: Mapping[str, str] = {}
    """A text for each token that has many."""
    varied: tuple[str, ...] = ()
    """Tokens with a few fixed spellings, as `and` and `&&`."""
    strays: tuple[str, ...] = ()
    """Tokens that it returns for characters of no meaning."""
    text: Reading | None = None
    line: Reading | None = None
    misread: tuple[str, ...] = ()
    """Tokens for which no reading gives what was typed."""
    caseless: bool = False
    counts_newline: bool = False
    """When it returns a newline, `line` is already the next one."""
    ends_early: bool = False
    """It returns a byte above 127 as a negative code, which the parser takes for the end."""
    implied: Mapping[str, str] = {}
    """For a token that it makes up, the characters at which it does. AT_THE_END and ELSEWHERE
    are such."""
    withheld: bool = False
    """It may have a text or a line that is not safe to read."""
    shapes: Mapping[str, Sequence[str]] = {}
    """For each token that has many texts, which of WORD, NUMBER, QUOTED and SIGN it matches."""
    variants: Mapping[str, Sequence[str]] = {}
    """The first few texts of each varied token."""
    ends: tuple[str, ...] = ()
    """The grammar's own tokens for the end of the input."""
    withdrawn: tuple[str, ...] = ()
    """Tokens whose alias it was seen to read as another token."""
    values: Mapping[str, str] = {}
    """For tokens whose text is in their value, the C that reads it."""
    private: tuple[str, ...] = ()
    """Tokens whose text may be a string's contents, with no quotes to tell that by."""
    spanning: Mapping[str, bool] = {}
    """Tokens that may run over several lines, and whether `text` holds all of them."""
    line_is_last: bool = False
    """For those, `line` is the one on which they end."""
    swallows: bool = False
    """An unfinished comment or string silently takes the rest of the input."""
    usual: tuple[str, ...] = ()
    """The tokens of the corpus, commonest first."""
    advice: tuple[str, ...] = ()
    """Lines for the spec that were tried and would help. Only the user knows if they are safe."""
    unheard: tuple[str, ...] = ()
    """Tokens that it may read as a name where they follow a name."""
    unsafe: tuple[str, ...] = ()
    """Tokens whose text may be freed or never set, and is read only as the spec says."""


class Spellings(NamedTuple):
    fixed: Mapping[str, str] = {}
    """Tokens that have one text, or one usual text."""
    samples: Mapping[str, str] = {}
    """Texts that were seen for tokens, which may have others."""
    stated: Mapping[str, str] = {}
    """The spec's own."""
    lexing: Lexing | None = None
    """None if the lexer was not tried."""

    @property
    def texts(self) -> dict[str, str]:
        """The best text for each token."""
        tried = self.lexing.samples if self.lexing else {}
        return {**self.samples, **tried, **self.fixed, **self.stated}

    def only_text(self, automaton: Automaton, name: str, prefix: str) -> str | None:
        """The token's text, if it has only one. `prefix` is the one that token names share."""
        if (code := character_code(name)) is not None:
            return chr(code) if chr(code).isprintable() or chr(code) in "\n\t\r" else name[1:-1]
        if name in self.fixed:
            return self.fixed[name]
        alias = automaton.tokens[name].alias if name in automaton.tokens else None
        if self.lexing and name not in self.stated:
            tried = (*self.lexing.withdrawn, *self.lexing.samples, *self.lexing.ends)
            alias = None if name in tried else alias
        if alias and not re.search(r"[^\W\d]", alias):
            return alias
        if alias and re.fullmatch(r"'.+'|`.+`", alias):
            return alias[1:-1]
        if self.lexing:
            return None if name in self.lexing.samples else self.stated.get(name)
        return self._likely_only_text(name, alias, prefix)

    def _likely_only_text(self, name: str, alias: str | None, prefix: str) -> str | None:
        """Where the lexer was not tried, names are all that there is."""
        sample, words = self.stated.get(name, self.samples.get(name)), words_of(name, prefix)
        # Where a flex file was read, a sign that is not among its keywords is one of several.
        one_sign = (not self.fixed or name in self.stated) and "operator" not in words
        if sample and (sample == alias or (one_sign and not re.search(r"[\w\"']", sample))):
            return sample
        plain = name.replace("_", "").casefold()
        letters = re.sub(r"[\W_]", "", sample or "").casefold()
        if len(letters) > 1 and letters in plain and words[-1] not in SURE_KINDS:
            return sample
        if alias and alias.casefold() in plain and not KINDS.intersection(words_of(alias)):
            return None if sample else alias
        return None if sample or alias else sign_named(name.removeprefix(prefix))


def text_to_type(texts: Mapping[str, str], token: str) -> str | None:
    """`texts` need not list characters, or the end of the input."""
    code = character_code(token)
    return "" if token == END else chr(code) if code and code < 128 else texts.get(token)


def usual_samples(sightings: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """One for each token, less those that are seen as several different signs."""
    seen: dict[str, set[str]] = {}
    for spellings in sightings:
        for token, text in spellings.items():
            seen.setdefault(token, set()).add(text)
    return {
        token: min(texts)
        for token, texts in seen.items()
        if len(texts) == 1 or any(re.search(r"\w", text) for text in texts)
    }
