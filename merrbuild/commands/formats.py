"""The results of `build` and `check`, for programs to read."""

from __future__ import annotations

import json
import re
from collections.abc import Callable

from merrbuild.diagnostics import Diagnostic
from merrbuild.pipeline import Report
from merrbuild.results import Result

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
