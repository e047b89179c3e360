"""The five tests of a message. Where the runs leave a doubt, the message has the benefit of it."""

import re
from collections.abc import Iterator
from enum import Enum
from os.path import commonprefix
from typing import NamedTuple

from merrbuild.corpus.mistake_maker import STRAYS
from merrbuild.lint.audit_claims import Claims, Mention, Sort, Thing
from merrbuild.lint.audit_error_sites import Site, Stretch
from merrbuild.probe.record import END_KEY, ParserRun

_STRAYS = tuple(map(str.encode, STRAYS))
_RENUMBERS = re.compile(rb"(?m)^\s*#\s*(line\s+)?\d")
_BOUNDS = (Sort.NEWLINE, Sort.LINE_END, Sort.END)
_KINDS = (Sort.UNREAD, Sort.EXAMPLE)


class AuditCheck(Enum):
    QUOTE = "quote"
    END = "end"
    OFFER = "offer"
    LINE = "line"
    FIX = "fix"
    VAGUE = "vague"
    HARM = "harm"


class Flaw(NamedTuple):
    test: AuditCheck
    subject: int | str
    """The key of the token that is misnamed, or else the words at fault. It tells kinds apart."""
    problem: str
    words: str = ""
    """Those of the message that are at fault."""
    stretch: Stretch | None = None

    @property
    def kind(self) -> tuple[AuditCheck, int | str]:
        return self.test, self.subject


def false_claims(site: Site, claims: Claims) -> Iterator[Flaw]:
    for mention in claims.found:
        yield from _misnamed(site, mention, [site.found], "the error is at")
    for mention in claims.previous:
        yield from _misnamed(site, mention, site.previous, "the error comes after")
    for mention in claims.earlier:
        yield from _misplaced(site, mention)
    if (line := claims.ending_line) and site.previous:
        lines = [n for stretch in site.previous for n in _lines_of(site, stretch)]
        yield from _wrong_line(site, "the token before the error", line, lines)
    for thing in claims.offers:
        if not _gets_further(site, thing) and not site.is_deaf:
            problem = f"it offers {thing.words}, but the program gets no further with that"
            yield Flaw(AuditCheck.OFFER, thing.words, problem, thing.words)


def vagueness(site: Site, claims: Claims, tail: bytes) -> Flaw | None:
    """For a message with no false claim. `tail` is what yyerror adds, such as "near X"."""
    found, key = site.found, site.key_of(site.found)
    if not all(_gets_further(site, thing) for thing in claims.offers):
        problem = "what it offers cannot be typed there, since a string or the like is left open"
        return Flaw(AuditCheck.VAGUE, "left open", problem)
    if (typed := site.typed(found).strip()) and typed in re.split(rb"[\s'`\"]+", tail):
        return None
    for mention in claims.found:
        definite = [thing for thing in mention.things if thing.sort not in _KINDS]
        if definite and not any(_is_there(site, thing, found) for thing in definite):
            problem = f"it says {mention.words}, but the error is at {_shown(site, found)}"
            return Flaw(AuditCheck.VAGUE, key, problem, mention.words, found)
    unread = {m.words for m in claims.found if m.things[0].sort is Sort.UNREAD}
    if empty := unread & {"this token", *(mention.words for mention in claims.previous)}:
        words = min(empty)
        problem = f'"{words}" does not say which it is: the error is at {_shown(site, found)}'
        return Flaw(AuditCheck.VAGUE, key, problem, words, found)
    if (
        any(_shows(site, t, found) for mention in claims.found for t in mention.things)
        or any(_shows(site, t, s) for m in claims.previous for t in m.things for s in site.previous)
        or claims.earlier
        or any(_mends(site, thing) for thing in claims.offers)
    ):
        return None
    problem = f"it shows neither what was typed, {_shown(site, found)}, nor what would mend it"
    return Flaw(
        AuditCheck.VAGUE, key, problem, claims.found[0].words if claims.found else "", found
    )


def _misnamed(site: Site, mention: Mention, stretches: list[Stretch], where: str) -> Iterator[Flaw]:
    true = [(t, s) for t in mention.things for s in stretches if _is_there(site, t, s)]
    if true and mention.line:
        lines = [line for thing, stretch in true for line in _lines_of(site, stretch, thing)]
        yield from _wrong_line(site, mention.words, mention.line, lines)
    elif not true and stretches:
        test = (
            AuditCheck.END
            if all(thing.sort in _BOUNDS for thing in mention.things)
            else AuditCheck.QUOTE
        )
        problem = f"it says {mention.words}, but {where} {_shown(site, stretches[0])}"
        yield Flaw(test, site.key_of(stretches[0]), problem, mention.words, stretches[0])


