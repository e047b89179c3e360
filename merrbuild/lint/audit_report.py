"""An audit as text and as JSON."""

import json
from collections.abc import Iterator, Sequence

from merrbuild.diagnostics import count_of
from merrbuild.lint.audit import Audit, Finding
from merrbuild.lint.audit_checks import AuditCheck
from merrbuild.lint.audit_verdicts import AuditOutcome
from merrbuild.system.files import to_bytes

_SHOWN_LINES = 12
_COUNTED = (
    AuditOutcome.FALSE,
    AuditOutcome.VAGUE,
    AuditOutcome.OWN_TEXT,
    AuditOutcome.NOT_PRINTED,
    AuditOutcome.UNREAD,
)
_CONTROL_CHARACTERS = {code: f"\\x{code:02x}" for code in range(32) if chr(code) not in "\n\t"}


def as_text(audits: Sequence[Audit]) -> str:
    blocks = []
    for audit in audits:
        blocks += ["\n".join(_lines(audit, finding)) for finding in audit.findings]
        summaries = audit.comparison.summary(), audit.summary()
        blocks.append("\n".join(f"{audit.grammar}: {summary}" for summary in summaries))
    return _readable("\n\n".join(blocks) + "\n").translate(_CONTROL_CHARACTERS)


def _lines(audit: Audit, finding: Finding) -> Iterator[str]:
    grade = finding.test.value if finding.test in (AuditCheck.VAGUE, AuditCheck.HARM) else "false"
    counted = count_of(finding.count, "input" if finding.test is AuditCheck.HARM else "message")
    yield f"{grade}: {finding.problem} ({counted})"
    lines = [*enumerate(finding.input.removesuffix("\n").split("\n"), 1)]
    if len(lines) > _SHOWN_LINES:
        yield "      | ..."
    yield from (f"{number:5} | {line}" for number, line in lines[-_SHOWN_LINES:])
    yield from (f"      > {line}" for line in finding.message.split("\n") if finding.message)
    line, advice, replaces = finding.cure
    place = f"{audit.spec}:{replaces}" if replaces else audit.spec
    if line:
        yield f"      = {'in place of' if replaces else 'above the %% of'} {place}, write: {line}"
    if advice:
        yield f"      = {place}: {advice}" if replaces and not line else f"      = {advice}"


def as_json(audits: Sequence[Audit]) -> str:
    parsers = [
        {
            "grammar": audit.grammar,
            "programs": audit.programs,
            "generated": audit.generated,
            **_counts([audit]),
            "findings": [*map(_data, audit.findings)],
        }
        for audit in audits
    ]
    return json.dumps({**_counts(audits), "parsers": parsers}, indent=2) + "\n"


def _counts(audits: Sequence[Audit]) -> dict[str, int]:
    return {
        "mistakes": sum(audit.outcomes.total() for audit in audits),
        "tested": sum(audit.tested for audit in audits),
        **{each.value: sum(audit.outcomes[each] for audit in audits) for each in _COUNTED},
        "compared": sum(audit.comparison.inputs for audit in audits),
        "harm": sum(harm.inputs for audit in audits for harm in audit.comparison.harms),
    }


def _data(finding: Finding) -> dict[str, object]:
    return {
        "test": finding.test.value,
        "token": finding.token,
        "count": finding.count,
        "problem": _readable(finding.problem),
        "input": _readable(finding.input),
        "message": _readable(finding.message),
        "cure": finding.cure.line and _readable(finding.cure.line),
        "advice": finding.cure.advice,
        "replaces": finding.cure.replaces,
    }


def _readable(text: str) -> str:
    return to_bytes(text).decode(errors="backslashreplace")
