"""Reading a message as a person would. What is not in a known form claims nothing."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from merrbuild.system.files import to_bytes

_QUOTE = re.compile(r"""(?<![\w'"])(?:'(.+?)'|"(.+?)")(?=[\s,;:?.)\]]|$)""")
_ESCAPE = re.compile(rb"\\x([0-9a-f]{2})|<U\+([0-9A-F]{4,5}|10[0-9A-F]{4})>")
_Q = r"\0(\d+)\0"
"""A quotation, once it has been taken out of the message."""
_NOUN = r"(?:(?:the|an?) (?:stray |reserved )?(?:character|operator|word|keyword|name) |the )?"
_LINE = r"(?: on line (\d+))?"
_LEADS = r"expected|unexpected|unmatched|found|before|after|but|at the end of line"
_OPENS = re.compile(rf"(?:expected|unexpected|unmatched|found|the input ends|the operator {_Q})")
_ASIDE = re.compile(r" \(([^()]*\0[^()]*)\)")
"""A further clause, as it is put where yyerror adds "near X"."""
_NOT_ASCII = re.compile(
    r"(?:an?|the) (?:stray )?"
    r"(?:(?:character|byte) that is not ASCII|no-break space|curly quote|byte-order mark)"
)


class Sort(Enum):
    TEXT = auto()
    EXAMPLE = auto()
    """One text of a kind, as in "a word such as 'abs'"."""
    NEWLINE = auto()
    LINE_END = auto()
    END = auto()
    NOT_ASCII = auto()
    UNREAD = auto()


_PHRASES = {
    **dict.fromkeys(["a newline", "the newline", "a line break"], Sort.NEWLINE),
    **dict.fromkeys(["the end of the line", "end of line"], Sort.LINE_END),
    **dict.fromkeys(["the end of the input", "the end of the file", "the input ends"], Sort.END),
    **dict.fromkeys(["end of input", "end of file"], Sort.END),
}


class Thing(NamedTuple):
    sort: Sort
    words: str
    """As the message has them."""
    quoted: str = ""

    @property
    def is_cut(self) -> bool:
        return self.quoted.endswith("...") and bool(self.quoted.strip("."))

    @property
    def texts(self) -> list[bytes]:
        """What may have been typed, for it to be shown so."""

        def meant(escape: re.Match[bytes]) -> bytes:
            if escape[1]:
                return bytes([int(escape[1], 16)])
            return chr(int(escape[2], 16)).encode(errors="surrogatepass")

        shown = to_bytes(self.quoted[:-3] if self.is_cut else self.quoted)
        return [*dict.fromkeys([shown, _ESCAPE.sub(meant, shown)])]


class Mention(NamedTuple):
    things: list[Thing]
    """Any one of them may be the true one."""
    line: int | None = None

    @property
    def words(self) -> str:
        return " or ".join(thing.words for thing in self.things)


@dataclass
class Claims:
    found: list[Mention] = field(default_factory=list)
    previous: list[Mention] = field(default_factory=list)
    earlier: list[Mention] = field(default_factory=list)
    """Somewhere before the error, as an opener or a misspelt word is."""
    ending_line: int | None = None
    """The line that the previous token is said to end."""
    offers: list[Thing] = field(default_factory=list)
    readable: bool = False


def claims_of(message: str) -> Claims:
    return _ClaimReader(message).claims


class _ClaimReader:
    def __init__(self, message: str) -> None:
        self.claims = Claims()
        self._quotes = [*_QUOTE.finditer(message)]
        numbers = iter(range(len(self._quotes)))
        masked = _QUOTE.sub(lambda _: f"\0{next(numbers)}\0", message)
        masked = _ASIDE.sub(r"; \1", masked).replace("did not expect ", "unexpected ")
        for clause in re.split(r"[;:.] |\n", masked.removesuffix(".")):
            self._read_earlier(clause)
            clause = re.sub(rf"^{_Q} needs (.*) next, ", r"expected \2, ", clause)
            if _OPENS.match(clause) and not clause.endswith("?"):
                self._read_statement(clause)

    def _read_earlier(self, clause: str) -> None:
        forms = (
            rf"\bthe (?:last open |last )?{_Q}{_LINE}(?= is still open| has no \0)",
            rf"^is .* for the {_Q}{_LINE}(?= missing[?,])",
            rf"^did you mean .* for {_Q}{_LINE}(?=\?)",
            rf"^{_Q}{_LINE}(?= needs .* next, found )",
            rf"^{_Q}{_LINE}(?= was read as| is a reserved word$)",
            rf"^is the {_Q}{_LINE}(?= extra\?)",
            rf"^(?:does|is|or is) .* (?:belong|missing) before {_Q}{_LINE}(?=\?)",
            rf"^is {_Q}{_LINE}(?= a reserved word| misspelt)",
            rf"(?<!after )\bthe {_Q} on line (\d+)(?! of )",
        )
        found = {match.groups(): None for form in forms for match in re.finditer(form, clause)}
        for quote, line in found:
            thing = self._thing(f"\0{quote}\0")
            self.claims.earlier.append(Mention([thing], int(line) if line else None))
            self.claims.readable = True

    def _read_statement(self, clause: str) -> None:
        claims = self.claims
        claims.readable = True
        head, *rest = re.split(rf"(?:^|,? )({_LEADS}) ", clause)
        if head:
            claims.found.append(self._mention(head.removesuffix(" cannot come here")))
        for lead, phrase in zip(rest[::2], rest[1::2], strict=True):
            if lead == "expected":
                claims.offers += self._offers(phrase)
            elif lead == "after":
                claims.previous.append(self._mention(phrase))
            elif lead == "at the end of line":
                claims.ending_line = int(phrase) if phrase.isdecimal() else None
            elif lead != "but":
                claims.found.append(self._mention(phrase))
            elif phrase == "the input ends" or phrase.endswith(" is a reserved word"):
                claims.found.append(self._mention(phrase.removesuffix(" is a reserved word")))

    def _offers(self, phrase: str) -> list[Thing]:
        things = self._things(phrase)
        # In "a name followed by ':' or '='", the '=' is no offer.
        if any(thing.sort is Sort.UNREAD and _QUOTE.search(thing.words) for thing in things):
            return []
        # With a blank in it, a quotation may be a pattern, as 'let NAME = VALUE' is.
        literal = (thing for thing in things if " " not in thing.quoted and not thing.is_cut)
        return [thing for thing in literal if thing.sort not in (Sort.UNREAD, Sort.NOT_ASCII)]

    def _mention(self, phrase: str) -> Mention:
        # A line of another file cannot be looked at.
        parts = re.fullmatch(r"(.*?)(?: on line (\d+)( of .*)?)?", phrase)
        assert parts
        return Mention(self._things(parts[1]), int(parts[2]) if parts[2] and not parts[3] else None)

    def _things(self, phrase: str) -> list[Thing]:
        # Each sign of "an operator such as '<' or '>'" is only an example.
        phrase = re.sub(rf"^(an? [\w -]+ such as ){_Q} or (?={_Q}$)", r"\g<0>\1", phrase)
        return [*map(self._thing, re.split(r",? or |, (?!which )", phrase))]

    def _thing(self, phrase: str) -> Thing:
        words = re.sub(_Q, lambda found: self._quotes[int(found[1])][0], phrase)
        forms = {
            Sort.TEXT: rf"{_NOUN}{_Q}(?: \([^\0]*\)|, which [^\0]*)?",
            Sort.EXAMPLE: rf"an? [\w -]+ such as {_Q}",
        }
        for sort, form in forms.items():
            if found := re.fullmatch(form, phrase):
                quote = self._quotes[int(found[1])]
                return Thing(sort, words, quote[1] or quote[2])
        if _NOT_ASCII.match(phrase):
            return Thing(Sort.NOT_ASCII, words)
        return Thing(_PHRASES.get(phrase, Sort.UNREAD), words)
