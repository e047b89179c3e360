"""The test of a fix: applied as text, it gets the program past the error."""

from __future__ import annotations

from merrbuild.lint.audit_checks import AuditCheck, Flaw
from merrbuild.lint.audit_error_sites import Site
from merrbuild.probe.message_record import Fix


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
