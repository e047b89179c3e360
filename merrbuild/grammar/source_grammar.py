"""Which file a grammar was made from, and where merrbuild's own files lie beside it."""

import re
from pathlib import Path

from merrbuild.system.files import holds, read_bytes, same_file

TEMPLATE_ENDINGS = (".in", ".m4", ".tmpl", ".template")


def grammar_stem(grammar: Path) -> str:
    """`parse` for both parse.y and parse.y.in."""
    return Path(grammar.stem).stem if is_template(grammar) else grammar.stem


def is_template(grammar: Path) -> bool:
    return grammar.suffix in TEMPLATE_ENDINGS


def is_made_from(given: Path, grammar: Path) -> bool:
    """Builds hand the generator the grammar, a link to it, a copy, or a template's product."""
    if is_template(grammar):
        if given.name != grammar.stem or same_file(given.parent, grammar.parent):
            return given.name == grammar.stem
        # Elsewhere it may be another grammar of that name, so the fixed lines must all be there.
        lines = set(read_bytes(given, "grammar").splitlines())
        template = read_bytes(grammar, "template").splitlines()
        return all(line in lines or re.search(rb"@\w+@|\$\{|m4_|#cmake", line) for line in template)
    return same_file(given, grammar) or holds(grammar, read_bytes(given, "grammar"))


def lock_beside(grammar: Path) -> Path:
    return grammar.with_name(f"{grammar_stem(grammar)}.merr.lock")


def header_beside(grammar: Path) -> Path:
    return grammar.with_name(f"{grammar_stem(grammar)}.merr.h")
