"""What became of one mistake, and whether its fix, applied as text, gets past the error."""

import re
from enum import Enum
from typing import NamedTuple

from merrbuild.corpus.text_mistakes import TextMistake
from merrbuild.lint.audit_checks import AuditCheck, Flaw, false_claims, vagueness
from merrbuild.lint.audit_claims import claims_of
from merrbuild.lint.audit_error_sites import Site
from merrbuild.lint.audit_runs import AuditRuns
from merrbuild.probe.message_record import Fix
from merrbuild.spec.fields import AUTO, FIELD, MESSAGE
from merrbuild.spec.model import Example, Spec


def failed_fix(site: Site, fix: Fix) -> Flaw | None:
    due = site.reading.taken + fix.added - fix.removed
    if not (texts := _fixed(site, fix)):
        return None
    for text in texts:
        reading = site.trials.read(text)
        if not reading.failed or reading.taken > due:
            return None
    return Flaw(AuditCheck.FIX, "fix", "with its fix made, the program gets no further")


def _fixed(site: Site, fix: Fix) -> list[bytes]:
    text = site.text
    if fix.line and fix.column:
        start = sum(map(len, text.split(b"\n")[: fix.line - 1])) + fix.line + fix.column - 2
        return [text[:start] + fix.text + text[start + fix.length :]]
    # With no column, a person would look for the token. Its stretch has blanks and comments too.
    first = site.reading.taken - fix.back
    edges = {first, first + fix.removed} - {0, len(site.reading.tokens)}
    if any(site.stretch(at - 1)[:2] == site.stretch(at)[:2] for at in edges):
        return []  # It lies inside one word, or beside a token that was made up.
    start = site.stretch(first).start
    end = site.stretch(first + fix.removed - 1).end if fix.removed else start
    gaps = (b" ", b"", b"\n")
    return [text[:start] + gap + fix.text + gap + text[end:] for gap in gaps]


class AuditOutcome(Enum):
    NO_ERROR = "no_error"
    OWN_TEXT = "own_text"
    NOT_PRINTED = "not_printed"
    UNREAD = "unread"
    SOUND = "sound"
    VAGUE = "vague"
    FALSE = "false"


class AuditVerdict(NamedTuple):
    site: Site
    outcome: AuditOutcome
    message: str = ""
    flaws: tuple[Flaw, ...] = ()
    entry: Example | None = None
    """The one whose message this is, if the user wrote all of it."""


class Judge:
    def __init__(self, trials: AuditRuns, spec: Spec, wrapping: str) -> None:
        """`wrapping` is the spec's `%format`."""
        self.trials = trials
        self._wrapping = re.compile("(.*)".join(map(_pattern, wrapping.split(MESSAGE))), re.DOTALL)
        written = (e for e in spec.examples if AUTO not in e.message and not e.placeholder)
        self._entries = {re.compile(_pattern(e.message), re.DOTALL): e for e in [*written][::-1]}
        self._sites: dict[bytes, Site] = {}
        self._verdicts: dict[bytes, AuditVerdict] = {}

    def verdict(self, mistake: TextMistake) -> AuditVerdict:
        if mistake.text not in self._verdicts:
            site = self._sites.setdefault(mistake.text, Site(self.trials, mistake))
            self._verdicts[mistake.text] = self._judged(site)
        return self._verdicts[mistake.text]

    def _judged(self, site: Site) -> AuditVerdict:
        if not site.reading.failed or not site.reading.tokens:
            return AuditVerdict(site, AuditOutcome.NO_ERROR)
        message, printed, fix, tail = self.trials.hear(site.text)
        if message is None or not printed:
            return AuditVerdict(
                site, AuditOutcome.OWN_TEXT if message is None else AuditOutcome.NOT_PRINTED
            )
        wrapped = self._wrapping.fullmatch(message)
        bare = wrapped[1] if wrapped and wrapped.lastindex else message
        entry = next((e for form, e in self._entries.items() if form.fullmatch(bare)), None)
        claims = claims_of(bare)
        if fix and not site.is_deaf and (failed := failed_fix(site, fix)):
            return AuditVerdict(site, AuditOutcome.FALSE, message, (failed,), entry)
        if not claims.readable:
            # The diagnosis may say nothing but its fix.
            outcome = AuditOutcome.SOUND if fix and not entry else AuditOutcome.UNREAD
            return AuditVerdict(site, outcome, message, entry=entry)
        if flaws := tuple(false_claims(site, claims)):
            return AuditVerdict(site, AuditOutcome.FALSE, message, flaws, entry)
        # A person's own words may show the mend in ways that cannot be read here.
        if (not entry or entry.draft) and not fix and (flaw := vagueness(site, claims, tail)):
            return AuditVerdict(site, AuditOutcome.VAGUE, message, (flaw,), entry)
        return AuditVerdict(site, AuditOutcome.SOUND, message, entry=entry)


def _pattern(message: str) -> str:
    return ".+?".join(map(re.escape, FIELD.split(message)[::2]))
