"""The audit, a stage a line. Each kind of flaw is shown by its shortest text."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from merrbuild.analysis import Analysis
from merrbuild.corpus.programs import DRAWN, valid_programs
from merrbuild.corpus.text_mistakes import TextMistake, mistakes_in, shorter_texts
from merrbuild.diagnostics import count_of
from merrbuild.lint.audit_checks import AuditCheck, Flaw
from merrbuild.lint.audit_cures import Cure, CureFinder
from merrbuild.lint.audit_runs import AuditRuns
from merrbuild.lint.audit_verdicts import AuditOutcome, AuditVerdict, Judge
from merrbuild.lint.comparison import FEW_INPUTS, MOST_INPUTS, Comparison, compare, cure_for
from merrbuild.lint.program_versions import all_versions
from merrbuild.progress import Progress
from merrbuild.system.files import to_bytes, to_text

MISTAKES = 500
_BATCH = 100
_TESTING_SECONDS, _SHRINKING_SECONDS = 25, 12
"""A slow program gets fewer mistakes, and longer inputs in its findings."""


class Shrinker:
    """Drops the text after the error, and then whatever else the flaw does not need."""

    def __init__(
        self, judge: Judge, verdict: AuditVerdict, flaw: Flaw, prefix: bytes, tries: int
    ) -> None:
        self.judge, self.verdict, self.flaw = judge, verdict, flaw
        self._kept = len(prefix) if verdict.site.text.startswith(prefix) else 0
        self._end = verdict.site.found.end
        self._shorter = self._proposals()
        self._waiting: bytes | None = None
        self._tries = tries

    def shrink(self) -> None:
        """`AuditRuns.each` starts this again and again, so a proposal waits for its answer."""
        while self._tries and (text := self._waiting or next(self._shorter, None)):
            self._waiting = text
            self._try(text)
            self._waiting, self._tries = None, self._tries - 1

    def _try(self, text: bytes) -> None:
        site = self.verdict.site
        reading = self.judge.trials.read(text)
        if reading.failed and reading.tokens[-1:] == site.reading.tokens[-1:]:
            other = self.judge.verdict(TextMistake(text, len(text), site.mistake.valid))
            for flaw in other.flaws:
                if flaw.kind == self.flaw.kind:
                    self.verdict, self.flaw = other, flaw

    def _proposals(self) -> Iterator[bytes]:
        yield self.verdict.site.text[: self._end].removesuffix(b"\n") + b"\n"
        yield from shorter_texts(lambda: self.verdict.site.text, self._kept)


@dataclass(frozen=True)
class Finding:
    """One kind of failure."""

    test: AuditCheck
    token: str | None
    count: int
    problem: str
    input: str
    message: str
    cure: Cure


@dataclass(frozen=True)
class Audit:
    grammar: str
    spec: str
    programs: int
    generated: bool
    outcomes: Counter[AuditOutcome]
    findings: list[Finding]
    comparison: Comparison

    @property
    def tested(self) -> int:
        return self.outcomes[AuditOutcome.SOUND] + self.false + self.vague

    @property
    def false(self) -> int:
        return self.outcomes[AuditOutcome.FALSE]

    @property
    def vague(self) -> int:
        return self.outcomes[AuditOutcome.VAGUE]

    def summary(self) -> str:
        """One line."""
        apart = {
            AuditOutcome.OWN_TEXT: "with the parser's own text",
            AuditOutcome.NOT_PRINTED: "whose message is not printed",
            AuditOutcome.UNREAD: "in words that the audit cannot read",
        }
        rest = [
            f"{count_of(self.outcomes[outcome], 'error')} {words}"
            for outcome, words in apart.items()
            if self.outcomes[outcome]
        ]
        counts = (
            f"{count_of(self.tested, 'message')} tested: {self.false} false, {self.vague} vague"
        )
        return counts + (f"; not tested: {', '.join(rest)}" if rest else "")


def run_audit(
    analysis: Analysis,
    progress: Progress,
    count: int = MISTAKES,
    *,
    brief: bool = False,
    built: Mapping[Path, Path] | None = None,
) -> Audit:
    """Like `check`, this leaves the finished program built.

    A `brief` one generates few programs, and gives the counts with no findings. For `built`,
    see `all_versions`.
    """
    spec, answerer = analysis.spec, analysis.answerer
    programs = valid_programs(analysis, progress, count if brief else DRAWN, required=not brief)
    prefix = to_bytes(spec.prefix)
    mistakes = mistakes_in(programs.texts, prefix, count)
    with all_versions(analysis, built) as versions:
        versions.limit_runs_to(programs.timeout)
        inputs = min(max(count, FEW_INPUTS), MOST_INPUTS)
        comparison = compare(analysis, versions, programs.texts, inputs, progress)
        trials = AuditRuns(versions.recording, versions.finished, answerer.doubles)
        judge = Judge(trials, spec, answerer.format)
        verdicts = _verdicts(judge, mistakes, progress)
        findings = (
            []
            if brief
            else _findings(judge, verdicts, CureFinder(analysis, verdicts), prefix, progress)
        )
    outcomes = Counter(verdict.outcome for verdict in verdicts)
    generated = not analysis.settings.corpus
    grammar = str(analysis.settings.grammar)
    cure = Cure(None, *cure_for(analysis))
    findings[:0] = [
        Finding(AuditCheck.HARM, None, times, problem, text, output, cure)
        for problem, text, output, times in comparison.harms
    ]
    return Audit(grammar, spec.name, len(programs.texts), generated, outcomes, findings, comparison)


def _verdicts(
    judge: Judge, mistakes: Sequence[TextMistake], progress: Progress
) -> list[AuditVerdict]:
    verdicts: list[AuditVerdict] = []
    deadline = time.monotonic() + _TESTING_SECONDS
    with progress.stage(f"trying {count_of(len(mistakes), 'mistake')}", len(mistakes)) as done:
        while len(verdicts) < len(mistakes) and time.monotonic() < deadline:
            verdicts += judge.trials.each(judge.verdict, mistakes[len(verdicts) :][:_BATCH], done)
    if len(verdicts) < len(mistakes):
        progress.note(f"the program is slow, so only {len(verdicts)} mistakes were tried")
    return verdicts


def _findings(
    judge: Judge,
    verdicts: Sequence[AuditVerdict],
    cures: CureFinder,
    prefix: bytes,
    progress: Progress,
) -> list[Finding]:
    kinds: dict[object, list[tuple[AuditVerdict, Flaw]]] = {}
    for verdict in verdicts:
        for kind, flaw in {flaw.kind: flaw for flaw in verdict.flaws}.items():
            kinds.setdefault(kind, []).append((verdict, flaw))
    if not kinds:
        return []
    ends = judge.trials.each(lambda v: v.site.found.end, flawed := [v for v in verdicts if v.flaws])
    length = {verdict.site: end for verdict, end in zip(flawed, ends, strict=True)}
    deadline = time.monotonic() + _SHRINKING_SECONDS
    tries = len(verdicts) // 2
    shrinkers = {
        Shrinker(judge, *min(cases, key=lambda case: length[case[0].site]), prefix, tries): cases
        for cases in kinds.values()
    }

    def finding(shrinker: Shrinker) -> Finding:
        if time.monotonic() < deadline:
            shrinker.shrink()
        verdict, flaw = shrinker.verdict, shrinker.flaw
        token, cure = cures.token_of(verdict, flaw), cures.cure(verdict, flaw)
        count, text = len(shrinkers[shrinker]), to_text(verdict.site.text)
        return Finding(flaw.test, token, count, flaw.problem, text, verdict.message, cure)

    with progress.stage(f"shortening {count_of(len(kinds), 'input')}", len(kinds)) as done:
        findings = judge.trials.each(finding, [*shrinkers], done)
    return sorted(findings, key=lambda each: (each.test is AuditCheck.VAGUE, -each.count))
