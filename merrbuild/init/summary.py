"""What `init` prints for the parsers that work: errors before and after, and the last step."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from merrbuild.analysis import Analysis
from merrbuild.builds.lock_contents import instrumented
from merrbuild.builds.wrapped import WrappedBuild
from merrbuild.diagnostics import Diagnostic
from merrbuild.init import build_step, makefiles
from merrbuild.init.before_and_after import BeforeAndAfter, Preview
from merrbuild.init.build_step import BuildStep
from merrbuild.init.starter_files import first_spec
from merrbuild.lint.audit import Audit, run_audit
from merrbuild.lint.comparison import as_diagnostics
from merrbuild.lint.error_states import Survey
from merrbuild.lint.program_versions import copied, recording_programs
from merrbuild.messages.advice import offered_reads
from merrbuild.pipeline import analyse, work_folder
from merrbuild.progress import Progress
from merrbuild.project.inputs import read_inputs
from merrbuild.settings import Settings
from merrbuild.system.files import read_text, remove, to_bytes, write_all

_AUDITED = 60
_TRIED = "tried"


class Summary(NamedTuple):
    lines: list[str]
    step: str
    """Empty if none gave a new message."""
    unproved: list[Path]
    """The grammars for which none did."""
    harms: list[Diagnostic]


class _StepTrial(NamedTuple):
    step: BuildStep | None
    shown: list[list[BeforeAndAfter]]
    built: list[dict[Path, Path]]
    """For each parser, copies of the programs that the step made, by their places."""


def outcome_of(group: Sequence[Settings], progress: Progress) -> Summary:
    """For parsers that share a build, or for one that merrbuild builds itself."""
    with work_folder(max(group, key=lambda settings: settings.tty), progress) as work:
        previews = [_preview(settings, work, progress) for settings in group]
        analyses = [preview.analysis for preview in previews]
        builder, line, advice = analyses[-1].build, "", []
        assert builder
        if isinstance(builder, WrappedBuild):
            step, shown, built = _best_step(builder, previews, work / _TRIED, progress)
            if step:
                line = build_step.in_root(step, builder)
                advice = build_step.makefile_advice(step, builder, analyses)
        else:
            (preview,), header = previews, group[0].header
            shown = [preview.comparisons(builder.finished(analyses[0].hook, preview.runner)[0])]
            built = [{}]
            line = f"merrbuild patch {shlex.quote(str(group[0].grammar))}"
            advice = [f"Let the parser's object depend on {header}, to follow the spec."]
        lines, harms = [], list[Diagnostic]()
        for preview, comparisons, programs in zip(previews, shown, built, strict=True):
            lines += ["", f"{preview.analysis.settings.grammar}:"]
            for mistake, before, after in comparisons:
                lines += [f"  {mistake}", f"      before: {before}", f"      after:  {after}"]
            if comparisons:
                found = _brief_audit(preview.analysis, programs, progress)
                lines += [f"  {each}" for each in _audit_lines(found)]
                harms += as_diagnostics(found.comparison, preview.analysis)
                if preview is not previews[-1]:
                    _restore(analyses, progress)
            else:
                lines += [f"  {each}" for each in _why_nothing_is_new(preview)]
        remove(work / _TRIED)
    unproved = [s.grammar for s, comparisons in zip(group, shown, strict=True) if not comparisons]
    return Summary([*lines, *([""] if advice else []), *advice], line, unproved, harms)


def _preview(settings: Settings, work: Path, progress: Progress) -> Preview:
    analysis = analyse(read_inputs(settings, progress), work, progress)
    _offer_reads(analysis)
    for note in analysis.yyerror_notes:
        progress.note(note)
    for warning in (*analysis.repair_warnings, *analysis.yyerror_warnings):
        progress.diagnose(warning)
    return Preview(Survey(analysis, progress))


def _offer_reads(analysis: Analysis) -> None:
    """Only a spec that is still as init wrote it is changed."""
    path = analysis.settings.spec
    text = read_text(path, "spec")
    offered = offered_reads(analysis.answerer, analysis.lock.lexing)
    if offered and text in (first_spec(repair=False), first_spec(repair=True)):
        repair = bool(analysis.spec.all_of("repair"))
        write_all({path: to_bytes(first_spec(offered, repair=repair))})


def _best_step(
    builder: WrappedBuild, previews: Sequence[Preview], store: Path, progress: Progress
) -> _StepTrial:
    analyses = [preview.analysis for preview in previews]
    wanted = sum(each.can_show for each in previews)
    best = _StepTrial(None, [[] for _ in previews], [{} for _ in previews])
    places = [[*recording_programs(each, builder.copy.folder)] for each in analyses]
    programs = [builder.copy.folder / name for name in builder.programs()]

    def times() -> list[int]:
        return [os.stat(path).st_mtime_ns for path in programs if path.exists()]

    steps = [*build_step.steps_for(builder, analyses)] if wanted else []
    while steps and sum(map(bool, best.shown)) < wanted:
        step, before = steps.pop(0), times()
        if build_step.take_step(step, builder, analyses):
            shown = [preview.comparisons(preview.runner) for preview in previews]
            if sum(map(bool, shown)) > sum(map(bool, best.shown)):
                built = [copied(paths, store / str(n)) for n, paths in enumerate(places)]
                best = _StepTrial(step, shown, built)
            elif times() == before and not step.setup and " -B" not in step.build:
                # A rule may lack its prerequisites.
                forced = step._replace(build=makefiles.with_argument(step.build, "-B"))
                steps[:0] = [forced] if forced != step else []
        _restore(analyses, progress)
    return best


def _restore(analyses: Sequence[Analysis], progress: Progress) -> None:
    """Puts the recording programs back."""
    last = analyses[-1].build
    if isinstance(last, WrappedBuild) and not last.restore():
        for each in analyses:
            assert each.build
            instrumented(each.build, each.settings, each.spec, progress)


def _brief_audit(analysis: Analysis, built: dict[Path, Path], progress: Progress) -> Audit:
    if isinstance(analysis.build, WrappedBuild):
        analysis.build.checkpoint.keep()  # The audit leaves the finished program in place.
    # On a service, each valid program would take the whole time allowed.
    count = 0 if analysis.settings.is_a_service else _AUDITED
    return run_audit(analysis, progress, count, brief=True, built=built)


def _audit_lines(found: Audit) -> list[str]:
    more = "; `merrbuild audit` shows them" if found.false or found.vague else ""
    needs = "it needs valid programs, as in: merrbuild audit --corpus FILE..."
    said = found.summary() + more if found.programs else needs
    return [f"audit: {said}", found.comparison.summary()]


def _why_nothing_is_new(preview: Preview) -> list[str]:
    settings, spec = preview.analysis.settings, preview.analysis.spec
    if settings.fallback == "original":
        return ['With fallback = "original", only the errors that have an entry get a message.']
    if spec.fallback(settings.fallback) == "original":
        return [
            f"{settings.spec} lacks `%fallback auto`, so only errors with an entry get a message.",
            "Put that line at its top, with a line `%%` between such lines and the entries.",
        ]
    if not preview.mistakes:
        return [
            "merrbuild found no short wrong program to show a message on.",
            "Give it valid ones: merrbuild init --corpus FILE...",
        ]
    if preview.can_show:
        return [
            "No way of building that was tried gave a new message; -v shows each build.",
            "Use merrbuild-bison or merrbuild-byacc where your build runs the generator.",
        ]
    return [
        "The program printed nothing new for the mistakes that were tried.",
        "For a message to be seen, yyerror must print the text that it is given.",
        "If the output goes to a file that an argument names, add that argument to run.",
        "Then run `merrbuild init` again.",
    ]
