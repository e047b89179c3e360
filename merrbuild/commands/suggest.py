"""`merrbuild suggest`."""

import json
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path

from merrbuild.commands.arguments import one_parser
from merrbuild.commands.console import Console, deliver
from merrbuild.diagnostics import InputError, count_of
from merrbuild.lint import suggestions
from merrbuild.lint.bug_reports import suggest_from
from merrbuild.pipeline import surveyed
from merrbuild.project.inputs import read_inputs_so_far, refuse_as_output
from merrbuild.settings import Settings
from merrbuild.spec import edits
from merrbuild.system.temporary_folders import locked_folder


def suggest(options: Namespace, console: Console) -> int:
    settings, output = one_parser(options), getattr(options, "output", None)
    refuse_as_output(settings, output)
    if options.limit is not None and options.limit < 0:
        raise InputError("--limit cannot be negative", "give a number of entries")
    # A second run must read the spec only after the first has appended to it.
    turn = locked_folder(settings.spec.resolve().parent) if options.write else nullcontext()
    with turn:
        return _suggest(settings, output, options, console)


def _suggest(settings: Settings, output: Path | None, options: Namespace, console: Console) -> int:
    with surveyed(read_inputs_so_far(settings, console), console) as survey:
        if options.bug_report:
            found = [suggest_from(survey, options.bug_report, to_write=options.write)]
        else:
            found = suggestions.suggest(survey, options.limit)
        entries = "\n".join(suggestion.entry for suggestion in found)
        texts = (
            suggestions.texts_for_drafts(survey) if options.write and not options.bug_report else {}
        )
        if texts and (
            turned := edits.put_texts(settings.spec, survey.analysis.spec.encoding, texts)
        ):
            console.note(f"turned {count_of(turned, 'draft')} from symbols into real text")
        if options.write and found:
            edits.append(settings.spec, survey.analysis.spec.encoding, entries)
    if options.format == "json":
        deliver(json.dumps([suggestion._asdict() for suggestion in found], indent=2) + "\n", output)
    elif output or not options.write:
        deliver(entries, output)
    as_text = sum(not suggestion.symbolic for suggestion in found)
    counts = f"{count_of(len(found), 'new example')}, {as_text} as real text"
    if not found:
        console.note(
            "nothing to add"
            + (": every reachable error state has an example" if options.limit != 0 else "")
        )
    elif options.write:
        console.note(
            f"appended {counts}, to {settings.spec}; {console.completed('now run merrbuild')}"
        )
    else:
        console.note(f"{counts}; --write appends them to {settings.spec}")
    return survey.analysis.exit_code
