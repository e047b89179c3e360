"""`check`: is what is committed still right, does the program say it, and is it unharmed?"""

from dataclasses import replace

from merrbuild.analysis import Analysis
from merrbuild.corpus.programs import valid_programs
from merrbuild.diagnostics import Diagnostic, count_of, last_lines
from merrbuild.lint.comparison import FEW_INPUTS, as_diagnostics, compare
from merrbuild.lint.coverage import measure
from merrbuild.lint.error_states import Survey
from merrbuild.lint.program_versions import all_versions
from merrbuild.lint.staleness import UPDATE, lock_problems, table_problems, withdrawn_since
from merrbuild.messages import EDITION
from merrbuild.probe.example_validation import WITHHELD
from merrbuild.probe.outcomes import SHOWN_LINES, crash_of
from merrbuild.probe.runner import Ran, Runner
from merrbuild.progress import Progress
from merrbuild.project.lock import Lock
from merrbuild.results import Outcome, Result
from merrbuild.spec.fields import ORIGINAL
from merrbuild.system.files import to_bytes

_DRAWN, _COMPARED_EDITION = 60, 5


def checked(
    analysis: Analysis, committed: Lock | None, progress: Progress
) -> tuple[list[Result], list[Diagnostic]]:
    """Each example's result, and the problems that belong to no one example."""
    results, harms = _tried(analysis, progress)
    results = [_compared(analysis, result, committed) for result in results]
    if committed and committed.edition < _COMPARED_EDITION:  # It has passed so far.
        harms = [replace(harm, severity="warning") for harm in harms]
    withdrawn = withdrawn_since(analysis, committed)
    problems = lock_problems(analysis, committed) + withdrawn
    problems += table_problems(analysis, entries_may_differ=bool(withdrawn))
    return results, problems + harms + _coverage_problems(analysis) + analysis.remarks


def _tried(analysis: Analysis, progress: Progress) -> tuple[list[Result], list[Diagnostic]]:
    """On the finished program: each example's message, and the comparison."""
    if not analysis.instrumented:
        return analysis.results, []
    # A table of constants does nothing on valid input, and a service would wait on each.
    drawn = _DRAWN if analysis.answerer.live and not analysis.settings.is_a_service else 0
    programs = valid_programs(analysis, progress, drawn, required=False)
    with all_versions(analysis) as versions:
        results = _proved(analysis, versions.finished.in_place(), progress)
        versions.limit_runs_to(programs.timeout)
        comparison = compare(analysis, versions, programs.texts, FEW_INPUTS, progress)
    progress.note(comparison.summary())
    return results, [*as_diagnostics(comparison, analysis)]


def _proved(analysis: Analysis, runner: Runner, progress: Progress) -> list[Result]:
    spec = analysis.spec
    due = [r for r in analysis.results if _awaited(r) and not r.example.symbolic]
    if not due:
        return analysis.results
    awaited = [_awaited(result) for result in due]
    with progress.stage(f"proving {count_of(len(due), 'message')}", len(due)) as done:
        runs = runner.run_all([spec.program(result.example) for result in due], done, awaited)
    unproved = {
        result.example: _unproved(analysis, result, ran)
        for result, lines, ran in zip(due, awaited, runs, strict=True)
        if not ran.ended.printed_awaited and not all(line in ran.logged for line in lines)
    }
    return [unproved.get(result.example, result) for result in analysis.results]


def _awaited(result: Result) -> list[bytes]:
    return [to_bytes(line) for line in result.said.replace(ORIGINAL, "\n").split("\n") if line]


def _unproved(analysis: Analysis, result: Result, ran: Ran) -> Result:
    outcome, status = Outcome.NOT_PRINTED, ran.ended.status
    problem = f'the finished program does not print this example\'s message: "{result.said}"'
    remedy = (
        f"it {'timed out' if status is None else f'ended with exit code {status}'}, and the text is"
        " neither in its output nor in a file of its folder\n"
        "its yyerror may drop, cut or reformat the text; if it logs elsewhere, show that, as in\n"
        "--run \"sh -c './prog {}; cat /var/log/prog.log'\""
    )
    if crash := crash_of(ran.ended):
        outcome = Outcome.CRASHED
        problem = f"the finished program crashed ({crash}) before it printed this example's message"
        remedy = "its yyerror may search the text for the parser's own words, or overrun a buffer"
    output = last_lines(ran.ended.output, SHOWN_LINES)
    diagnostic = analysis.spec.diagnose(result.example, problem, remedy, output=output)
    return replace(result, outcome=outcome, diagnostic=diagnostic)


def _compared(analysis: Analysis, result: Result, committed: Lock | None) -> Result:
    if result.diagnostic and WITHHELD in result.diagnostic.remedy:
        return result
    if analysis.settings.no_build and result.diagnostic and not result.slip:
        return replace(result, diagnostic=replace(result.diagnostic, severity="error"))
    text = analysis.spec.program(result.example)
    now = analysis.lock.fragments.get(text)
    if result.failed or result.example.symbolic or not committed or not now:
        return result
    before = committed.fragments.get(text)
    if before is None:
        change = "this example is new: it is not in the lock"
    elif before.tokens != now.tokens:
        change = "this example now fails differently"
        remedy = (
            f"it was read as: {' '.join(before.tokens)}\nit is read as:  {' '.join(now.tokens)}"
        )
        return _stale(analysis, result, change, f"{remedy}\nsee that its message still fits")
    elif (
        committed.origin
        and (before.slip, before.texts, before.lines) != (now.slip, now.texts, now.lines)
        and committed.edition == EDITION
    ):
        change = "this example is now read differently"
    elif before.replayable != now.replayable:
        change = f"this example can {'now' if now.replayable else 'no longer'} be replayed"
    else:
        return result
    return _stale(analysis, result, change)


def _stale(analysis: Analysis, result: Result, change: str, detail: str = "") -> Result:
    remedy = f"{detail}\n{UPDATE}".lstrip()
    return replace(result, diagnostic=analysis.spec.diagnose(result.example, change, remedy))


def _coverage_problems(analysis: Analysis) -> list[Diagnostic]:
    least = analysis.settings.min_coverage
    if least is None:
        return []
    # Counting needs no spellings, so nothing more is run.
    coverage = measure(
        Survey(
            replace(analysis, instrumented=None, settings=replace(analysis.settings, corpus=())),
            Progress(),
        )
    )
    if coverage.percent >= least:
        return []
    return [
        Diagnostic(
            f"coverage is {coverage.percent:.1f}% ({coverage.covered_states} of "
            f"{coverage.error_states} error states), below the {least:g}% asked for",
            "`merrbuild suggest` writes examples for the rest",
            analysis.spec.name,
        )
    ]
