"""The line of the spec that ends a flaw. Unlike the tests, this may use what merrbuild believes."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from merrbuild.analysis import Analysis
from merrbuild.grammar.english_words import either
from merrbuild.lint.audit_checks import AuditCheck, Flaw
from merrbuild.lint.audit_claims import claims_of
from merrbuild.lint.audit_error_sites import Site, Stretch
from merrbuild.lint.audit_verdicts import AuditOutcome, AuditVerdict
from merrbuild.lr.automaton import END, UNDEFINED, TokenKey, character_code
from merrbuild.messages.token_record import quoted
from merrbuild.system.files import to_text

_MOST_LISTED = 3
_OPEN_CLASSES = {b"zq": "a name", b"73": "a number", b'"zq"': "a string"}


class Cure(NamedTuple):
    line: str | None
    """For the spec's header. None if no one line is known."""
    advice: str = ""
    replaces: int | None = None
    """The line of the spec that is at fault."""


class CureFinder:
    def __init__(self, analysis: Analysis, verdicts: Iterable[AuditVerdict]) -> None:
        self.analysis, self.spec = analysis, analysis.spec
        self._sightings: dict[str, dict[bytes, tuple[Site, Stretch]]] = defaultdict(dict)
        self._good_offers: set[str] = set()
        for verdict in verdicts:
            if verdict.outcome is AuditOutcome.SOUND:
                self._good_offers.update(thing.words for thing in claims_of(verdict.message).offers)
            for stretch in verdict.site.known_stretches():
                typed = verdict.site.typed(stretch)
                typed = b"\n" if typed.endswith(b"\n") else typed.strip()
                if len(typed.split()) <= 1:
                    token = self._token(verdict.site, stretch)
                    self._sightings[token].setdefault(typed, (verdict.site, stretch))

    def token_of(self, verdict: AuditVerdict, flaw: Flaw) -> str | None:
        if flaw.stretch:
            return self._token(verdict.site, flaw.stretch)
        words = self.analysis.answerer.book.words
        tokens = self.analysis.automaton.input_tokens
        return next((token for token in tokens if words[token].label == flaw.words), None)

    def cure(self, verdict: AuditVerdict, flaw: Flaw) -> Cure:
        entry, token = verdict.entry, self.token_of(verdict, flaw)
        if entry and flaw.words and flaw.words in entry.message:
            field = "${expected}" if flaw.test is AuditCheck.OFFER else "a field such as ${found}"
            return Cure(None, f"this entry's message has {flaw.words}: write {field}", entry.line)
        if flaw.test is AuditCheck.FIX:
            return Cure(None, "check %column, or keep the token that it puts in out with %hide")
        if flaw.test is AuditCheck.LINE:
            if entry and re.search(r"line \d", entry.message):
                return Cure(None, "write a field, such as ${previous.line}", entry.line)
            advice = "no message then names a line; or give C for the line of the token just read"
            return Cure("%line 0", advice, self._line_of("line"))
        if token is None or token in (END, UNDEFINED) or "'\\x" in flaw.words:
            return Cure(None, "no line of the header is known to cure it: write an entry for it")
        if flaw.test is AuditCheck.OFFER and flaw.words in self._good_offers:
            return Cure(None, f"{flaw.words} is rightly offered elsewhere: write an entry for this")
        if flaw.test is AuditCheck.OFFER:
            return self._named(token, flaw) or Cure(f"%hide {token}")
        if flaw.test is AuditCheck.VAGUE:
            return self._for_vagueness(verdict.site, flaw, token)
        label = self.analysis.answerer.book.words[token].label or "\0"
        if label not in flaw.words and (line := self._line_of("text")):
            return Cure("%text none", "or give C for the text of the token just read", line)
        return self._named(token, flaw) or self._for_falsehood(token)

    def _for_falsehood(self, token: str) -> Cure:
        # A name that the spec gives, or a token that is also a newline, is past the help of text.
        by_name = self._line_of("name", token) or b"\n" in self._sightings[token]
        return (None if by_name else self._quoted(token)) or self._by_kind(token)

    def _for_vagueness(self, site: Site, flaw: Flaw, token: str) -> Cure:
        if site.at_the_end:
            return Cure(f"%end {token}")
        return (
            self._named(token, flaw)
            or self._quoted(token)
            or Cure(None, f"give C for the text of the token just read: %text EXPR for {token}")
        )

    def _named(self, token: str, flaw: Flaw) -> Cure | None:
        """If it was seen with one text, and is not called by that."""
        code = character_code(token)
        if code and self._sightings[token].keys() <= {bytes([code])}:
            text = chr(code)
        elif len(self._sightings[token]) == 1 and not self._open_class(token):
            text = to_text(next(iter(self._sightings[token])))
        else:
            return None
        label = _label(text)
        if flaw.words == label:
            return None
        named = self._line_of("name", token)
        if named or code or text == "\n":
            return Cure(f"%name {token} {label}", replaces=named)
        return Cure(f"{token} = {text}", replaces=self.spec.spelling_lines.get(token))

    def _quoted(self, token: str) -> Cure | None:
        """From its value, or from flex."""
        text = self.analysis.grammar.text
        declared = rf"(?m)^%\w+\s*<([\w.]+)>[^%<]*?(?<!\w){re.escape(token)}(?!\w)"
        for tag in re.findall(declared, text):
            if re.search(rf"\bchar\s*(const\s*)?\*\s*{tag.split('.')[-1]}\s*;", text):
                advice = "if the lexer sets that value for every such token"
                return Cure(f"%text yylval.{tag} for {token}", advice)
        watched = self.analysis.instrumented and self.analysis.instrumented.watched
        for reading in watched.texts if watched else ():
            if reading.kind == "flex":
                advice = f"the grammar must declare {reading.code}, as flex's header does"
                return Cure(f"%text {reading.code}({reading.argument}) for {token}", advice)
        return None

    def _by_kind(self, token: str) -> Cure:
        texts = sorted(self._sightings[token], key=lambda text: (len(text), text))
        kind = self._open_class(token)
        if not kind and 0 < len(texts) <= _MOST_LISTED:
            kind = either([_label(to_text(text)) for text in texts])
        elif not kind and texts:
            noun = "a word" if texts[0][:1].isalpha() else "a sign"
            kind = f"{noun} such as {quoted(to_text(texts[0]))}"
        if not kind:
            return Cure(None, f"say what to call it: %name {token} WORDS")
        return Cure(f"%name {token} {kind}", replaces=self._line_of("name", token))

    def _open_class(self, token: str) -> str | None:
        """What to call it, if a text that no language reserves gives it too."""
        seen = [place for text, place in self._sightings[token].items() if text != b"\n"]
        for site, stretch in seen[:1]:
            wanted = site.reading.tokens[: stretch.token + 1]
            for text, kind in _OPEN_CLASSES.items():
                trial = site.text[: stretch.start] + b" " + text + site.text[stretch.end :]
                if site.trials.read(trial).tokens[: len(wanted)] == wanted:
                    return kind
        return None

    def _token(self, site: Site, stretch: Stretch) -> str:
        return self.analysis.automaton.token_by_key.get(TokenKey(site.key_of(stretch)), UNDEFINED)

    def _line_of(self, directive: str, token: str = "") -> int | None:
        lines = self.spec.all_of(directive)
        return next((d.line for d in lines if not token or d.value.split()[0] == token), None)


def _label(text: str) -> str:
    return "a newline" if text == "\n" else quoted(text)