def _misplaced(site: Site, mention: Mention) -> Iterator[Flaw]:
    so_far = Stretch(0, site.found.end, 0)
    lines = [*map(site.line_at, _occurrences(site, mention.things[0], so_far))]
    if not lines:
        problem = f"it quotes {mention.words}, which is not in the input before the error"
        yield Flaw(AuditCheck.QUOTE, mention.words, problem, mention.words)
    elif mention.line:
        yield from _wrong_line(site, mention.words, mention.line, lines)


def _wrong_line(site: Site, what: str, said: int, lines: list[int]) -> Iterator[Flaw]:
    if said not in lines and not _RENUMBERS.search(site.text):
        nearest = min(lines, key=lambda line: abs(line - said))
        problem = f"it puts {what} on line {said}, but that is on line {nearest}"
        yield Flaw(AuditCheck.LINE, "too high" if said > nearest else "too low", problem)


def _is_there(site: Site, thing: Thing, stretch: Stretch) -> bool:
    typed = site.typed(stretch)
    if thing.sort is Sort.TEXT:
        return bool(_occurrences(site, thing, stretch))
    if thing.sort is Sort.NOT_ASCII:
        return not typed.isascii()
    if thing.sort is Sort.END:
        return _ends(site, stretch)
    if thing.sort in _BOUNDS:
        # A token that the lexer makes up at the end of the input stands for the last newline.
        last = stretch == site.found and site.at_the_end
        blank_first_line = stretch._replace(end=stretch.start + len(typed.split(b"\n")[0]))
        return last or typed.endswith(b"\n") or site.is_blank(blank_first_line)
    return True


def _ends(site: Site, stretch: Stretch) -> bool:
    if site.at_the_end or site.is_blank(stretch._replace(end=len(site.text))):
        return True
    # An open comment or string swallows the rest. A stray character does not.
    ends = END_KEY, *site.trials.read(site.mistake.valid).tokens[-1:]
    return site.key_of(stretch) in ends and not site.typed(stretch).strip().startswith(_STRAYS)


def _shows(site: Site, thing: Thing, stretch: Stretch) -> bool:
    if thing.sort is Sort.EXAMPLE:
        return bool(_occurrences(site, thing, stretch))
    one_byte_of_several = re.fullmatch(r"\\x[89a-f].", thing.quoted)
    return (
        thing.sort is not Sort.UNREAD
        and not one_byte_of_several
        and _is_there(site, thing, stretch)
    )


def _occurrences(site: Site, thing: Thing, stretch: Stretch) -> list[int]:
    """Those that reach into the stretch. Case is ignored, as many languages ignore it."""
    text = site.text.lower()
    return [
        start
        for typed in map(bytes.lower, thing.texts)
        for start in range(max(stretch.start - len(typed) + 1, 0), stretch.end)
        if text.startswith(typed, start)
    ]


def _lines_of(site: Site, stretch: Stretch, thing: Thing | None = None) -> list[int]:
    if thing and thing.sort is Sort.TEXT:
        return [*map(site.line_at, _occurrences(site, thing, stretch))]
    typed = site.typed(stretch)
    first = stretch.end - len(typed.lstrip()) if typed.strip() else stretch.start
    return [*range(site.line_at(first), site.line_at(max(stretch.end - 1, first)) + 1)]


def _literal(thing: Thing) -> bytes:
    return thing.texts[-1] if thing.quoted else b"\n"


def _escapes(site: Site, trial: ParserRun) -> bool:
    """The call of the parser that had the error gets to its end."""
    return not trial.failed or trial.depth < site.reading.depth


def _gets_further(site: Site, thing: Thing) -> bool:
    if thing.sort is Sort.END:
        stops = (site.text[:place] + end for place in site.places() for end in (b"\n", b""))
        return any(_escapes(site, site.trials.read(text)) for text in stops)
    before = site.reading.tokens[: site.reading.taken]
    for text in site.with_typed(_literal(thing)):
        trial = site.trials.read(text)
        if _escapes(site, trial) or trial.taken > len(commonprefix([before, trial.tokens])):
            return True
    return False


def _mends(site: Site, thing: Thing) -> bool:
    """With it typed before the offending token, or in its stead, the parser takes one more."""
    if thing.sort is Sort.END:
        return False
    trials = (
        site.trials.read(site.text[:place] + b" " + _literal(thing) + b" " + site.text[rest:])
        for place in site.places()
        for rest in (place, site.found.end)
    )
    return any(trial.valid or trial.taken > site.reading.taken + 1 for trial in trials)


def _shown(site: Site, stretch: Stretch) -> str:
    typed = site.typed(stretch).strip().split(b"\n")[-1].strip()
    if stretch == site.found and site.at_the_end:
        return "the end of the input"
    return f"`{typed[-40:].decode(errors='backslashreplace')}`" if typed else "a newline"
