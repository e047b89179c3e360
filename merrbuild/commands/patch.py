"""`merrbuild patch`."""

from __future__ import annotations

import os
from argparse import Namespace
from pathlib import Path

from merrbuild import generators
from merrbuild.commands.arguments import settings_of
from merrbuild.commands.console import Console
from merrbuild.diagnostics import InputError
from merrbuild.grammar.origins import header_beside, lock_beside
from merrbuild.grammar.patching import patched, patched_header, unpatched
from merrbuild.grammar.scanner import read_grammar
from merrbuild.project.config import find_config, read_config
from merrbuild.project.lock import read_lock
from merrbuild.system.files import same_file, write_text


def patch(options: Namespace, console: Console) -> int:
    if len(options.files) > 1:
        raise InputError("patch takes one grammar and no spec", "write: merrbuild patch parse.y")
    if options.files:
        path = options.files[0]
        config = options.config or find_config(Path())
        listed = [p for p in read_config(config) if same_file(p["grammar"], path)] if config else []
        given = (listed[0] if listed else {}) | vars(options)
        _patch(path, given.get("generator"), given.get("output"), options.undo, console)
        return 0
    for settings in settings_of(options, output_is_table=True):
        _patch(settings.grammar, settings.generator, settings.output, options.undo, console)
    return 0


def _patch(
    path: Path, generator: str | None, output: Path | None, undo: bool, console: Console
) -> None:
    grammar = read_grammar(path)
    if undo:
        changed = write_text(path, unpatched(grammar))
        console.note(f"removed the hook from {path}" if changed else f"{path} has no hook")
        return
    if patched_header(grammar.text) and not generator and not output:
        unpatched(grammar)  # Refuses a patch that has been edited.
        console.note(f"{path} already has the hook")
        return
    header = output or header_beside(path)
    name = os.path.relpath(header, path.parent)
    if '"' in name or "\n" in name:
        raise InputError(f"C cannot include a file named {name!r}", "choose another with -o")
    chosen = generators.choose(generator or _last_generator(path))
    chosen.refuse_unsupported(grammar)
    changed = write_text(path, patched(grammar, chosen.placement, name))
    console.note(
        f"added the {chosen.name} hook to {path}" if changed else f"{path} already has the hook"
    )
    if not header.exists():
        console.note(f"it includes {name}: your next run of merrbuild writes that; commit it")


def _last_generator(grammar: Path) -> str | None:
    """The one that the header was made for, whose hook goes in another place than the other's."""
    try:
        origin = read_lock(lock_beside(grammar)).origin
    except InputError:
        return None
    return generators.generator_of(origin.program).name if origin else None
