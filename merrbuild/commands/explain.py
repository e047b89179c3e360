"""`merrbuild explain`."""

import json
import os
import sys
from argparse import Namespace
from pathlib import Path

from merrbuild.commands.arguments import one_parser
from merrbuild.commands.console import Console, deliver
from merrbuild.diagnostics import InputError
from merrbuild.lint import explanation
from merrbuild.pipeline import surveyed
from merrbuild.project.inputs import read_inputs, refuse_as_output
from merrbuild.system.files import read_text, to_text

_LABEL_WIDTH = 13


def explain(options: Namespace, console: Console) -> int:
    settings, output = one_parser(options), getattr(options, "output", None)
    refuse_as_output(settings, output)
    piped = options.input == "-"
    if not piped and not os.path.exists(options.input):
        raise InputError(
            "--input names no file",
            "to give the text itself, pipe it in: echo 'TEXT' | merrbuild explain ... --input -",
            file=options.input,
        )
    text = to_text(sys.stdin.buffer.read()) if piped else read_text(Path(options.input), "input")
    with surveyed(read_inputs(settings, console), console) as survey:
        fields = dict(explanation.explain(survey, text, trace=options.trace))
    lines = [
        f"{'' if number else label + ':':{_LABEL_WIDTH}}{line}\n"
        for label, values in fields.items()
        for number, line in enumerate(values)
    ]
    deliver(
        json.dumps(fields, indent=2) + "\n" if options.format == "json" else "".join(lines), output
    )
    return survey.analysis.exit_code
