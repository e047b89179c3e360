"""`merrbuild build` and `merrbuild check`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable

import merrbuild
from merrbuild.commands.arguments import settings_of
from merrbuild.commands.console import Console, as_failure, deliver
from merrbuild.commands.formats import FORMATS
from merrbuild.diagnostics import ExitCode, MerrbuildError, count_of
from merrbuild.pipeline import Report
from merrbuild.settings import Settings


def build(options: Namespace, console: Console) -> int:
    return _for_each_parser(options, console, merrbuild.build, _built)


def check(options: Namespace, console: Console) -> int:
    return _for_each_parser(options, console, merrbuild.check, _checked)


def _for_each_parser(
    options: Namespace,
    console: Console,
    job: Callable[[Settings, Console], Report],
    summary: Callable[[Report], str],
) -> int:
    reports, status = [], ExitCode.FINE
    for settings in settings_of(options, output_is_table=True):
        try:
            report = job(settings, console)
            closing, code = summary(report), report.exit_code
        except (MerrbuildError, OSError) as error:
            failure = as_failure(error)
            report = Report(settings, [], list(failure.diagnostics), 0, [])
            closing, code = "", failure.exit_code
        for diagnostic in report.diagnostics:
            console.diagnose(diagnostic)
        if closing:
            console.note(closing)
        reports.append(report)
        status = max(status, code)
    if options.format in FORMATS:
        deliver(FORMATS[options.format](reports, status), None)
    return status


def _built(report: Report) -> str:
    settings, failed = report.settings, sum(result.failed for result in report.results)
    examples = count_of(len(report.results), "example")
    if failed and not settings.keep_going:
        return f"{failed} of {examples} failed, so nothing was written; --keep-going uses the rest"
    counts = f"{examples} ({failed} failed)" if failed else examples
    files = ", ".join(map(str, report.written))
    kept = settings.lock if settings.no_header else settings.header
    outcome = f"wrote {files}" if files else f"{kept} is up to date"
    if report.moved:
        outcome += f"; {count_of(report.moved, 'message')} moved, or took over a default"
    rules = sum(bool(result.message and result.example.conditions) for result in report.results)
    parts = [counts, f"{count_of(report.covered_states, 'state')} with a message"]
    parts = parts[: 1 + bool(report.covered_states or not (rules or report.automatic))]
    if rules:
        parts.append(count_of(rules, "rule"))
    if report.automatic:
        parts.append("automatic diagnosis")
    return f"{', '.join(parts)}; {outcome}"


def _checked(report: Report) -> str:
    errors = sum(diagnostic.severity == "error" for diagnostic in report.diagnostics)
    if errors:
        return f"{report.settings.grammar}: {count_of(errors, 'problem')}"
    return f"{report.settings.grammar}: {count_of(len(report.results), 'example')}, all up to date"
