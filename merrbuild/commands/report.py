"""`merrbuild report`."""

import json
from argparse import Namespace
from collections.abc import Callable

from merrbuild.commands.arguments import settings_of
from merrbuild.commands.console import Console, deliver
from merrbuild.diagnostics import ExitCode
from merrbuild.lint.coverage_report import Data, as_html, as_text, parser_report, whole_report
from merrbuild.pipeline import surveyed
from merrbuild.project.inputs import read_inputs_so_far, refuse_as_output

_FORMATS: dict[str, Callable[[Data], str]] = {
    "text": as_text,
    "html": as_html,
    "json": lambda data: json.dumps(data, indent=2) + "\n",
}


def report(options: Namespace, console: Console) -> int:
    output = getattr(options, "output", None)
    parsers, status = [], ExitCode.FINE
    for settings in settings_of(options, output_is_table=False):
        refuse_as_output(settings, output)
        with surveyed(read_inputs_so_far(settings, console), console) as survey:
            parsers.append(parser_report(survey))
        status = max(status, survey.analysis.exit_code)
    chosen = options.format or (output.suffix[1:] if output else "")
    deliver(_FORMATS.get(chosen, as_text)(whole_report(parsers)), output)
    return status
