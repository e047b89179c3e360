"""`check`: is what is committed still right, and does the finished program say it?"""

from __future__ import annotations

from dataclasses import replace

from merrbuild.diagnostics import Diagnostic, count_of, last_lines
from merrbuild.flow import Analysis, Report, analyse, work_folder
from merrbuild.observe.judging import SHOWN_LINES, crash_of
from merrbuild.observe.observing import forget_observations
from merrbuild.observe.runner import Ran
from merrbuild.progress import Progress
from merrbuild.project.inputs import read_inputs, require_lock
from merrbuild.project.lock import Lock, read_lock
from merrbuild.results import Outcome, Result
from merrbuild.settings import Settings
from merrbuild.system.files import read_text, to_bytes
from merrbuild.system.templates import c_string

_UPDATE = "run merrbuild, and commit the table and the lock"


def check(settings: Settings, progress: Progress | None = None) -> Report:
    """Changes none of the user's files."""
    progress = progress or Progress()
    committed = read_lock(settings.lock) if settings.lock.exists() else None
    inputs = read_inputs(settings, progress)
    require_lock(inputs)
    with work_folder(settings, progress) as work:
        forget_observations(work)
        analysis = analyse(inputs, work, progress)
        results = _proved(analysis, progress)
        results = [_compared(analysis, result, committed) for result in results]
        problems = _lock_problems(analysis, committed, results) + _table_problems(analysis)
        problems += _coverage_problems(analysis)
    return Report(settings, results, problems, len(analysis.table.states), [])


def _proved(analysis: Analysis, progress: Progress) -> list[Result]:
    spec = analysis.spec
    due = [r for r in analysis.results if r.message and not r.example.symbolic]
    if not (analysis.build and analysis.instrumented and due):
        return analysis.results
    runner, _ = analysis.build.finished(analysis.hook, analysis.instrumented.probe.runner)
    awaited = [[to_bytes(line) for line in r.message.split("\n") if line] for r in due]
    with progress.stage(f"proving {count_of(len(due), 'message')}", len(due)) as done:
        runs = runner.run_all([spec.program(result.example) for result in due], done, awaited)
    unproved = {
        result.example: _unproved(analysis, result, ran)
        for result, lines, ran in zip(due, awaited, runs, strict=True)
        if not ran.ended.printed_awaited and not all(line in ran.logged for line in lines)
    }
    return [unproved.get(result.example, result) for result in analysis.results]


def _unproved(analysis: Analysis, result: Result, ran: Ran) -> Result:
    outcome, status = Outcome.NOT_PRINTED, ran.ended.status
    problem = f'the finished program does not print this example\'s message: "{result.message}"'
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
    if analysis.settings.no_build and result.diagnostic:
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
    elif before.replayable != now.replayable:
        change = f"this example can {'now' if now.replayable else 'no longer'} be replayed"
    else:
        return result
    return _stale(analysis, result, change)


def _stale(analysis: Analysis, result: Result, change: str, detail: str = "") -> Result:
    remedy = f"{detail}\n{_UPDATE}".lstrip()
    return replace(result, diagnostic=analysis.spec.diagnose(result.example, change, remedy))


def _lock_problems(
    analysis: Analysis, committed: Lock | None, results: list[Result]
) -> list[Diagnostic]:
    if analysis.settings.no_build:
        return []
    if committed is None:
        causes = ["there is no lock"]
    else:
        texts = {analysis.spec.program(example) for example in analysis.spec.examples}
        causes = [
            f"the lock holds an example that the spec no longer has: {text.strip()[:80]!r}"
            for text in sorted(committed.fragments.keys() - texts)
        ]
        names = {
            "spec": "the spec's path",
            "handler": "yyerror",
            "keywords": "the lexer's keywords",
            "fallback": "--fallback",
            "encoding": "--encoding",
        }
        causes += [
            f"the lock is out of date: {name} changed"
            for field, name in names.items()
            if getattr(committed, field) != getattr(analysis.lock, field)
        ]
        if not causes and committed != analysis.lock and not any(r.failed for r in results):
            causes = ["the lock is out of date: the spellings of tokens changed"]
    return [Diagnostic(cause, _UPDATE, str(analysis.settings.lock)) for cause in causes]


def _table_problems(analysis: Analysis) -> list[Diagnostic]:
    header = analysis.settings.header
    if not header.exists():
        return [Diagnostic("there is no table", _UPDATE, str(header))]
    # Git may check text out with either line ending.
    old = read_text(header, "table").replace("\r\n", "\n")
    if old == analysis.hook.header:
        return []
    missing = [
        f'{analysis.spec.name}:{result.example.line} says "{result.message}", which it lacks'
        for result in analysis.results
        if result.message
        and not any(c_string(m) in old for m in (result.message, result.message.replace("%", "%%")))
    ]
    if _freshness_test(old) != _freshness_test(analysis.hook.header):
        missing.insert(0, "it was made for another grammar, generator or set of flags")
    causes = missing or ["examples were added, removed or moved, or merrbuild itself changed"]
    return [Diagnostic("the table is out of date", "\n".join([*causes, _UPDATE]), str(header))]


def _freshness_test(header: str) -> str:
    return header.partition("define MERR_FRESH")[2].partition("MERR_FOUND")[0]


def _coverage_problems(analysis: Analysis) -> list[Diagnostic]:
    least = analysis.settings.min_coverage
    if least is None:
        return []
    from merrbuild.coverage.measuring import measure

    coverage = measure(analysis)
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
