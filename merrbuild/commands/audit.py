"""`merrbuild audit`."""

from argparse import Namespace

from merrbuild.commands.arguments import settings_of
from merrbuild.commands.console import Console, deliver
from merrbuild.diagnostics import ExitCode, InputError
from merrbuild.lint.audit import MISTAKES, run_audit
from merrbuild.lint.audit_report import as_json, as_text
from merrbuild.pipeline import surveyed
from merrbuild.project.inputs import read_inputs, refuse_as_output


def audit(options: Namespace, console: Console) -> int:
    output = getattr(options, "output", None)
    count = MISTAKES if options.limit is None else options.limit
    if count < 1:
        raise InputError(f"--limit is {count}", "give a number of mistakes, 1 or more")
    audits, status = [], ExitCode.FINE
    for settings in settings_of(options, output_is_table=False):
        if settings.no_build:
            raise InputError("the audit runs the program", "leave out --no-build")
        refuse_as_output(settings, output)
        with surveyed(read_inputs(settings, console), console) as survey:
            audits.append(run_audit(survey.analysis, console, count))
        status = max(status, survey.analysis.exit_code)
    chosen = options.format or (output.suffix[1:] if output else "")
    deliver((as_json if chosen == "json" else as_text)(audits), output)
    return max(status, any(each.false or each.comparison.harms for each in audits))
