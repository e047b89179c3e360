"""The words that every lexer is tried on, and what the trials show."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from merrbuild.lr.automaton import END
from merrbuild.probe.token_contexts import ValidPrefix

UNCONFIRMED_COST = 40
UNSPELLED_COST = 1000
_FAMILIAR = ("x", "1", "int", '"s"')
_VALUES = "x 1 1.5 X 0x1F $x @x .x x: \"s\" 'c' 's' /x/ true null int print sin f("
_SIGNS = '+ - * / % ^ = < > ! ~ & | ? : ; , . ( ) [ ] { } @ $ ` \\ # "'
_PAIRS = "== != <= >= <> && || ++ -- += -= *= /= := -> => <- << >> ** .. ... :: !~"
_PAIRS += " ;; %= &= |= ^= <<= >>= === =~ |>"
COMMON = [*_VALUES.split(), "\n", *_SIGNS.split(), *_PAIRS.split()]
BARE = "zq"
PHRASES = ('"zq zq"', "'zq zq'")
"""Only a lexer that knows quotes reads one of these as a single token."""
UNFINISHED = tuple(f"{opener} zq\nzq" for opener in ("/*", "(*", "{-", '"', "<!--"))
ODD_WORDS = (
    BARE,
    "Zq",
    "73",
    "7.5",
    "$zq",
    "@zq",
    ".zq",
    "zq:",
    "zq(",
    '"zq"',
    "'z'",
    *PHRASES,
    "\x01",
)
"""No language reserves these, so a token that starts one of them has many spellings."""


@dataclass
class Lexicon:
    texts: dict[str, list[str]]
    """For each token, best first."""
    confirmed: set[str] = field(default_factory=set)
    lead: tuple[str, ...] = ()
    """The tokens that come before every fragment's own: the spec's prefix, or the lexer's."""
    matches: dict[str, list[str]] = field(default_factory=dict)
    """For each token, every text that was read as it."""
    guessed: dict[str, list[str]] = field(default_factory=dict)
    """For each token, the texts that the source gives for it."""
    contexts: dict[str, ValidPrefix] = field(default_factory=dict)
    """For the tokens that were tried in a place of their own."""
    made_up: dict[str, str] = field(default_factory=dict)
    """For a token that is not always typed, the characters at which the lexer returns it."""
    ends: list[str] = field(default_factory=list)
    swallows: bool = False

    def without_lead(self, tokens: Sequence[str]) -> Sequence[str]:
        return tokens[len(self.lead) :] if tuple(tokens[: len(self.lead)]) == self.lead else tokens

    def best(self, token: str, words: Iterable[str]) -> list[str]:
        """Familiar ones first, and then those that the source gives."""
        guessed = self.guessed.get(token, ())
        return sorted(words, key=lambda word: (word not in _FAMILIAR, word not in guessed))

    def costs(self) -> dict[str, int]:
        """Short and familiar words are a little cheaper, so that examples read naturally."""

        def cost(token: str) -> int:
            if token in self.confirmed:
                text = self.texts[token][0]
                return 3 if text in _FAMILIAR or len(text) == 1 else 4 + len(text) // 8
            return UNCONFIRMED_COST if self.texts[token] or token == END else UNSPELLED_COST

        return {token: cost(token) for token in self.texts}

    def samples(self) -> dict[str, str]:
        return {token: self.texts[token][0] for token in self.confirmed}
