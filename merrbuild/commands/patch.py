"""`merrbuild patch`."""

import os
from argparse import Namespace
from pathlib import Path

from merrbuild import generators
from merrbuild.commands.arguments import settings_of
from merrbuild.commands.console import Console
from merrbuild.diagnostics import InputError
from merrbuild.generators.base import Origin
from merrbuild.grammar.patch import (
    Placement,
    declares_interface,
    patched,
    patched_header,
    placement_in,
    unpatched,
)
from merrbuild.grammar.sections import read_grammar, scan
from merrbuild.grammar.source_grammar import header_beside, lock_beside
from merrbuild.project.config import find_config, read_config
from merrbuild.project.lock import read_lock
from merrbuild.system.files import read_text, same_file, write_text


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
        if declares_interface(grammar.text):
            console.note(
                f"if your own files include {patched_header(grammar.text)}, remove those lines too"
            )
        return
    bare, before = scan(unpatched(grammar), grammar.name), placement_in(grammar.text)
    kept = None if output else patched_header(grammar.text)
    name = kept or os.path.relpath(output or header_beside(path), path.parent)
    header, origin = path.parent / name, _last_origin(path)
    if '"' in name or "\n" in name:
        raise InputError(f"C cannot include a file named {name!r}", "choose another with -o")
    if not generator and origin:
        generator = generators.generator_of(origin.program).name
    elif not generator and before:
        generator = "byacc" if before is Placement.EPILOGUE_END else "bison"
    chosen = generators.choose(generator)
    chosen.refuse_unsupported(grammar)
    placement = chosen.placement_for(bare, origin.flags if origin else ())
    table = read_text(header, "table") if header.exists() else ""
    changed = write_text(path, patched(grammar, placement, name, data="MERR_DATA" in table))
    done = f"renewed the {chosen.name} hook in" if before else f"added the {chosen.name} hook to"
    console.note(f"{done} {path}" if changed else f"{path} already has the hook")
    if not header.exists():
        console.note(f"it includes {name}: your next run of merrbuild writes that; commit it")
    elif placement is Placement.PROLOGUE and "MERR_EARLY" not in table:
        console.note(f"{name} is too old for this hook, and gives no messages until merrbuild runs")


def _last_origin(grammar: Path) -> Origin | None:
    """What the header was made for."""
    try:
        return read_lock(lock_beside(grammar)).origin
    except InputError:
        return None
