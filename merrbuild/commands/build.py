"""`merrbuild build` and `merrbuild check`, and their results for programs to read."""

import json
import re
from argparse import Namespace
from collections.abc import Callable

import merrbuild
from merrbuild.commands.arguments import settings_of
from merrbuild.commands.console import Console, as_failure, deliver
from merrbuild.diagnostics import Diagnostic, ExitCode, MerrbuildError, count_of
from merrbuild.pipeline import Report
from merrbuild.results import Result
from merrbuild.settings import Settings

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_json(reports: list[Report], status: int) -> str:
    parsers = [
        {
            "grammar": str(report.settings.grammar),
            "spec": str(report.settings.spec),
            "written": [str(path) for path in report.written],
            "examples": [_example(result) for result in report.results],
            "diagnostics": [_diagnostic(diagnostic) for diagnostic in report.diagnostics],
        }
        for report in reports
    ]
    return json.dumps({"ok": not status, "exit_code": status, "parsers": parsers}, indent=2) + "\n"


def _example(result: Result) -> dict[str, object]:
    return {
        "line": result.example.line,
        "fragment": result.example.fragment,
        "message": result.message or result.example.message,
        "outcome": result.outcome.value,
        "ok": not result.failed,
        "state": result.failure.stack[-1] if result.failure else None,
        "token": result.failure.token if result.failure else None,
    }


def _diagnostic(diagnostic: Diagnostic) -> dict[str, object]:
    names = "file", "line", "severity", "text", "remedy", "output"
    return {name: getattr(diagnostic, name) for name in names}


def as_junit(reports: list[Report], _status: int) -> str:
    from xml.etree.ElementTree import Element, SubElement, indent, tostring

    root = Element("testsuites", name="merrbuild")
    for report in reports:
        spec = str(report.settings.spec)
        cases = [
            (
                f"{spec}:{r.example.line}: {' '.join(r.example.fragment.split())[:60]}",
                [r.diagnostic],
            )
            for r in report.results
        ]
        cases.append(("table and lock", list(report.problems)))
        suite = SubElement(root, "testsuite", name=str(report.settings.grammar))
        for name, diagnostics in cases:
            case = SubElement(suite, "testcase", classname=spec, name=name)
            if errors := [found for found in diagnostics if found and found.severity == "error"]:
                failure = SubElement(case, "failure", message=errors[0].text)
                failure.text = "\n".join(map(str, errors))
    for element in (root, *root):
        element.set("tests", str(len(element.findall(".//testcase"))))
        element.set("failures", str(len(element.findall(".//failure"))))
    indent(root)
    text = _NOT_XML.sub("\ufffd", tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


FORMATS: dict[str, Callable[[list[Report], int], str]] = {"json": as_json, "junit": as_junit}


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
