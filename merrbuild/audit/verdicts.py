"""What became of one mistake."""

from __future__ import annotations

import re
from enum import Enum
from typing import NamedTuple

from merrbuild.audit.claims import claims_of
from merrbuild.audit.fixes import failed_fix
from merrbuild.audit.judging import Flaw, false_claims, vagueness
from merrbuild.audit.sites import Site
from merrbuild.audit.trials import Trials
from merrbuild.corpus.text_mistakes import TextMistake
from merrbuild.spec.fields import AUTO, FIELD, MESSAGE
from merrbuild.spec.model import Example, Spec


class Outcome(Enum):
    NO_ERROR = "no_error"
    OWN_TEXT = "own_text"
    NOT_PRINTED = "not_printed"
    UNREAD = "unread"
    SOUND = "sound"
    VAGUE = "vague"
    FALSE = "false"


class Verdict(NamedTuple):
    site: Site
    outcome: Outcome
    message: str = ""
    flaws: tuple[Flaw, ...] = ()
    entry: Example | None = None
    """The one whose message this is, if the user wrote all of it."""


class Judge:
    def __init__(self, trials: Trials, spec: Spec, wrapping: str) -> None:
        """`wrapping` is the spec's `%format`."""
        self.trials = trials
        self._wrapping = re.compile("(.*)".join(map(_pattern, wrapping.split(MESSAGE))), re.DOTALL)
        written = (e for e in spec.examples if AUTO not in e.message and not e.placeholder)
        self._entries = {re.compile(_pattern(e.message), re.DOTALL): e for e in [*written][::-1]}
        self._sites: dict[bytes, Site] = {}
        self._verdicts: dict[bytes, Verdict] = {}

    def verdict(self, mistake: TextMistake) -> Verdict:
        if mistake.text not in self._verdicts:
            site = self._sites.setdefault(mistake.text, Site(self.trials, mistake))
            self._verdicts[mistake.text] = self._judged(site)
        return self._verdicts[mistake.text]

    def _judged(self, site: Site) -> Verdict:
        if not site.reading.failed or not site.reading.tokens:
            return Verdict(site, Outcome.NO_ERROR)
        message, printed, fix, tail = self.trials.hear(site.text)
        if message is None or not printed:
            return Verdict(site, Outcome.OWN_TEXT if message is None else Outcome.NOT_PRINTED)
        wrapped = self._wrapping.fullmatch(message)
        bare = wrapped[1] if wrapped and wrapped.lastindex else message
        entry = next((e for form, e in self._entries.items() if form.fullmatch(bare)), None)
        claims = claims_of(bare)
        if fix and not site.is_deaf and (failed := failed_fix(site, fix)):
            return Verdict(site, Outcome.FALSE, message, (failed,), entry)
        if not claims.readable:
            # The diagnosis may say nothing but its fix.
            outcome = Outcome.SOUND if fix and not entry else Outcome.UNREAD
            return Verdict(site, outcome, message, entry=entry)
        if flaws := tuple(false_claims(site, claims)):
            return Verdict(site, Outcome.FALSE, message, flaws, entry)
        # A person's own words may show the mend in ways that cannot be read here.
        if (not entry or entry.draft) and not fix and (flaw := vagueness(site, claims, tail)):
            return Verdict(site, Outcome.VAGUE, message, (flaw,), entry)
        return Verdict(site, Outcome.SOUND, message, entry=entry)


def _pattern(message: str) -> str:
    return ".+?".join(map(re.escape, FIELD.split(message)[::2]))
